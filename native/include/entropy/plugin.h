/* For a C or C++ library that a Java program loads. It links to nothing: the core is private to the JVM, so each
 * handle carries the functions that work on it. docs/native-tasks.md has an example.
 *
 * A handle is lent: it is valid while the Java object that gave it is reachable. To keep it longer, retain it, and
 * release it once for each retain. A retained handle stays safe to use after its Java object is closed or collected.
 *
 * Every function may be called from any thread, also from a task or a handler. One that can end up in Java needs
 * 256 KiB of free stack, and with too little may give ENTROPY_ERROR_STACK. Only retain and release accept a null
 * handle.
 */
#ifndef ENTROPY_PLUGIN_H
#define ENTROPY_PLUGIN_H

#include "concurrency.h"
#include "event.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Later versions only append to the tables, so code works with any library whose `version` is at least its own. */
#define ENTROPY_PLUGIN_VERSION 1

/* What WorkContractGroup.nativeHandle() gives. */
typedef struct entropy_plugin_group {
    const struct entropy_plugin_group_table* table;
} entropy_plugin_group;

typedef struct entropy_plugin_group_table {
    uint32_t version;
    const char* (*last_error)(void);
    void (*retain)(entropy_plugin_group* group);
    void (*release)(entropy_plugin_group* group);
    entropy_status (*post)(entropy_plugin_group* group, entropy_task task, void* argument, int32_t lane,
                           entropy_task dropped);
} entropy_plugin_group_table;

static inline void entropy_plugin_group_retain(entropy_plugin_group* group) {
    if (group) group->table->retain(group);
}

static inline void entropy_plugin_group_release(entropy_plugin_group* group) {
    if (group) group->table->release(group);
}

/* Has `task(argument)` run in that lane. It never blocks: a task that finds the group full queues for a slot. If the
 * group closes first, `dropped(argument)` is called instead, unless that is null. After an error neither is called:
 * ENTROPY_ERROR_REJECTED if the group is closed, ENTROPY_ERROR_ARGUMENT for a null task or an unknown lane. */
static inline entropy_status entropy_plugin_group_post(entropy_plugin_group* group, entropy_task task, void* argument,
                                                       int32_t lane, entropy_task dropped) {
    return group->table->post(group, task, argument, lane, dropped);
}

/* As entropy_last_error. */
static inline const char* entropy_plugin_group_last_error(const entropy_plugin_group* group) {
    return group->table->last_error();
}

/* What EventBus.nativeHandle() gives. Each function below does what its namesake in event.h does. */
typedef struct entropy_plugin_bus {
    const struct entropy_plugin_bus_table* table;
} entropy_plugin_bus;

typedef struct entropy_plugin_bus_table {
    uint32_t version;
    const char* (*last_error)(void);
    void (*retain)(entropy_event_bus* bus);
    void (*release)(entropy_event_bus* bus);
    uint64_t (*event_type)(const char* name);
    int64_t (*subscribe)(entropy_event_bus* bus, uint64_t type, uint64_t size, entropy_event_handler handler,
                         void* argument, entropy_task dispose);
    entropy_status (*unsubscribe)(entropy_event_bus* bus, uint64_t type, int64_t id);
    entropy_status (*publish)(entropy_event_bus* bus, uint64_t type, const void* event, uint64_t size);
    int64_t (*subscriber_count)(entropy_event_bus* bus, uint64_t type);
} entropy_plugin_bus_table;

static inline void entropy_plugin_bus_retain(entropy_plugin_bus* bus) {
    if (bus) bus->table->retain((entropy_event_bus*)bus);
}

static inline void entropy_plugin_bus_release(entropy_plugin_bus* bus) {
    if (bus) bus->table->release((entropy_event_bus*)bus);
}

static inline uint64_t entropy_plugin_bus_event_type(const entropy_plugin_bus* bus, const char* name) {
    return bus->table->event_type(name);
}

static inline int64_t entropy_plugin_bus_subscribe(entropy_plugin_bus* bus, uint64_t type, uint64_t size,
                                                   entropy_event_handler handler, void* argument,
                                                   entropy_task dispose) {
    return bus->table->subscribe((entropy_event_bus*)bus, type, size, handler, argument, dispose);
}

static inline entropy_status entropy_plugin_bus_unsubscribe(entropy_plugin_bus* bus, uint64_t type, int64_t id) {
    return bus->table->unsubscribe((entropy_event_bus*)bus, type, id);
}

static inline entropy_status entropy_plugin_bus_publish(entropy_plugin_bus* bus, uint64_t type, const void* event,
                                                        uint64_t size) {
    return bus->table->publish((entropy_event_bus*)bus, type, event, size);
}

static inline int64_t entropy_plugin_bus_subscriber_count(entropy_plugin_bus* bus, uint64_t type) {
    return bus->table->subscriber_count((entropy_event_bus*)bus, type);
}

static inline const char* entropy_plugin_bus_last_error(const entropy_plugin_bus* bus) {
    return bus->table->last_error();
}

#ifdef __cplusplus
}
#endif

#endif
