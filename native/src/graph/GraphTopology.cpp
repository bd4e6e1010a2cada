#include "detail/GraphTopology.h"

#include <algorithm>
#include <atomic>
#include <stdexcept>

#include "core/Processor.h"

namespace EntropyEngine::Core::Graph::Detail {

namespace {

constexpr uint32_t kEdgeScanLimit = 16;

uint64_t edgeKey(uint32_t from, uint32_t to) noexcept {
    return uint64_t{from} << 32U | to;
}

}  // namespace

uint64_t newGraphIdentity() noexcept {
    static std::atomic<uint64_t> last{0};  // relaxed: only uniqueness matters
    return last.fetch_add(1, std::memory_order_relaxed) + 1;
}

/// One of the two searches of putInOrder: the nodes reachable from `start` that lie on its side of `limit`.
class GraphTopology::Search {
public:
    enum class Progress : uint8_t { Going, Exhausted, Met };

    Search(GraphTopology& graph, size_t direction, uint32_t start, uint32_t limit)
        : _graph(graph), _direction(direction), _limit(limit) {
        reach(start);
    }
    Search(const Search&) = delete;
    Search& operator=(const Search&) = delete;

    ~Search() {
        for (const uint32_t node : _reached) {
            _graph._nodes[node].reachedBy = 0;
        }
    }

    /// Looks at one more edge or node.
    Progress step() {
        if (_edge == kNone) {
            if (_expanded == _reached.size()) {
                return Progress::Exhausted;
            }
            _edge = _graph._nodes[_reached[_expanded++]].edges[_direction].first;
            return Progress::Going;
        }
        const EdgeLink& link = _graph._edges[_edge].links[_direction];
        _edge = link.next;
        if (const uint8_t holder = _graph._nodes[link.target].reachedBy; holder != 0) {
            return holder == mark() ? Progress::Going : Progress::Met;
        }
        if (_graph._order.precedes(link.target, _limit) == (_direction == kDown)) {
            reach(link.target);
        }
        return Progress::Going;
    }

    /// Moves all that was reached to just beyond the limit, keeping its order.
    void moveBeyondLimit() {
        NodeOrder& order = _graph._order;
        std::sort(_reached.begin(), _reached.end(), [&](uint32_t a, uint32_t b) { return order.precedes(a, b); });
        uint32_t previous = _direction == kDown ? _limit : order.previous(_limit);
        for (const uint32_t node : _reached) {
            order.erase(node);
            order.insertAfter(previous, node);
            previous = node;
        }
    }

private:
    uint8_t mark() const noexcept { return static_cast<uint8_t>(_direction + 1); }

    void reach(uint32_t node) {
        _reached.push_back(node);
        _graph._nodes[node].reachedBy = mark();
    }

