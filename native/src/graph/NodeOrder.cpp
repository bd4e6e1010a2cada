#include <algorithm>

#include "detail/GraphTopology.h"

namespace EntropyEngine::Core::Graph::Detail {

void NodeOrder::grow(size_t count) {
    while (_links.size() < count) {
        _links.emplace_back();
    }
}

void NodeOrder::clear() noexcept {
    _head = {};
}

uint64_t NodeOrder::gap(uint32_t from, uint32_t to) const noexcept {
    return from == to ? UINT64_MAX : link(to).label - link(from).label;
}

void NodeOrder::makeRoomAfter(uint32_t node) noexcept {
    uint64_t count = 1;
    uint32_t end = next(node);
    while (gap(node, end) <= count * count) {
        end = next(end);
        ++count;
    }
    const uint64_t stride = gap(node, end) / count;
    uint64_t label = link(node).label;
    for (uint32_t each = next(node); each != end; each = next(each)) {
        label += stride;
        link(each).label = label;
    }
}

void NodeOrder::insertAfter(uint32_t previous, uint32_t node) noexcept {
    // Taking less than half of a wide gap lets appending go on without ever relabelling.
    constexpr uint64_t kWidestStride = uint64_t{1} << 32U;
    if (gap(previous, next(previous)) < 2) {
        makeRoomAfter(previous);
    }
    const uint32_t following = next(previous);
    _links[node] = {link(previous).label + std::min(gap(previous, following) / 2, kWidestStride), previous, following};
    link(previous).next = node;
    link(following).previous = node;
}

void NodeOrder::erase(uint32_t node) noexcept {
    const Link& erased = _links[node];
    link(erased.previous).next = erased.next;
    link(erased.next).previous = erased.previous;
}

}  // namespace EntropyEngine::Core::Graph::Detail
