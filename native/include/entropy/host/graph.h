/* What the Java WorkGraph needs beyond entropy/graph.h. Java keeps each node's body under the low 32 bits of its id. */
#ifndef ENTROPY_HOST_GRAPH_H
#define ENTROPY_HOST_GRAPH_H

#include "../graph.h"
#include "base.h"
#include "task.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The kinds of callback. Unless noted, a is a node's index, with a second one in its high 32 bits. */
#define ENTROPY_GRAPH_CONTRACT 0      /* a is for entropy_graph_begin if b is 0, else for entropy_graph_drop */
#define ENTROPY_GRAPH_STATE_CHANGED 1 /* b is the old state, plus the new one times 256 */
#define ENTROPY_GRAPH_NODE_ADDED 2
#define ENTROPY_GRAPH_NODE_DEFERRED 3
#define ENTROPY_GRAPH_NODE_SUCCEEDED 4 /* after entropy_graph_watch, even without events */
#define ENTROPY_GRAPH_DEPENDENCY_ADDED 5
#define ENTROPY_GRAPH_DEPENDENCY_RESOLVED 6
#define ENTROPY_GRAPH_STARTED 7   /* a is the number of nodes, with that of roots in its high 32 bits */
#define ENTROPY_GRAPH_COMPLETED 8 /* b points to a summary */
/* Even without events. a is 1 on a worker, else 0; b points to a summary if an epoch has ended, else is 0. */
#define ENTROPY_GRAPH_IDLE 9
#define ENTROPY_GRAPH_RUN_CANCELLED 10 /* even without events */
#define ENTROPY_GRAPH_WAIT_ENDED                                                        \
    11 /* only for a trace; b is the entropy_trace_now at which the node began to await \
        */

/* A summary is this many int64_t: the epoch; the number of nodes, of dropped nodes, and of nodes in each state; and 1
 * if the run was cancelled. */
#define ENTROPY_GRAPH_SUMMARY_LENGTH 12

/* A node's traits are its lane plus any of these. */
#define ENTROPY_GRAPH_ASYNC 2
#define ENTROPY_GRAPH_CLEAN_UP 4

/* A graph's flags. */
#define ENTROPY_GRAPH_EVENTS 1
#define ENTROPY_GRAPH_CANCEL_ON_FAILURE 2

/* How a node's body ended. */
#define ENTROPY_GRAPH_COMPLETE 0
#define ENTROPY_GRAPH_YIELD 1
#define ENTROPY_GRAPH_YIELD_FOR 2
#define ENTROPY_GRAPH_FAIL 3
#define ENTROPY_GRAPH_AWAIT 4
#define ENTROPY_GRAPH_STOP 5 /* because the run was cancelled */
#define ENTROPY_GRAPH_OUTCOMES 8

typedef struct entropy_node_limit entropy_node_limit;

/* Returns the limit's address or an error. Its nodes keep what they need of it. */
ENTROPY_API int64_t entropy_node_limit_create(int32_t most_at_once);
ENTROPY_API void entropy_node_limit_release(entropy_node_limit* limit);

/* Returns the graph's address or an error. */
ENTROPY_API int64_t entropy_graph_create_hosted(entropy_group* group, entropy_callback callback, uint64_t context,
                                                int32_t flags, int32_t expected_nodes, int32_t max_deferred);

/* These five never call back, so the facade can hold its lock. Each returns an error, 0, or the address of what is
 * left to do, which must be given to entropy_graph_apply once the lock is gone. Parents are in `parents` if there are
 * more than two; `max_yields` is -1 for any number, and `limit` may be null. */
ENTROPY_API int64_t entropy_graph_stage_node(entropy_graph* graph, int32_t traits, entropy_node_limit* limit,
                                             int32_t max_yields, int32_t parent_count, int64_t first_parent,
                                             int64_t second_parent, const int64_t* parents);
ENTROPY_API int64_t entropy_graph_stage_native_node(entropy_graph* graph, entropy_task task, void* argument,
                                                    entropy_pin* pin, const char* name, int32_t traits,
                                                    entropy_node_limit* limit, const int64_t* parents,
                                                    int32_t parent_count);
ENTROPY_API int64_t entropy_graph_stage_dependency(entropy_graph* graph, int64_t from, int64_t to);
ENTROPY_API int64_t entropy_graph_stage_start(entropy_graph* graph, int32_t as_execute);
/* Cancels that epoch, or with 0 any. Gives 0 if it is not under way; else the run lasts until the result is applied. */
ENTROPY_API int64_t entropy_graph_stage_cancel(entropy_graph* graph, int64_t epoch);

/* For a thread that will help, before it applies its start. The run is cancelled at the timeout, unless INT64_MAX. */
ENTROPY_API void entropy_graph_prepare_to_help(entropy_graph* graph, int64_t timeout_nanoseconds);

/* Critical. Adds an any-thread node with no traits or limits; a parent of 0 is none. Gives 0, having changed nothing,
 * if entropy_graph_stage_node must be called instead, or ENTROPY_ERROR_STACK. */
ENTROPY_API int64_t entropy_graph_try_add_node(entropy_graph* graph, int64_t first_parent, int64_t second_parent);

/* Returns the number of nodes scheduled. */
ENTROPY_API int32_t entropy_graph_apply(entropy_graph* graph, int64_t staged);

