#pragma once

#include <algorithm>
#include <atomic>

#include "concurrency/Deadline.h"

namespace EntropyEngine::Core::Concurrency {

/// Learns how late the operating system ends a timed sleep, so that a sleeper can ask to be woken that much sooner.
///
/// A sleeper that comes early must spin for the rest. So the estimate keeps to the least of the recent delays: it falls
/// at once, and rises slowly.
class Oversleep {
public:
    static constexpr Deadline kMost = 100'000;

    /// How much sooner to end a sleep of `length`. Never more than an eighth of it, which bounds the spinning.
    Deadline leadFor(Deadline length) const noexcept {
        return std::clamp<Deadline>(length / 8, 0, _estimate.load(std::memory_order_relaxed));
    }

    void record(Deadline delay) noexcept {
        const Deadline old = _estimate.load(std::memory_order_relaxed);
        const Deadline seen = std::clamp<Deadline>(delay, 0, kMost);
        _estimate.store(seen < old ? seen : old + (seen - old) / 8, std::memory_order_relaxed);
    }

private:
    std::atomic<Deadline> _estimate{0};  // relaxed: a hint, of which an update may be lost
};

}  // namespace EntropyEngine::Core::Concurrency
