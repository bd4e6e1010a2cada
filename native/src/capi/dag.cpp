#include "entropy/host/dag.h"

#include "capi/Guard.h"
#include "capi/MemoryReserve.h"
#include "detail/GraphTopology.h"

using namespace EntropyEngine::Core;

struct entropy_dag : Graph::Detail::GraphTopology {
    bool has(int64_t node) const noexcept { return contains(static_cast<uint64_t>(node)); }
    static uint32_t at(int64_t node) noexcept { return indexOf(static_cast<uint64_t>(node)); }
};

namespace {

auto dagIndexWriter(int32_t* indices) noexcept {
    return [indices](uint32_t node) mutable { *indices++ = static_cast<int32_t>(node); };
}

}  // namespace

int64_t entropy_dag_create(void) {
    return CApi::guarded([] { return reinterpret_cast<intptr_t>(new entropy_dag); });
}

void entropy_dag_destroy(entropy_dag* dag) {
    delete dag;
}

entropy_status entropy_dag_clear(entropy_dag* dag, int32_t free_memory) {
    return CApi::guarded([&] {
        if (free_memory != 0) {
            *dag = entropy_dag();
        } else {
            dag->clear();
        }
    });
}

int64_t entropy_dag_add_node(entropy_dag* dag) {
    return CApi::guarded([&] {
        CApi::requireMemoryReserve();
        return dag->idOf(dag->addNode());
    });
}

entropy_status entropy_dag_add_edge(entropy_dag* dag, int64_t from, int64_t to) {
    return CApi::guarded([&] {
        CApi::requireMemoryReserve();
        dag->addEdge(dag->require(static_cast<uint64_t>(from)), dag->require(static_cast<uint64_t>(to)));
    });
}

int32_t entropy_dag_remove_node(entropy_dag* dag, int64_t node) {
    CApi::clearVectorState();
    if (!dag->has(node)) return 0;
    dag->removeNode(entropy_dag::at(node));
    return 1;
}

int32_t entropy_dag_remove_edge(entropy_dag* dag, int64_t from, int64_t to) {
    CApi::clearVectorState();
    return dag->has(from) && dag->has(to) && dag->removeEdge(entropy_dag::at(from), entropy_dag::at(to)) ? 1 : 0;
}

int32_t entropy_dag_has_node(entropy_dag* dag, int64_t node) {
    return dag->has(node) ? 1 : 0;
}

int32_t entropy_dag_has_edge(entropy_dag* dag, int64_t from, int64_t to) {
    CApi::clearVectorState();
    return dag->has(from) && dag->has(to) && dag->hasEdge(entropy_dag::at(from), entropy_dag::at(to)) ? 1 : 0;
}

int32_t entropy_dag_node_count(entropy_dag* dag) {
    return static_cast<int32_t>(dag->nodeCount());
}

int32_t entropy_dag_edge_count(entropy_dag* dag) {
    return static_cast<int32_t>(dag->edgeCount());
}

int32_t entropy_dag_children(entropy_dag* dag, int64_t node, int32_t* indices) {
    CApi::clearVectorState();
    if (!dag->has(node)) return 0;
    if (indices != nullptr) dag->forEachChild(entropy_dag::at(node), dagIndexWriter(indices));
    return static_cast<int32_t>(dag->childCount(entropy_dag::at(node)));
}

int32_t entropy_dag_parents(entropy_dag* dag, int64_t node, int32_t* indices) {
    CApi::clearVectorState();
    if (!dag->has(node)) return 0;
    if (indices != nullptr) dag->forEachParent(entropy_dag::at(node), dagIndexWriter(indices));
    return static_cast<int32_t>(dag->parentCount(entropy_dag::at(node)));
}

int32_t entropy_dag_sort(entropy_dag* dag, int32_t* indices) {
    CApi::clearVectorState();
    if (indices != nullptr) dag->forEachInOrder(dagIndexWriter(indices));
    return entropy_dag_node_count(dag);
}
