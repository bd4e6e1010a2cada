/* Work contract groups, for the Java facade. */
#ifndef ENTROPY_HOST_GROUP_H
#define ENTROPY_HOST_GROUP_H

#include "../concurrency.h"
#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A contract is a number that is not negative. */
#define ENTROPY_NO_CONTRACT (-1)
#define ENTROPY_GROUP_MAX_CAPACITY 0x1000000

/* What the group's own callback gets. entropy/host/queue.h describes a step. */
#define ENTROPY_GROUP_RUN_TASKS 0 /* (step); gives the number run */
#define ENTROPY_GROUP_KEEP_TASK 1 /* (step): claim one task; gives a positive number that names it, or 0 */
#define ENTROPY_GROUP_KEPT_TASK 2 /* (that number, 1 if dropped) */
#define ENTROPY_GROUP_MEMBERSHIP_CHANGED 3

/* Gives an entropy_group*, which the caller releases, or an error. */
ENTROPY_API int64_t entropy_group_create(int64_t capacity, const char* name, entropy_callback host, uint64_t context);
/* Closes without waiting, and drops the caller's reference. */
ENTROPY_API void entropy_group_release(entropy_group* group);

/* Before any other use: gives the group one queue for all its work, and no bound. */
ENTROPY_API entropy_status entropy_group_make_pool(entropy_group* group);

/* How many queues a group can have, and the one that the calling thread posts to. */
ENTROPY_API int64_t entropy_queue_count(void);
ENTROPY_API int64_t entropy_thread_queue(void);
/* These give addresses that last as long as the group; the first may give an error instead. */
ENTROPY_API int64_t entropy_group_queue(entropy_group* group, int64_t number);
ENTROPY_API int64_t entropy_group_signals(entropy_group* group);

/* Follows a post that must be announced. The low bits of the result are 0, or 1 more than the number of a worker that
 * the caller must unpark, of the service with that context. The others are 0, or a place if the post has overfilled
 * the group. */
#define ENTROPY_ANNOUNCED_WORKER_BITS 13
ENTROPY_API int64_t entropy_group_announce(entropy_group* group, int64_t queue, uint64_t service_context);
/* What the poster of that place should do. entropy_group_room_point signals a change. */
#define ENTROPY_PACE_GO_ON 0
#define ENTROPY_PACE_WAIT 1
#define ENTROPY_PACE_HELP 2 /* by entropy_group_run_first */
ENTROPY_API int64_t entropy_group_pace(entropy_group* group, int64_t queue, int64_t place);
ENTROPY_API int64_t entropy_group_run_first(entropy_group* group, int64_t queue);
ENTROPY_API entropy_wait_point* entropy_group_room_point(entropy_group* group);
/* Lets waiting posters and native-only workers see that a task has left its queue. */
ENTROPY_API void entropy_group_tell_claim(entropy_group* group);

/* Refuses further posts. Contracts and timers can still be scheduled. */
ENTROPY_API void entropy_group_seal(entropy_group* group);
/* After that: takes all of Java's tasks that wait in a queue, and gives the position of the first. */
ENTROPY_API int64_t entropy_group_take_waiting(entropy_group* group, int64_t queue);

/* Makes a contract that calls ENTROPY_GROUP_KEPT_TASK. Gives one more than it, 0 if the group is full, or an error. */
ENTROPY_API int64_t entropy_group_create_contract(entropy_group* group, int32_t lane, int64_t kept);
/* These give a ScheduleResult. */
ENTROPY_API int64_t entropy_group_schedule(entropy_group* group, int64_t contract);
ENTROPY_API int64_t entropy_group_unschedule(entropy_group* group, int64_t contract);
/* Gives a ContractState. */
ENTROPY_API int64_t entropy_group_contract_state(entropy_group* group, int64_t contract);
ENTROPY_API entropy_status entropy_group_release_contract(entropy_group* group, int64_t contract);

