#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <string>

#include "TypeID.h"

namespace EntropyEngine::Core {

namespace TypeSystem {
class TypeInfo;
}

class EntropyObject;

/// What weak references hold in place of their object. The object and each weak reference own one count of it.
class WeakControlBlock {
public:
    WeakControlBlock(const WeakControlBlock&) = delete;
    WeakControlBlock& operator=(const WeakControlBlock&) = delete;

    void retain() noexcept { _owners.fetch_add(1, std::memory_order_relaxed); }
    void release() noexcept;

    /// Retains the object for the caller if it still lives.
    [[nodiscard]] bool tryRetainObject() noexcept;

    /// True once the object is destroyed or being destroyed.
    [[nodiscard]] bool expired() noexcept;

private:
    friend class EntropyObject;

    explicit WeakControlBlock(const EntropyObject* object) noexcept : _object(object) {}
    ~WeakControlBlock() = default;

    /// Forgets the object and drops its count of this block.
    void detach() noexcept;

    std::mutex _mutex;
    const EntropyObject* _object;      // not owned; guarded by _mutex, which keeps its memory alive for a reader
    std::atomic<uint32_t> _owners{1};  // ordered like EntropyObject::_refCount
};

/// Base of objects with an intrusive reference count, weak references and an optional handle stamp.
///
/// The count starts at 1, and the release that takes it to 0 deletes the object. An object on the stack, in a member
/// or in a std::shared_ptr is fine too: its first reference is simply never released, and it must outlive the others.
/// Counts and weak references are thread-safe. The stamp is a plain value, guarded by whoever sets it.
class EntropyObject {
public:
    EntropyObject() = default;
    EntropyObject(const EntropyObject&) = delete;
    EntropyObject(EntropyObject&&) = delete;
    EntropyObject& operator=(const EntropyObject&) = delete;
    EntropyObject& operator=(EntropyObject&&) = delete;

    virtual ~EntropyObject() {
        if (WeakControlBlock* block = _weakBlock.load(std::memory_order_relaxed)) {
            block->detach();
        }
    }

    /// Adds a reference. The caller must already hold one; otherwise use tryRetain().
    void retain() const noexcept { _refCount.fetch_add(1, std::memory_order_relaxed); }

    /// Adds a reference unless the count has reached 0.
    [[nodiscard]] bool tryRetain() const noexcept;

    /// Drops a reference, and deletes the object if it was the last.
    void release() const noexcept;

    /// The number of references, which other threads may already have changed.
    uint32_t refCount() const noexcept { return _refCount.load(std::memory_order_relaxed); }

    /// The block that weak references share, made on first use. Retain it to keep it beyond the object's life.
    WeakControlBlock* getWeakControlBlock() const;

    bool hasHandle() const noexcept { return _handle.owner != nullptr; }
    const void* handleOwner() const noexcept { return _handle.owner; }
    uint32_t handleIndex() const noexcept { return _handle.index; }
    uint32_t handleGeneration() const noexcept { return _handle.generation; }

    /// The stamp as one number: the index above the generation.
    uint64_t handleId() const noexcept { return uint64_t{_handle.index} << 32U | _handle.generation; }

    /// The stamp's owner, which the caller knows to be an OwnerT; null without a stamp.
    template <class OwnerT>
    OwnerT* handleOwnerAs() const noexcept {
        return static_cast<OwnerT*>(_handle.owner);
    }

    virtual const char* className() const { return "EntropyObject"; }

    /// The stable hash of className().
    virtual uint64_t classHash() const { return TypeSystem::stableHash(className()); }

    /// The reflected fields of this class, or null if it offers none.
    virtual const TypeSystem::TypeInfo* typeInfo() const { return nullptr; }

    /// `Class@0xaddress`.
    virtual std::string toString() const;

    /// toString() followed by the count and, if there is one, the stamp.
    virtual std::string debugString() const;

    /// A longer text for people; toString() unless overridden.
    virtual std::string description() const;

protected:
    /// Names a slot of some owner, such as a pool. The owner is not owned, and never dereferenced by this class.
    struct HandleCore {
        void* owner = nullptr;
        uint32_t index = 0;
        uint32_t generation = 0;
    };

    void _setHandleIdentity(void* owner, uint32_t index, uint32_t generation) noexcept {
        _handle = {owner, index, generation};
    }
    void _clearHandleIdentity() noexcept { _handle = {}; }

    // Published by compare-exchange and read with acquire; the destructor already follows every other use.
    mutable std::atomic<WeakControlBlock*> _weakBlock{nullptr};
    // Increments are relaxed. Decrements are acq_rel, so the deleting thread sees every other owner's writes.
    mutable std::atomic<uint32_t> _refCount{1};
    HandleCore _handle;

    friend struct HandleAccess;
};

/// Lets an owner, such as a pool or a registry, stamp objects.
struct HandleAccess {
    static void set(EntropyObject& object, void* owner, uint32_t index, uint32_t generation) noexcept {
        object._setHandleIdentity(owner, index, generation);
    }
    static void clear(EntropyObject& object) noexcept { object._clearHandleIdentity(); }
};

}  // namespace EntropyEngine::Core
