#pragma once

#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace EntropyEngine::Core::Graph::Detail {

inline constexpr uint32_t kNone = UINT32_MAX;

/// A number that no other graph of this process has had, so a handle cannot outlive its graph and match another.
uint64_t newGraphIdentity() noexcept;

/// A list of node indices that says in O(1) which of two comes first. Moving a node costs O(log n) amortised
/// (Dietz and Sleator's relabelling: labels are read modulo 2^64, relative to the list's head).
class NodeOrder {
public:
    /// Makes room for indices below `count`, so that no other member can fail.
    void grow(size_t count);
    void reserve(size_t count) { _links.reserve(count); }
    bool hasRoomFor(size_t index) const noexcept { return index < _links.capacity(); }
    void clear() noexcept;

    /// Inserts `node` after `previous`, or first if that is kNone.
    void insertAfter(uint32_t previous, uint32_t node) noexcept;
    void erase(uint32_t node) noexcept;

    bool precedes(uint32_t a, uint32_t b) const noexcept { return offset(a) < offset(b); }

    /// The neighbours of a node. kNone lies before the first node and after the last.
    uint32_t next(uint32_t node) const noexcept { return link(node).next; }
    uint32_t previous(uint32_t node) const noexcept { return link(node).previous; }

private:
    struct Link {
        uint64_t label = 0;
        uint32_t previous = kNone;
        uint32_t next = kNone;
    };

    Link& link(uint32_t node) noexcept { return node == kNone ? _head : _links[node]; }
    const Link& link(uint32_t node) const noexcept { return node == kNone ? _head : _links[node]; }
    uint64_t offset(uint32_t node) const noexcept { return _links[node].label - _head.label; }
    uint64_t gap(uint32_t from, uint32_t to) const noexcept;
    void makeRoomAfter(uint32_t node) noexcept;

    Link _head;
    std::vector<Link> _links;
};

/// The nodes and edges of an acyclic graph, by index: what DirectedAcyclicGraph and WorkGraph share. Not part of
/// the stable API, and not thread-safe. Every index passed in must name a live node.
///
/// The nodes are always kept in a parents-first order, so an edge that agrees with it needs no cycle check. For
/// one that does not, two searches take turns over the nodes between its ends, down from the child and up from the
/// parent. Either they meet, which is a cycle, or the first to run out is moved past the other end. The cost is
/// thus that of the smaller side, and nothing recurses.
class GraphTopology {
public:
    /// Makes room for that many nodes, and two edges for each.
    void reserve(size_t nodes);

    /// Whether a node with that many parents, at most 16, can be added without allocating.
    bool hasRoomFor(size_t parents) const noexcept {
        const size_t next = _nodes.size();
        const size_t edges = _edges.size() + parents;
        const bool fitsNode = _freeNode != kNone || (next < _nodes.capacity() && _order.hasRoomFor(next));
        return fitsNode && next < kMostItems && edges <= _edges.capacity() && edges <= kMostItems;
    }

    /// Reuses the index of a removed node if there is one.
    uint32_t addNode();
    void removeNode(uint32_t node) noexcept;
    void clear() noexcept;

    /// False if the edge exists. Throws std::invalid_argument for a self-loop or a cycle, and changes nothing.
    bool addEdge(uint32_t from, uint32_t to);
    /// The same, quicker, for a child that was added last and has only been given edges in this way.
    bool addEdgeToNewest(uint32_t from, uint32_t to);
    bool removeEdge(uint32_t from, uint32_t to) noexcept;
    bool hasEdge(uint32_t from, uint32_t to) const noexcept { return findEdge(from, to) != kNone; }

    /// A node's index below a stamp that no earlier holder of that index had. Positive as an int64_t.
    uint64_t idOf(uint32_t node) const noexcept { return uint64_t{_nodes[node].generation} << 32U | node; }
    static uint32_t indexOf(uint64_t id) noexcept { return static_cast<uint32_t>(id); }
    bool contains(uint64_t id) const noexcept {
        return indexOf(id) < _nodes.size() && _nodes[indexOf(id)].alive && idOf(indexOf(id)) == id;
    }

    /// The index of a live node. Throws std::invalid_argument for any other id.
    uint32_t require(uint64_t id) const;

    size_t nodeCount() const noexcept { return _nodeCount; }
    size_t edgeCount() const noexcept { return _edgeCount; }
    uint32_t childCount(uint32_t node) const noexcept { return _nodes[node].edges[kDown].size; }
    uint32_t parentCount(uint32_t node) const noexcept { return _nodes[node].edges[kUp].size; }

    /// Neighbours are visited in the order in which their edges were added.
    template <class Visit>
    void forEachChild(uint32_t node, Visit&& visit) const {
        forEachNeighbour(node, kDown, visit);
    }
    template <class Visit>
    void forEachParent(uint32_t node, Visit&& visit) const {
        forEachNeighbour(node, kUp, visit);
    }

    /// Visits every node, parents before their children.
    template <class Visit>
    void forEachInOrder(Visit&& visit) const {
        for (uint32_t node = _order.next(kNone); node != kNone; node = _order.next(node)) {
            visit(node);
        }
    }

private:
    // An edge is in two lists: its parent's kDown list and its child's kUp list.
    static constexpr size_t kDown = 0;
    static constexpr size_t kUp = 1;

    static constexpr size_t kMostItems = INT32_MAX;

    struct EdgeList {
        uint32_t first = kNone;
        uint32_t last = kNone;
        uint32_t size = 0;
    };
    struct Node {
        EdgeList edges[2];
        uint32_t generation = 1;
        uint8_t reachedBy = 0;  // 1 + the direction of the search that holds it; 0 between searches
        bool alive = false;
    };
    struct EdgeLink {
        uint32_t target = kNone;
        uint32_t previous = kNone;
        uint32_t next = kNone;
    };
    struct Edge {
        EdgeLink links[2];
    };
    class Search;

    template <class Visit>
    void forEachNeighbour(uint32_t node, size_t direction, Visit& visit) const {
        for (uint32_t edge = _nodes[node].edges[direction].first; edge != kNone;) {
            const EdgeLink link = _edges[edge].links[direction];
            visit(link.target);
            edge = link.next;
        }
    }

    uint32_t findEdge(uint32_t from, uint32_t to) const noexcept;
    void linkEdge(uint32_t from, uint32_t to);
    void eraseEdge(uint32_t edge) noexcept;
    void retire(uint32_t node) noexcept;
    void putInOrder(uint32_t from, uint32_t to);

    std::vector<Node> _nodes;
    std::vector<Edge> _edges;
    NodeOrder _order;
    // Edges too far down both of their lists to be found by a short scan.
    std::unordered_map<uint64_t, uint32_t> _distantEdges;
    uint32_t _freeNode = kNone;  // chained through edges[kDown].last
    uint32_t _freeEdge = kNone;  // chained through links[kDown].next
    size_t _nodeCount = 0;
    size_t _edgeCount = 0;
};

}  // namespace EntropyEngine::Core::Graph::Detail
