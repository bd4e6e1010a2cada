#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace EntropyEngine::Core::TypeSystem {

/// Names a slot of an owner by index and generation. Handles with different tags do not convert to each other.
///
/// A handle is a plain value. Only its owner, which compares the generation, can tell whether the slot is still live.
template <class Tag, class OwnerT = void>
class TypedHandle {
public:
    constexpr TypedHandle() noexcept = default;
    constexpr TypedHandle(OwnerT* owner, uint32_t index, uint32_t generation) noexcept
        : _owner(owner), _id(uint64_t{generation} << 32U | index) {}

    constexpr OwnerT* getOwner() const noexcept { return _owner; }
    constexpr uint32_t getIndex() const noexcept { return static_cast<uint32_t>(_id); }
    constexpr uint32_t getGeneration() const noexcept { return static_cast<uint32_t>(_id >> 32U); }

    /// The generation above the index.
    constexpr uint64_t getId() const noexcept { return _id; }

    /// True if it has an owner and a non-zero id. This does not ask the owner.
    constexpr bool isValid() const noexcept { return _owner != nullptr && _id != 0; }

    /// Makes this handle equal to a default-constructed one.
    constexpr void invalidate() noexcept { *this = {}; }

    friend constexpr bool operator==(const TypedHandle&, const TypedHandle&) noexcept = default;

private:
    OwnerT* _owner = nullptr;  // not owned, never dereferenced
    uint64_t _id = 0;
};

/// A handle with no tag.
template <class OwnerT = void>
using GenericHandle = TypedHandle<void, OwnerT>;

}  // namespace EntropyEngine::Core::TypeSystem

template <class Tag, class OwnerT>
struct std::hash<EntropyEngine::Core::TypeSystem::TypedHandle<Tag, OwnerT>> {
    size_t operator()(const EntropyEngine::Core::TypeSystem::TypedHandle<Tag, OwnerT>& handle) const noexcept {
        return std::hash<uint64_t>{}(handle.getId()) * 31 + std::hash<OwnerT*>{}(handle.getOwner());
    }
};