/* Gives one more than a contract, 0 for none, or an error. */
ENTROPY_API int64_t entropy_group_select(entropy_group* group, int32_t lane);
ENTROPY_API entropy_status entropy_group_execute(entropy_group* group, int64_t contract);
ENTROPY_API entropy_status entropy_group_abort(entropy_group* group, int64_t contract);
/* These give the number run. Helping serves the group's deadline and runs its any-thread lane. */
ENTROPY_API int64_t entropy_group_drain(entropy_group* group, int32_t lane, int64_t limit);
ENTROPY_API int64_t entropy_group_help(entropy_group* group, int64_t limit);

/* Gives one of these figures; a yes is 1. */
#define ENTROPY_GROUP_ACTIVE 0
#define ENTROPY_GROUP_SCHEDULED 1
#define ENTROPY_GROUP_EXECUTING 2
#define ENTROPY_GROUP_MAIN_SCHEDULED 3
#define ENTROPY_GROUP_MAIN_EXECUTING 4
#define ENTROPY_GROUP_HAS_WORK 5
#define ENTROPY_GROUP_HAS_MAIN_WORK 6
#define ENTROPY_GROUP_IS_STOPPED 7
#define ENTROPY_GROUP_IS_CLOSED 8
#define ENTROPY_GROUP_IS_IDLE 9
#define ENTROPY_GROUP_CALLER_IS_INSIDE 10
#define ENTROPY_GROUP_CALLER_IS_ITS_SERVICES 11 /* in the work of any group of the same service */
#define ENTROPY_GROUP_PRIORITY 12
#define ENTROPY_GROUP_COMPLETED 13
#define ENTROPY_GROUP_WORKER_SLEEPS 14
ENTROPY_API int64_t entropy_group_query(entropy_group* group, int64_t figure);

/* Marks the beginning, or with 0 the end, of a wait that may help. */
ENTROPY_API void entropy_wait_count(int32_t begins);
/* Gives the nanoseconds after which to ask again, negated if the caller may meanwhile run what it waits for. */
ENTROPY_API int64_t entropy_wait_advise(entropy_group* group, int32_t helpers, int32_t timed, int32_t idle_rounds);

/* Fails inside the group's own work. */
ENTROPY_API entropy_status entropy_group_prepare_wait(entropy_group* group);
ENTROPY_API entropy_wait_point* entropy_group_idle_point(entropy_group* group);
ENTROPY_API entropy_status entropy_group_set_stopped(entropy_group* group, int32_t stopped);
/* Gives 1 to the first caller, who awaits the running work and then finishes the close. */
ENTROPY_API entropy_status entropy_group_begin_close(entropy_group* group);
ENTROPY_API void entropy_group_finish_close(entropy_group* group);

/* Hooks are called with these kinds. The three for a provider come first, in the order of its events. */
#define ENTROPY_HOOK_WORK 0
#define ENTROPY_HOOK_MAIN_WORK 1
#define ENTROPY_HOOK_DESTROYED 2
#define ENTROPY_HOOK_CAPACITY 3 /* (argument) */
#define ENTROPY_HOOK_DEFERRAL 4 /* gives the number scheduled */
/* Gives an id for removal. None of these waits for a call in progress, and a null hook clears. */
ENTROPY_API int64_t entropy_group_add_capacity_hook(entropy_group* group, entropy_callback hook, uint64_t context,
                                                    int64_t argument);
ENTROPY_API entropy_status entropy_group_remove_capacity_hook(entropy_group* group, int64_t id);
ENTROPY_API entropy_status entropy_group_set_provider(entropy_group* group, entropy_callback hook, uint64_t context);
ENTROPY_API entropy_status entropy_group_set_deferral(entropy_group* group, entropy_callback hook, uint64_t context);
ENTROPY_API int64_t entropy_group_check_deferrals(entropy_group* group);

/* The callback context of the service that has the group, or 0. */
ENTROPY_API uint64_t entropy_group_service_context(entropy_group* group);
ENTROPY_API uint64_t entropy_group_class_hash(entropy_group* group);
/* The caller frees the text with entropy_string_free. */
ENTROPY_API char* entropy_group_describe(entropy_group* group, int32_t for_debugging);

#ifdef __cplusplus
}
#endif

#endif
