#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "EntropyObject.h"
#include "GenericHandle.h"
#include "detail/SlotAllocator.h"

namespace EntropyEngine::Core {

/// A fixed number of reusable SlotData, named by stamped objects or handles that go stale when their slot is released.
///
/// Every member is thread-safe. The data behind a returned pointer or reference never moves, and is the caller's to
/// guard. An index out of range counts as an inactive slot everywhere but in at().
template <typename SlotData>
class SlotPool {
public:
    using Handle = TypeSystem::TypedHandle<SlotData, const SlotPool>;

    /// One slot's storage. Its generation is kept apart, so that the data of neighbouring slots is contiguous.
    struct Slot {
        SlotData data{};
    };

    struct AllocResult {
        uint32_t index;
        SlotData& data;  ///< as the slot's last user left it
    };

    /// Default-constructs every slot. Throws std::invalid_argument above 2^28 slots.
    explicit SlotPool(size_t capacity) : _allocator(capacity, this), _slots(capacity) {}

    /// Takes a free slot; empty when there is none.
    std::optional<AllocResult> allocate() {
        const std::lock_guard lock(_mutex);
        if (const auto index = _allocator.allocate()) {
            return AllocResult{*index, _slots[*index].data};
        }
        return std::nullopt;
    }

    /// Stamps an EntropyObject with an active slot, replacing any stamp it had. The pool takes no reference.
    template <typename T>
    void stamp(T& obj, uint32_t index) {
        const std::lock_guard lock(_mutex);
        _allocator.stamp(obj, index);
    }

    /// Frees the slot and unstamps the object, if the object is valid for that slot.
    template <typename T>
    void release(T& obj, uint32_t index) {
        const std::lock_guard lock(_mutex);
        _allocator.release(obj, index);
    }

    /// True if the object is not null and its stamp names this slot as it is now.
    template <typename T>
    bool isValid(const T* obj, uint32_t index) const {
        const std::lock_guard lock(_mutex);
        return _allocator.isValid(obj, index);
    }

    /// The data of the slot that the object is valid for, or null.
    template <typename T>
    const SlotData* getIfValid(const T* obj) const {
        const std::lock_guard lock(_mutex);
        return obj != nullptr && _allocator.isValid(obj, obj->handleIndex()) ? &at(obj->handleIndex()) : nullptr;
    }

    /// A handle to an active slot, for users that have no object to stamp; an invalid handle for any other slot.
    Handle handle(uint32_t index) const {
        const std::lock_guard lock(_mutex);
        return _allocator.isActive(index) ? Handle(this, index, _allocator.generation(index)) : Handle();
    }

    /// The data of the handle's slot; null if the handle is stale or another pool's.
    const SlotData* getIfValid(Handle handle) const {
        const std::lock_guard lock(_mutex);
        const bool live = handle.getOwner() == this && _allocator.isCurrent(handle.getIndex(), handle.getGeneration());
        return live ? &at(handle.getIndex()) : nullptr;
    }

    /// Frees the handle's slot; false if the handle is stale or another pool's.
    bool release(Handle handle) {
        const std::lock_guard lock(_mutex);
        return handle.getOwner() == this && _allocator.release(handle.getIndex(), handle.getGeneration());
    }

    bool isActive(uint32_t index) const {
        const std::lock_guard lock(_mutex);
        return _allocator.isActive(index);
    }

    /// Rises by one with each release of the slot. 0 for an index out of range.
    uint32_t generation(uint32_t index) const {
        const std::lock_guard lock(_mutex);
        return _allocator.generation(index);
    }

    /// A slot's data, active or not. Throws std::out_of_range for an index beyond the capacity.
    SlotData& at(uint32_t index) { return _slots[checked(index)].data; }
    const SlotData& at(uint32_t index) const { return _slots[checked(index)].data; }

    /// Calls `fn(index, data)` for each active slot in index order. It may use the pool; other threads wait.
    template <typename Fn>
    void forEachActive(Fn&& fn) {
        visit(*this, fn);
    }

    template <typename Fn>
    void forEachActive(Fn&& fn) const {
        visit(*this, fn);
    }

    size_t capacity() const { return _slots.size(); }
    size_t freeCount() const { return capacity() - activeCount(); }

    size_t activeCount() const {
        const std::lock_guard lock(_mutex);
        return _allocator.activeCount();
    }

private:
    uint32_t checked(uint32_t index) const {
        if (index >= capacity()) {
            throw std::out_of_range("no slot " + std::to_string(index) + " in a pool of " + std::to_string(capacity()));
        }
        return index;
    }

    template <typename Pool, typename Fn>
    static void visit(Pool& pool, Fn& fn) {
        const std::lock_guard lock(pool._mutex);
        for (auto index = pool._allocator.nextActive(0); index; index = pool._allocator.nextActive(*index + 1)) {
            fn(uint32_t{*index}, pool._slots[*index].data);
        }
    }

    mutable std::recursive_mutex _mutex;  // guards _allocator and the stamps it reads and writes
    SlotAllocator _allocator;
    std::vector<Slot> _slots;
};

}  // namespace EntropyEngine::Core
