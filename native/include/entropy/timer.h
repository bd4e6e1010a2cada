/* Timers that run C functions in a work contract group. Every function is thread-safe, and timers may call them. */
#ifndef ENTROPY_TIMER_H
#define ENTROPY_TIMER_H

#include "concurrency.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_timers entropy_timers;

/* Stores in `*timers` a new set of timers, which the workers of the group's service run. Closing the group cancels
 * them. Either may be released first. */
ENTROPY_API entropy_status entropy_timers_create(entropy_group* group, entropy_timers** timers);
/* Cancels every timer and frees the set. A run that has begun goes on and is not awaited. Null is ignored. */
ENTROPY_API void entropy_timers_destroy(entropy_timers* timers);

/* Has `task(argument)` run in that lane after `delay_ns`, and then every `period_ns` unless that is 0, skipping missed
 * beats. Returns the timer's id, which is positive and never reused, or an error. `dispose` may be null. Otherwise it
 * gets `argument` once the task can no longer be called. A call that fails never disposes. */
ENTROPY_API int64_t entropy_timers_schedule(entropy_timers* timers, int64_t delay_ns, int64_t period_ns, int32_t lane,
                                            entropy_task task, void* argument, entropy_task dispose);
/* 1 if that prevented a run, else 0. A run that has begun goes on and is not awaited. */
ENTROPY_API entropy_status entropy_timers_cancel(entropy_timers* timers, int64_t id);
/* 1 until the timer is cancelled or its only run has ended, else 0. */
ENTROPY_API entropy_status entropy_timers_is_active(entropy_timers* timers, int64_t id);
/* The number of active timers, or an error. */
ENTROPY_API int64_t entropy_timers_active_count(entropy_timers* timers);

#ifdef __cplusplus
}
#endif

#endif
