/* Graphs of C functions with dependencies, run by a work contract group. Every function but destroy is thread-safe. */
#ifndef ENTROPY_GRAPH_H
#define ENTROPY_GRAPH_H

#include "concurrency.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_graph entropy_graph;

/* Stores a new graph in `*graph`. The group may be closed first: nodes that can then no longer run are dropped. */
ENTROPY_API entropy_status entropy_graph_create(entropy_group* group, entropy_graph** graph);

/* Drops the nodes that have not started, and awaits the running ones unless called from one. Null is ignored. */
ENTROPY_API void entropy_graph_destroy(entropy_graph* graph);

/* Adds a node that calls `task(argument)` in that lane once its `parent_count` parents have finished. Returns the
 * node's id, which is positive, or an error. `parents` may be null if there are none. */
ENTROPY_API int64_t entropy_graph_add_node(entropy_graph* graph, entropy_task task, void* argument, int32_t lane,
                                           const int64_t* parents, uint32_t parent_count);

/* Makes `to` wait for `from`. ENTROPY_ERROR_ARGUMENT for an unknown node, a self-loop or a cycle, and
 * ENTROPY_ERROR_STATE if the graph is running and `to` no longer waits for anything. */
ENTROPY_API entropy_status entropy_graph_add_dependency(entropy_graph* graph, int64_t from, int64_t to);

/* Schedules the roots and returns. ENTROPY_ERROR_STATE if called again before a reset. */
ENTROPY_API entropy_status entropy_graph_execute(entropy_graph* graph);

/* Blocks until the run has ended. Returns 1 if every node ran, else 0; ENTROPY_ERROR_STATE inside one of its nodes. */
ENTROPY_API entropy_status entropy_graph_wait(entropy_graph* graph);

/* Lets the graph be executed again. ENTROPY_ERROR_STATE while it is running. */
ENTROPY_API entropy_status entropy_graph_reset(entropy_graph* graph);

#ifdef __cplusplus
}
#endif

#endif
