/* What the Java EventBus needs beyond entropy/event.h. */
#ifndef ENTROPY_HOST_EVENT_H
#define ENTROPY_HOST_EVENT_H

#include "../event.h"
#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Given as a size, says that the type is a Java class, numbered by the facade, and not plain data. */
#define ENTROPY_EVENT_JAVA_CLASS (-1)

/* A publish of plain data in progress. It lasts for the callback that is given it. */
typedef struct entropy_event_delivery entropy_event_delivery;

/* A publish of plain data calls `deliver` at most once, with the type as a and the delivery as b. */
ENTROPY_API int64_t entropy_event_bus_add_host(entropy_event_bus* bus, uint64_t type, int64_t size,
                                               entropy_callback deliver, uint64_t context);
ENTROPY_API entropy_status entropy_event_bus_remove_host(entropy_event_bus* bus, uint64_t type, int64_t size,
                                                         int64_t id);

/* Writes the ids of the type's Java subscribers in order, at most `capacity`, and returns how many it wrote. */
ENTROPY_API int64_t entropy_event_bus_list_host(entropy_event_bus* bus, uint64_t type, int64_t size, int64_t* ids,
                                                uint64_t capacity);
ENTROPY_API int64_t entropy_event_bus_count(entropy_event_bus* bus, uint64_t type, int64_t size);
ENTROPY_API int64_t entropy_event_bus_total(entropy_event_bus* bus);
ENTROPY_API int64_t entropy_event_bus_memory_usage(entropy_event_bus* bus);

/* Remove all Java subscriptions, and all others. */
ENTROPY_API entropy_status entropy_event_bus_clear_host(entropy_event_bus* bus);
ENTROPY_API entropy_status entropy_event_bus_clear_native(entropy_event_bus* bus);

ENTROPY_API const void* entropy_event_delivery_data(entropy_event_delivery* delivery);

/* Runs native handlers up to the next Java subscriber and returns its id, or 0 at the end. */
ENTROPY_API int64_t entropy_event_delivery_next(entropy_event_delivery* delivery);

#ifdef __cplusplus
}
#endif

#endif
