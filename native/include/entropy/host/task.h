/* C functions that Java schedules, and the handle that it gives to C. */
#ifndef ENTROPY_HOST_TASK_H
#define ENTROPY_HOST_TASK_H

#include "../concurrency.h"
#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Counts the contracts, nodes and timers that may still call a task, so Java knows how long to keep its memory.
 * Functions that take a pin accept null, for a task whose memory is never freed. */
typedef struct entropy_pin entropy_pin;

/* Gives an entropy_pin* or an error. */
ENTROPY_API int64_t entropy_pin_create(void);
/* Frees the pin and gives 1, unless it is in use. */
ENTROPY_API int32_t entropy_pin_try_free(entropy_pin* pin);

/* Calls the task here and now. */
ENTROPY_API void entropy_task_run(entropy_task task, void* argument);

/* Posts to the queue with that number, and gives 0, or a place if that has overfilled the group. */
ENTROPY_API int64_t entropy_task_post(entropy_group* group, entropy_task task, void* argument, entropy_pin* pin,
                                      int32_t queue);
/* Gives one more than an unscheduled contract, 0 if the group is full, or an error. */
ENTROPY_API int64_t entropy_task_create_contract(entropy_group* group, entropy_task task, void* argument,
                                                 entropy_pin* pin, int32_t lane);

/* Gives an entropy_plugin_group* with one reference, or an error. */
ENTROPY_API int64_t entropy_group_share(entropy_group* group);
ENTROPY_API void entropy_group_unshare(void* plugin_group);

#ifdef __cplusplus
}
#endif

#endif
