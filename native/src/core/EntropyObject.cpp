#include "EntropyObject.h"

#include <array>
#include <charconv>

namespace EntropyEngine::Core {

void WeakControlBlock::release() noexcept {
    if (_owners.fetch_sub(1, std::memory_order_acq_rel) == 1) {
        delete this;
    }
}

bool WeakControlBlock::tryRetainObject() noexcept {
    const std::lock_guard lock(_mutex);
    return _object != nullptr && _object->tryRetain();
}

bool WeakControlBlock::expired() noexcept {
    const std::lock_guard lock(_mutex);
    return _object == nullptr || _object->refCount() == 0;
}

void WeakControlBlock::detach() noexcept {
    {
        const std::lock_guard lock(_mutex);
        _object = nullptr;
    }
    release();
}

bool EntropyObject::tryRetain() const noexcept {
    uint32_t count = _refCount.load(std::memory_order_relaxed);
    while (count != 0) {
        if (_refCount.compare_exchange_weak(count, count + 1, std::memory_order_acquire, std::memory_order_relaxed)) {
            return true;
        }
    }
    return false;
}

void EntropyObject::release() const noexcept {
    if (_refCount.fetch_sub(1, std::memory_order_acq_rel) == 1) {
        delete this;
    }
}

WeakControlBlock* EntropyObject::getWeakControlBlock() const {
    WeakControlBlock* existing = _weakBlock.load(std::memory_order_acquire);
    if (existing != nullptr) {
        return existing;
    }
    auto* made = new WeakControlBlock(this);
    if (_weakBlock.compare_exchange_strong(existing, made, std::memory_order_acq_rel, std::memory_order_acquire)) {
        return made;
    }
    delete made;
    return existing;
}

std::string EntropyObject::toString() const {
    std::array<char, 2 * sizeof(uintptr_t)> digits{};
    char* end = std::to_chars(digits.data(), digits.data() + digits.size(), reinterpret_cast<uintptr_t>(this), 16).ptr;
    return std::string(className()).append("@0x").append(digits.data(), end);
}

std::string EntropyObject::debugString() const {
    std::string text = toString() + " refs=" + std::to_string(refCount());
    if (hasHandle()) {
        text += " index=" + std::to_string(handleIndex()) + " generation=" + std::to_string(handleGeneration());
    }
    return text;
}

std::string EntropyObject::description() const {
    return toString();
}

}  // namespace EntropyEngine::Core
