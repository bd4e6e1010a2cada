#pragma once

#include <atomic>
#include <chrono>
#include <thread>

namespace EntropyEngine::Core::Timers {

/// A lock for sections of a few nanoseconds. Unlocking is one plain store and never a system call, so a critical
/// downcall may take it with try_lock. The price is that a waiter polls.
class BriefLock {
public:
    // NOLINTNEXTLINE(readability-identifier-naming): the name that std::unique_lock calls
    bool try_lock() noexcept { return !_taken.exchange(true, std::memory_order_acquire); }

    void lock() noexcept {
        for (int tries = 0; _taken.load(std::memory_order_relaxed) || !try_lock(); tries += tries < kYields ? 1 : 0) {
            if (tries == kYields) {
                std::this_thread::sleep_for(std::chrono::microseconds(50));
            } else if (tries >= kSpins) {
                std::this_thread::yield();
            }
        }
    }

    void unlock() noexcept { _taken.store(false, std::memory_order_release); }

private:
    static constexpr int kSpins = 200;
    static constexpr int kYields = kSpins + 20;

    std::atomic<bool> _taken{false};
};

}  // namespace EntropyEngine::Core::Timers
