/* The work service and its schedulers, for the Java facade. No function here waits for a task. */
#ifndef ENTROPY_HOST_WORKERS_H
#define ENTROPY_HOST_WORKERS_H

#include "../concurrency.h"
#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_scheduler entropy_scheduler;
typedef struct entropy_workers entropy_workers;
typedef struct entropy_worker entropy_worker;

#define ENTROPY_SCHEDULER_ADAPTIVE_RANKING 0
#define ENTROPY_SCHEDULER_ROUND_ROBIN 1
#define ENTROPY_SCHEDULER_RANDOM 2
#define ENTROPY_SCHEDULER_DIRECT 3
#define ENTROPY_SCHEDULER_SPINNING_DIRECT 4

/* What a host scheduler's callback gets. Groups are named by the contexts of their own callbacks. */
#define ENTROPY_SCHEDULER_SELECT 0         /* (contexts, count); gives a position or one of the two below */
#define ENTROPY_SCHEDULER_WORK_EXECUTED 1  /* (context, worker number) */
#define ENTROPY_SCHEDULER_GROUPS_CHANGED 2 /* (contexts, count); gives 0, or a positive number for what it threw */
#define ENTROPY_SCHEDULER_RESET 3
#define ENTROPY_SCHEDULER_REPORT_FAILURE 4 /* (that number), once no lock is held */
#define ENTROPY_SCHEDULER_SLEEP (-1)
#define ENTROPY_SCHEDULER_SPIN (-2)

/* These give an entropy_scheduler*, which the caller releases, or an error. */
ENTROPY_API int64_t entropy_scheduler_create(int32_t kind, int32_t max_consecutive_runs, int32_t update_interval,
                                             int32_t threads);
ENTROPY_API int64_t entropy_scheduler_create_hosted(entropy_callback host, uint64_t context);
ENTROPY_API void entropy_scheduler_release(entropy_scheduler* scheduler);

/* For driving a built-in scheduler by hand. The scheduler owns its name. */
ENTROPY_API const char* entropy_scheduler_name(entropy_scheduler* scheduler);
/* Gives the position plus 2, so that ENTROPY_SCHEDULER_SLEEP and ENTROPY_SCHEDULER_SPIN are not taken for errors. */
#define ENTROPY_SCHEDULER_ANSWER_OFFSET 2
ENTROPY_API entropy_status entropy_scheduler_select(entropy_scheduler* scheduler, entropy_group* const* groups,
                                                    int32_t count);
ENTROPY_API void entropy_scheduler_work_executed(entropy_scheduler* scheduler, entropy_group* group, int32_t worker);
ENTROPY_API entropy_status entropy_scheduler_groups_changed(entropy_scheduler* scheduler, entropy_group* const* groups,
                                                            int32_t count);
ENTROPY_API void entropy_scheduler_reset(entropy_scheduler* scheduler);

#define ENTROPY_WORKERS_MAX_THREADS 4096

/* What the service's callback gets. To launch a worker is to start a thread that takes its steps, and to give 0. */
#define ENTROPY_WORKER_UNPARK 0       /* (number) */
#define ENTROPY_WORKER_LAUNCH_FIRST 1 /* (number, entropy_worker*) */
#define ENTROPY_WORKER_LAUNCH 2       /* the same for one that the service can do without */
#define ENTROPY_WORKER_LAUNCH_RELAY 3 /* (number, opening): a thread that calls entropy_workers_relay */
/* The relay's number is -1, and those of the native-only workers go down from -2. */

/* Gives an entropy_workers*, which the caller releases once no worker is left, or an error. A null scheduler is the
 * default. The high half of `threads` is how many may be in background work, or 0 for the default. */
ENTROPY_API int64_t entropy_workers_create(int64_t threads, entropy_scheduler* scheduler, entropy_callback host,
                                           uint64_t context);
