#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <thread>

namespace EntropyEngine::Core::Concurrency {

/// A lock that costs one atomic exchange when free, half of a mutex. A waiter spins, then yields, then naps, so a
/// holder that was preempted or has a million nodes to visit does not make it burn a core.
class SpinLock {
public:
    void lock() noexcept {
        if (_held.exchange(true, std::memory_order_acquire)) [[unlikely]] {
            lockContended();
        }
    }

    void unlock() noexcept { _held.store(false, std::memory_order_release); }

private:
    void lockContended() noexcept {
        constexpr uint64_t kSpins = 2000;
        constexpr uint64_t kYields = 50;
        constexpr std::chrono::microseconds kNap{50};
        for (uint64_t tries = 0;
             _held.load(std::memory_order_relaxed) || _held.exchange(true, std::memory_order_acquire); ++tries) {
            if (tries > kSpins + kYields) {
                std::this_thread::sleep_for(kNap);
            } else if (tries > kSpins) {
                std::this_thread::yield();
            }
        }
    }

    std::atomic<bool> _held{false};
};

}  // namespace EntropyEngine::Core::Concurrency
