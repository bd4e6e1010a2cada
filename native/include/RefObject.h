#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <utility>

#include "EntropyObject.h"

namespace EntropyEngine::Core {

/// Owns one reference to an EntropyObject, or nothing. Like std::shared_ptr, one instance is not thread-safe.
template <class T>
class RefObject {
public:
    RefObject() noexcept = default;
    RefObject(std::nullptr_t) noexcept {}

    /// Takes over a reference that the caller holds, such as the one a new object starts with.
    static RefObject adopt(T* object) noexcept {
        RefObject reference;
        reference._object = object;
        return reference;
    }

    /// Adds a reference of its own.
    static RefObject retain(T* object) noexcept {
        if (object != nullptr) {
            base(object)->retain();
        }
        return adopt(object);
    }

    RefObject(const RefObject& other) noexcept : RefObject(retain(other._object)) {}
    RefObject(RefObject&& other) noexcept : _object(other.detach()) {}

    template <class U>
        requires std::convertible_to<U*, T*>
    RefObject(RefObject<U> other) noexcept : _object(other.detach()) {}

    RefObject& operator=(RefObject other) noexcept {
        std::swap(_object, other._object);
        return *this;
    }

    ~RefObject() { reset(); }

    void reset() noexcept {
        if (T* object = detach()) {
            base(object)->release();
        }
    }

    /// Hands the reference to the caller, who must release it.
    [[nodiscard]] T* detach() noexcept { return std::exchange(_object, nullptr); }

    T* get() const noexcept { return _object; }
    T* operator->() const noexcept { return _object; }
    T& operator*() const noexcept { return *_object; }
    explicit operator bool() const noexcept { return _object != nullptr; }

    friend bool operator==(const RefObject& a, const RefObject& b) noexcept { return a._object == b._object; }

private:
    // A derived class may hide release(), as WorkContractHandle does.
    static const EntropyObject* base(T* object) noexcept { return object; }

    T* _object = nullptr;
};

/// Makes a T on the heap and owns its first reference.
template <class T, class... Args>
RefObject<T> makeRef(Args&&... args) {
    return RefObject<T>::adopt(new T(std::forward<Args>(args)...));
}

/// Refers to an EntropyObject without keeping it alive.
template <class T>
class WeakRef {
public:
    WeakRef() noexcept = default;

    /// The object, if not null, must be alive during this call.
    explicit WeakRef(T* object)
        : _object(object), _block(object != nullptr ? share(object->getWeakControlBlock()) : nullptr) {}

    template <class U>
        requires std::convertible_to<U*, T*>
    WeakRef(const RefObject<U>& reference) : WeakRef(reference.get()) {}

    WeakRef(const WeakRef& other) noexcept : _object(other._object), _block(share(other._block)) {}
    WeakRef(WeakRef&& other) noexcept : _object(other._object), _block(std::exchange(other._block, nullptr)) {}

    WeakRef& operator=(WeakRef other) noexcept {
        std::swap(_object, other._object);
        std::swap(_block, other._block);
        return *this;
    }

    ~WeakRef() { reset(); }

    void reset() noexcept {
        if (WeakControlBlock* block = std::exchange(_block, nullptr)) {
            block->release();
        }
    }

    /// A reference to the object while it lives, and an empty one afterwards.
    [[nodiscard]] RefObject<T> lock() const noexcept {
        return _block != nullptr && _block->tryRetainObject() ? RefObject<T>::adopt(_object) : nullptr;
    }

    [[nodiscard]] bool expired() const noexcept { return _block == nullptr || _block->expired(); }

private:
    static WeakControlBlock* share(WeakControlBlock* block) noexcept {
        if (block != nullptr) {
            block->retain();
        }
        return block;
    }

    T* _object = nullptr;                // not owned; used only once the block has retained it
    WeakControlBlock* _block = nullptr;  // one count is owned
};

}  // namespace EntropyEngine::Core

template <class T>
struct std::hash<EntropyEngine::Core::RefObject<T>> {
    size_t operator()(const EntropyEngine::Core::RefObject<T>& reference) const noexcept {
        return std::hash<T*>{}(reference.get());
    }
};
