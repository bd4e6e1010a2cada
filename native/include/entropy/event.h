/* An event bus for plain data, shared with C++ and Java. Every function is thread-safe, and handlers may call them. */
#ifndef ENTROPY_EVENT_H
#define ENTROPY_EVENT_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_event_bus entropy_event_bus;

/* `event` belongs to the publisher and lasts until the handler returns. */
typedef void (*entropy_event_handler)(void* argument, const void* event);

/* The id of the event type with this UTF-8 name, which C++ gives as kEventName and Java to PlainEventType. */
ENTROPY_API uint64_t entropy_event_type(const char* name);

/* A new bus with one reference, or null if memory ran out. The last release frees it. */
ENTROPY_API entropy_event_bus* entropy_event_bus_create(void);
ENTROPY_API void entropy_event_bus_retain(entropy_event_bus* bus);
ENTROPY_API void entropy_event_bus_release(entropy_event_bus* bus);

/* Returns the subscription's id, which is positive, or an error; a `size` that other subscribers of the type do not
 * share is one. `dispose` may be null. Otherwise it gets `argument` once the handler can no longer be called, which
 * is after the unsubscribe and after every publish that had begun. A call that fails never disposes. */
ENTROPY_API int64_t entropy_event_bus_subscribe(entropy_event_bus* bus, uint64_t type, uint64_t size,
                                                entropy_event_handler handler, void* argument, entropy_task dispose);

/* 1 if it removed the subscription; 0 if the id is unknown, is for another type or was made in Java. */
ENTROPY_API entropy_status entropy_event_bus_unsubscribe(entropy_event_bus* bus, uint64_t type, int64_t id);

/* Calls the type's handlers on this thread, in the order they subscribed. `event` may be null if `size` is 0.
 * ENTROPY_ERROR_ARGUMENT if they expect another size; ENTROPY_ERROR_STATE if publishes are nested too deeply. */
ENTROPY_API entropy_status entropy_event_bus_publish(entropy_event_bus* bus, uint64_t type, const void* event,
                                                     uint64_t size);

/* The number of the type's subscribers in all languages, or an error. */
ENTROPY_API int64_t entropy_event_bus_subscriber_count(entropy_event_bus* bus, uint64_t type);

#ifdef __cplusplus
}
#endif

#endif