/* Before any other use: adds workers that never call back. */
ENTROPY_API entropy_status entropy_workers_add_native(entropy_workers* workers, int32_t threads);
/* Makes the calls that those cannot, until the service stops. */
ENTROPY_API void entropy_workers_relay(entropy_workers* workers, int64_t opening);
ENTROPY_API void entropy_workers_release(entropy_workers* workers);
/* With 0 there is one worker, which ends whenever it has neither work nor a deadline. */
ENTROPY_API entropy_status entropy_workers_resize(entropy_workers* workers, int32_t threads);

/* Gives 1 if running, and 0 while workers of an earlier start are left. */
ENTROPY_API entropy_status entropy_workers_try_start(entropy_workers* workers);
/* Runs the worker's loop until there is a step for Java, and gives its kind; see entropy/host/queue.h. `ran` is the
 * number of tasks that the last step ran. ENTROPY_STEP_END frees the worker. */
ENTROPY_API int32_t entropy_worker_advance(entropy_worker* worker, int64_t ran);
/* The address of the worker's step. */
ENTROPY_API int64_t entropy_worker_step(entropy_worker* worker);
/* For a thread that is inside a call to exit: its work no longer counts as running. The second is for the caller, and
 * gives 1 if that had any. */
ENTROPY_API void entropy_worker_write_off(entropy_worker* worker);
ENTROPY_API int32_t entropy_thread_write_off(void);
ENTROPY_API entropy_status entropy_workers_request_stop(entropy_workers* workers);
/* Requests a stop, and refuses later starts and groups. */
ENTROPY_API entropy_status entropy_workers_close(entropy_workers* workers);
ENTROPY_API void entropy_workers_wake(entropy_workers* workers);

/* These give 1 if the group was added or removed, and 0 if there was nothing to do. */
ENTROPY_API entropy_status entropy_workers_attach(entropy_workers* workers, entropy_group* group, int32_t priority);
ENTROPY_API entropy_status entropy_workers_detach(entropy_workers* workers, entropy_group* group);
/* Detaches every group and resets the scheduler. */
ENTROPY_API entropy_status entropy_workers_detach_all(entropy_workers* workers);
/* Whether no worker runs a detached group's work any more. */
ENTROPY_API int32_t entropy_workers_have_left(entropy_workers* workers, entropy_group* group);
/* Signalled when a worker ends, or leaves a group. */
ENTROPY_API entropy_wait_point* entropy_workers_change_point(entropy_workers* workers);

/* Gives the number run in bits 0-30, whether more is left in bit 31, and the groups that had work from bit 32. */
ENTROPY_API int64_t entropy_workers_pump(entropy_workers* workers, int32_t limit);
ENTROPY_API int64_t entropy_workers_pump_group(entropy_workers* workers, entropy_group* group, int32_t limit);
/* Signalled when main-thread work is scheduled. */
ENTROPY_API entropy_wait_point* entropy_workers_main_work_point(entropy_workers* workers);

/* Gives one of these figures; a yes is 1. */
#define ENTROPY_WORKERS_GROUP_COUNT 0
#define ENTROPY_WORKERS_IS_RUNNING 1
#define ENTROPY_WORKERS_ANY_ALIVE 2
#define ENTROPY_WORKERS_STARTS 3
#define ENTROPY_WORKERS_HAS_MAIN_WORK 4
#define ENTROPY_WORKERS_CAN_PUMP 5
#define ENTROPY_WORKERS_SOFT_FAILURE_COUNT 6
#define ENTROPY_WORKERS_FAILURE_SLEEP_TIME 7
#define ENTROPY_WORKERS_LIVE_THREADS 8 /* without the native-only ones */
ENTROPY_API int64_t entropy_workers_query(entropy_workers* workers, int64_t figure);
ENTROPY_API void entropy_workers_set_soft_failure_count(entropy_workers* workers, int64_t count);
ENTROPY_API void entropy_workers_set_failure_sleep_time(entropy_workers* workers, int64_t nanoseconds);

#ifdef __cplusplus
}
#endif

#endif