    GraphTopology& _graph;
    size_t _direction;
    uint32_t _limit;
    std::vector<uint32_t> _reached;
    size_t _expanded = 0;
    uint32_t _edge = kNone;
};

uint32_t GraphTopology::require(uint64_t id) const {
    if (!contains(id)) {
        throw std::invalid_argument("the node was removed or does not belong to this graph");
    }
    return indexOf(id);
}

void GraphTopology::reserve(size_t nodes) {
    _nodes.reserve(nodes);
    _order.reserve(nodes);
    _edges.reserve(2 * nodes);
}

uint32_t GraphTopology::addNode() {
    uint32_t node = _freeNode;
    if (node == kNone) {
        if (_nodes.size() == kMostItems) {
            throw std::length_error("the graph cannot hold another node");
        }
        node = static_cast<uint32_t>(_nodes.size());
        _order.grow(_nodes.size() + 1);
        _nodes.emplace_back();
    } else {
        _freeNode = _nodes[node].edges[kDown].last;
        _nodes[node].edges[kDown].last = kNone;
    }
    _nodes[node].alive = true;
    _order.insertAfter(_order.previous(kNone), node);
    ++_nodeCount;
    return node;
}

void GraphTopology::retire(uint32_t node) noexcept {
    const uint32_t generation = _nodes[node].generation + (_nodes[node].alive ? 1 : 0);
    _nodes[node] = {};
    _nodes[node].generation = generation;
    // An index whose generations have run out is never used again, so no old id can come back to life.
    if (generation != INT32_MAX) {
        _nodes[node].edges[kDown].last = _freeNode;
        _freeNode = node;
    }
}

void GraphTopology::removeNode(uint32_t node) noexcept {
    for (const EdgeList& list : _nodes[node].edges) {
        while (list.first != kNone) {
            eraseEdge(list.first);
        }
    }
    _order.erase(node);
    retire(node);
    --_nodeCount;
}

void GraphTopology::clear() noexcept {
    _freeNode = kNone;
    for (size_t node = _nodes.size(); node-- > 0;) {
        retire(static_cast<uint32_t>(node));
    }
    _edges.clear();
    _distantEdges.clear();
    _order.clear();
    _freeEdge = kNone;
    _nodeCount = 0;
    _edgeCount = 0;
}

uint32_t GraphTopology::findEdge(uint32_t from, uint32_t to) const noexcept {
    uint32_t down = _nodes[from].edges[kDown].first;
    uint32_t up = _nodes[to].edges[kUp].first;
    for (uint32_t scanned = 0; scanned < kEdgeScanLimit; ++scanned) {
        if (down == kNone || up == kNone) {
            return kNone;
        }
        if (_edges[down].links[kDown].target == to) {
            return down;
        }
        if (_edges[up].links[kUp].target == from) {
            return up;
        }
        down = _edges[down].links[kDown].next;
        up = _edges[up].links[kUp].next;
    }
    const auto found = _distantEdges.find(edgeKey(from, to));
    return found == _distantEdges.end() ? kNone : found->second;
}

void GraphTopology::putInOrder(uint32_t from, uint32_t to) {
    Search down(*this, kDown, to, from);
    Search up(*this, kUp, from, to);
    for (Search* search = &down;; search = search == &down ? &up : &down) {
        const Search::Progress progress = search->step();
        if (progress == Search::Progress::Met) {
            throw std::invalid_argument("the edge would close a cycle");
        }
        if (progress == Search::Progress::Exhausted) {
            search->moveBeyondLimit();
            return;
        }
    }
}

bool GraphTopology::addEdge(uint32_t from, uint32_t to) {
    if (from == to) {
        throw std::invalid_argument("an edge from a node to itself would be a cycle");
    }
    if (!_order.precedes(from, to)) {
        putInOrder(from, to);
    } else if (hasEdge(from, to)) {
        return false;
    }
    linkEdge(from, to);
    return true;
}

bool GraphTopology::addEdgeToNewest(uint32_t from, uint32_t to) {
    const uint32_t last = _nodes[from].edges[kDown].last;
    if (last != kNone && _edges[last].links[kDown].target == to) {
        return false;
    }
    linkEdge(from, to);
    return true;
}

ENTROPY_ALWAYS_INLINE void GraphTopology::linkEdge(uint32_t from, uint32_t to) {
    EdgeList& down = _nodes[from].edges[kDown];
    EdgeList& up = _nodes[to].edges[kUp];
    const bool reuses = _freeEdge != kNone;
    if (!reuses && _edges.size() == kMostItems) {
        throw std::length_error("the graph cannot hold another edge");
    }
    const uint32_t edge = reuses ? _freeEdge : static_cast<uint32_t>(_edges.size());
    if (!reuses) {
        _edges.emplace_back();
    }
    if (down.size >= kEdgeScanLimit && up.size >= kEdgeScanLimit) {
        _distantEdges.emplace(edgeKey(from, to), edge);  // if this throws, a new edge's place is merely wasted
    }
    if (reuses) {
        _freeEdge = _edges[edge].links[kDown].next;
    }
    Edge* const edges = _edges.data();
    edges[edge] = {{{to, down.last, kNone}, {from, up.last, kNone}}};
    (down.last == kNone ? down.first : edges[down.last].links[kDown].next) = edge;
    (up.last == kNone ? up.first : edges[up.last].links[kUp].next) = edge;
    down.last = up.last = edge;
    ++down.size;
    ++up.size;
    ++_edgeCount;
}

void GraphTopology::eraseEdge(uint32_t edge) noexcept {
    const uint32_t from = _edges[edge].links[kUp].target;
    const uint32_t to = _edges[edge].links[kDown].target;
    for (const size_t direction : {kDown, kUp}) {
        EdgeList& list = _nodes[direction == kDown ? from : to].edges[direction];
        const EdgeLink& link = _edges[edge].links[direction];
        (link.previous == kNone ? list.first : _edges[link.previous].links[direction].next) = link.next;
        (link.next == kNone ? list.last : _edges[link.next].links[direction].previous) = link.previous;
        --list.size;
    }
    _distantEdges.erase(edgeKey(from, to));
    _edges[edge].links[kDown].next = _freeEdge;
    _freeEdge = edge;
    --_edgeCount;
}

bool GraphTopology::removeEdge(uint32_t from, uint32_t to) noexcept {
    const uint32_t edge = findEdge(from, to);
    if (edge != kNone) {
        eraseEdge(edge);
    }
    return edge != kNone;
}

}  // namespace EntropyEngine::Core::Graph::Detail
