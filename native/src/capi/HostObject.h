#pragma once

#include <cstdint>
#include <stdexcept>

#include "EntropyObject.h"
#include "entropy/host/object.h"

/// An object whose count the host may misuse. Reaching 0 does not delete it: the host does once it is unreachable.
struct entropy_object final : EntropyEngine::Core::EntropyObject {
    /// Like tryRetain(), but throws rather than let the count pass what the host can represent.
    bool retainChecked() {
        uint32_t count = _refCount.load(std::memory_order_relaxed);
        do {
            if (count == INT32_MAX) {
                throw std::logic_error("the object has too many references");
            }
        } while (count != 0 && !_refCount.compare_exchange_weak(count, count + 1, std::memory_order_acquire));
        return count != 0;
    }

    /// Returns the count that is left.
    uint32_t releaseChecked() {
        uint32_t count = _refCount.load(std::memory_order_relaxed);
        do {
            if (count == 0) {
                throw std::logic_error("the object was released more often than it was retained");
            }
        } while (!_refCount.compare_exchange_weak(count, count - 1, std::memory_order_acq_rel));
        return count - 1;
    }
};
