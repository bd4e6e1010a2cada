/* The structure of a Java DirectedAcyclicGraph; its values stay in Java. The facade excludes concurrent calls.
 * A node is a non-zero id whose low 32 bits are a small index. */
#ifndef ENTROPY_HOST_DAG_H
#define ENTROPY_HOST_DAG_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_dag entropy_dag;

/* Returns the graph's address or an error. */
ENTROPY_API int64_t entropy_dag_create(void);
ENTROPY_API void entropy_dag_destroy(entropy_dag* dag);

/* Removes every node; with `free_memory`, old ids are forgotten and the graph must not be used again. */
ENTROPY_API entropy_status entropy_dag_clear(entropy_dag* dag, int32_t free_memory);

ENTROPY_API int64_t entropy_dag_add_node(entropy_dag* dag);
ENTROPY_API entropy_status entropy_dag_add_edge(entropy_dag* dag, int64_t from, int64_t to);

/* These return 1 or 0. */
ENTROPY_API int32_t entropy_dag_remove_node(entropy_dag* dag, int64_t node);
ENTROPY_API int32_t entropy_dag_remove_edge(entropy_dag* dag, int64_t from, int64_t to);
ENTROPY_API int32_t entropy_dag_has_node(entropy_dag* dag, int64_t node);
ENTROPY_API int32_t entropy_dag_has_edge(entropy_dag* dag, int64_t from, int64_t to);

ENTROPY_API int32_t entropy_dag_node_count(entropy_dag* dag);
ENTROPY_API int32_t entropy_dag_edge_count(entropy_dag* dag);

/* These return the number of nodes in the list and, unless `indices` is null, write their indices there. */
ENTROPY_API int32_t entropy_dag_children(entropy_dag* dag, int64_t node, int32_t* indices);
ENTROPY_API int32_t entropy_dag_parents(entropy_dag* dag, int64_t node, int32_t* indices);
ENTROPY_API int32_t entropy_dag_sort(entropy_dag* dag, int32_t* indices);

#ifdef __cplusplus
}
#endif

#endif