/* These two give the index of a node whose body the caller must now run and then finish, or -1. The first puts the
 * number from which to count turns in the high 32 bits. The third argument of the second is the turns taken times
 * ENTROPY_GRAPH_OUTCOMES, plus the outcome: with four, Java has nothing to link. */
ENTROPY_API int64_t entropy_graph_begin(entropy_graph* graph, int64_t argument);
ENTROPY_API int32_t entropy_graph_finish(entropy_graph* graph, int32_t node, int64_t turns_and_outcome,
                                         int64_t delay_nanoseconds);
/* Critical. Finishes a node that completed. Gives the next index as those do; or ENTROPY_GRAPH_NOT_FINISHED, having
 * changed nothing; or another negative number, which entropy_graph_carry_on turns into the next index or -1. */
#define ENTROPY_GRAPH_NOT_FINISHED INT64_MIN
ENTROPY_API int64_t entropy_graph_try_complete(entropy_graph* graph, int64_t node, int64_t turns_taken);
ENTROPY_API int32_t entropy_graph_carry_on(entropy_graph* graph, int64_t successors);
ENTROPY_API void entropy_graph_drop(entropy_graph* graph, int64_t argument);

/* An async node takes a ticket while it runs, and finishes with ENTROPY_GRAPH_AWAIT. After that, a claim gives 1 if it
 * still awaits, and must then be followed by a settle. */
ENTROPY_API int64_t entropy_graph_ticket(entropy_graph* graph, int32_t node);
ENTROPY_API int32_t entropy_graph_claim(entropy_graph* graph, int64_t ticket);
ENTROPY_API void entropy_graph_settle(entropy_graph* graph, int64_t ticket, int32_t failed);

ENTROPY_API entropy_status entropy_graph_set_suspended(entropy_graph* graph, int32_t suspended);
ENTROPY_API int32_t entropy_graph_wake_due(entropy_graph* graph);
ENTROPY_API entropy_status entropy_graph_watch(entropy_graph* graph);
ENTROPY_API entropy_status entropy_graph_clear(entropy_graph* graph);

/* Ids count up from this one until the next clear. */
ENTROPY_API int64_t entropy_graph_first_id(entropy_graph* graph);

/* These return 1 or 0. */
ENTROPY_API int32_t entropy_graph_is_suspended(entropy_graph* graph);
ENTROPY_API int32_t entropy_graph_is_complete(entropy_graph* graph);
ENTROPY_API int32_t entropy_graph_is_cancelled(entropy_graph* graph);
ENTROPY_API int32_t entropy_graph_is_idle(entropy_graph* graph);

ENTROPY_API entropy_status entropy_graph_summarise(entropy_graph* graph, int64_t* summary);
/* Critical. Reads summary[index], which Java cannot do without the risk of allocating. */
ENTROPY_API int64_t entropy_graph_figure(const int64_t* summary, int64_t index);

/* These two give 0 if there is none, else one more than the NodeState or ExecutionResult. */
ENTROPY_API int32_t entropy_graph_node_state(entropy_graph* graph, int64_t node);
ENTROPY_API int32_t entropy_graph_node_result(entropy_graph* graph, int64_t node);

/* Writes the indices of at most `capacity` children, and returns how many there are. */
ENTROPY_API int32_t entropy_graph_children(entropy_graph* graph, int64_t node, int32_t* indices, int32_t capacity);

/* `names` holds the nodes' UTF-8 names end to end. Free the result with entropy_string_free; null if memory ran out. */
ENTROPY_API char* entropy_graph_export(entropy_graph* graph, int32_t as_mermaid, const char* names,
                                       const int32_t* name_lengths, int32_t name_count);

/* The latest epoch: a run, or work added after its end. */
ENTROPY_API int64_t entropy_graph_epoch(entropy_graph* graph);

/* The epoch that a wait begun now is for. Refuses inside the graph's own callbacks. */
ENTROPY_API int64_t entropy_graph_begin_wait(entropy_graph* graph);

/* Runs one of the graph's nodes in that lane, and returns 1 if there was one. A waiter without a timeout
 * `has_time`, and may go on to the node's children. */
ENTROPY_API int32_t entropy_graph_help(entropy_graph* graph, int32_t lane, int32_t has_time);

/* Once that epoch has ended, fills in the summary unless it is null. The result is then ENTROPY_GRAPH_ALL_COMPLETED
 * plus the number of nodes, if there is no more to say of that epoch, and else ENTROPY_GRAPH_ENDED. Until then it is 0.
 */
#define ENTROPY_GRAPH_ENDED 1
#define ENTROPY_GRAPH_ALL_COMPLETED 2
ENTROPY_API int64_t entropy_graph_result(entropy_graph* graph, int64_t epoch, int64_t* summary);

/* Signalled when the answer of entropy_graph_result, _help or _close_is_done may have changed. */
ENTROPY_API entropy_wait_point* entropy_graph_changes(entropy_graph* graph);

/* Never waits. Returns the epoch that this cut short, which will not be reported as ended, or 0. */
ENTROPY_API int64_t entropy_graph_close(entropy_graph* graph);
ENTROPY_API int32_t entropy_graph_close_is_done(entropy_graph* graph);

#ifdef __cplusplus
}
#endif

#endif
