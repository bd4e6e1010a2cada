#include "detail/SlotAllocator.h"

#include <atomic>
#include <stdexcept>
#include <string>

namespace EntropyEngine::Core {
namespace {

/// Each pool starts its generations far from those of recent pools, so a stamp or handle that outlived its pool does
/// not match a new pool at the same address.
uint32_t pickFirstGeneration() noexcept {
    constexpr uint32_t kGoldenRatioStep = 0x9e3779b9U;
    static std::atomic<uint32_t> next{0};  // relaxed: only distinct values matter
    return (next.fetch_add(kGoldenRatioStep, std::memory_order_relaxed) >> 2U) + 1;
}

}  // namespace

SlotAllocator::SlotAllocator(size_t capacity, void* owner)
    : _owner(owner != nullptr ? owner : this), _capacity(capacity), _firstGeneration(pickFirstGeneration()) {
    if (capacity > kMaxCapacity) {
        throw std::invalid_argument("a pool's capacity must be at most " + std::to_string(kMaxCapacity) + ", not " +
                                    std::to_string(capacity));
    }
    _used.reserve(capacity);
}

std::optional<uint32_t> SlotAllocator::allocate() noexcept {
    if (_activeCount == _capacity) {
        return std::nullopt;
    }
    ++_activeCount;
    if (_firstFree == kNoSlot) {
        _used.push_back({_firstGeneration, kActive});
        return static_cast<uint32_t>(_used.size() - 1);
    }
    const uint32_t index = _firstFree;
    _firstFree = _used[index].nextFree;
    _used[index].nextFree = kActive;
    return index;
}

bool SlotAllocator::release(uint32_t index, uint32_t generation) noexcept {
    if (!isCurrent(index, generation)) {
        return false;
    }
    _used[index] = {generation == UINT32_MAX ? 1 : generation + 1, _firstFree};
    _firstFree = index;
    --_activeCount;
    return true;
}

bool SlotAllocator::release(EntropyObject& object, uint32_t index) noexcept {
    if (!isValid(&object, index)) {
        return false;
    }
    release(index, object.handleGeneration());
    HandleAccess::clear(object);
    return true;
}

bool SlotAllocator::stamp(EntropyObject& object, uint32_t index) const noexcept {
    if (!isActive(index)) {
        return false;
    }
    HandleAccess::set(object, _owner, index, _used[index].generation);
    return true;
}

uint32_t SlotAllocator::generation(uint32_t index) const noexcept {
    if (index < _used.size()) {
        return _used[index].generation;
    }
    return index < _capacity ? _firstGeneration : 0;
}

std::optional<uint32_t> SlotAllocator::nextActive(uint32_t from) const noexcept {
    for (uint32_t index = from; index < _used.size(); ++index) {
        if (_used[index].nextFree == kActive) {
            return index;
        }
    }
    return std::nullopt;
}

}  // namespace EntropyEngine::Core
