#pragma once

#include <deque>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "detail/GraphTopology.h"

namespace EntropyEngine::Core::Graph {

/// Names a node of one graph. A plain value: it keeps nothing alive, and only its graph can say if it is valid.
template <class T>
struct AcyclicNodeHandle {
    uint64_t graph = 0;
    uint64_t id = 0;

    friend bool operator==(const AcyclicNodeHandle&, const AcyclicNodeHandle&) = default;
};

/// A graph of values that refuses any edge that would close a cycle. Nothing in it recurses, so depth is no limit.
/// Like a standard container, it may be read by many threads or changed by one.
template <class T>
class DirectedAcyclicGraph {
public:
    using Handle = AcyclicNodeHandle<T>;

    DirectedAcyclicGraph() = default;
    DirectedAcyclicGraph(const DirectedAcyclicGraph&) = delete;
    DirectedAcyclicGraph& operator=(const DirectedAcyclicGraph&) = delete;

    /// Handles follow their nodes to the new graph. The old one is left empty.
    DirectedAcyclicGraph(DirectedAcyclicGraph&& other) { swap(other); }  // NOLINT: an empty deque may allocate
    DirectedAcyclicGraph& operator=(DirectedAcyclicGraph&& other) {      // NOLINT: as above
        DirectedAcyclicGraph taken(std::move(other));
        swap(taken);
        return *this;
    }
    ~DirectedAcyclicGraph() = default;

    Handle addNode(T data) {
        const uint32_t node = _topology.addNode();
        try {
            while (_data.size() <= node) {
                _data.emplace_back();
            }
            _data[node].emplace(std::move(data));
        } catch (...) {
            _topology.removeNode(node);
            throw;
        }
        return handleOf(node);
    }

    /// Removes a node and its edges. False if the handle is not valid.
    bool removeNode(Handle node) {
        if (!isHandleValid(node)) {
            return false;
        }
        _topology.removeNode(indexOf(node));
        _data[indexOf(node)].reset();
        return true;
    }

    /// Makes `to` a child of `from`, unless it is one. Throws std::invalid_argument, and changes nothing, for a
    /// handle that is not valid, a self-loop or a cycle.
    void addEdge(Handle from, Handle to) { _topology.addEdge(require(from), require(to)); }

    /// False if there was no such edge.
    bool removeEdge(Handle from, Handle to) noexcept {
        return isHandleValid(from) && isHandleValid(to) && _topology.removeEdge(indexOf(from), indexOf(to));
    }

    bool hasEdge(Handle from, Handle to) const noexcept {
        return isHandleValid(from) && isHandleValid(to) && _topology.hasEdge(indexOf(from), indexOf(to));
    }

    /// Removes every node. Their handles stay invalid for good.
    void clear() noexcept {
        _topology.clear();
        _data.clear();
    }

    bool isHandleValid(Handle node) const noexcept { return node.graph == _identity && _topology.contains(node.id); }

    /// The node's value, which stays at this address until the node is removed; null if the handle is not valid.
    T* getNodeData(Handle node) noexcept { return isHandleValid(node) ? &*_data[indexOf(node)] : nullptr; }
    const T* getNodeData(Handle node) const noexcept { return isHandleValid(node) ? &*_data[indexOf(node)] : nullptr; }

    /// In the order in which the edges were added; empty if the handle is not valid.
    std::vector<Handle> getChildren(Handle node) const {
        std::vector<Handle> children;
        if (isHandleValid(node)) {
            _topology.forEachChild(indexOf(node), collectInto(children));
        }
        return children;
    }

    std::vector<Handle> getParents(Handle node) const {
        std::vector<Handle> parents;
        if (isHandleValid(node)) {
            _topology.forEachParent(indexOf(node), collectInto(parents));
        }
        return parents;
    }

    /// Every node, parents before their children.
    std::vector<Handle> topologicalSort() const {
        std::vector<Handle> nodes;
        nodes.reserve(nodeCount());
        _topology.forEachInOrder(collectInto(nodes));
        return nodes;
    }

    size_t nodeCount() const noexcept { return _topology.nodeCount(); }
    size_t edgeCount() const noexcept { return _topology.edgeCount(); }

private:
    static uint32_t indexOf(Handle node) noexcept { return Detail::GraphTopology::indexOf(node.id); }
    uint32_t require(Handle node) const { return _topology.require(node.graph == _identity ? node.id : 0); }
    Handle handleOf(uint32_t node) const noexcept { return {_identity, _topology.idOf(node)}; }

    struct Collector {
        const DirectedAcyclicGraph& graph;
        std::vector<Handle>& handles;
        void operator()(uint32_t node) const { handles.push_back(graph.handleOf(node)); }
    };
    Collector collectInto(std::vector<Handle>& handles) const { return {*this, handles}; }

    void swap(DirectedAcyclicGraph& other) noexcept {
        std::swap(_identity, other._identity);
        std::swap(_topology, other._topology);
        _data.swap(other._data);
    }

    uint64_t _identity = Detail::newGraphIdentity();
    Detail::GraphTopology _topology;
    std::deque<std::optional<T>> _data;
};

}  // namespace EntropyEngine::Core::Graph
