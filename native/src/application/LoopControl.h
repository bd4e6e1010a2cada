#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

#include "core/AwakeClock.h"
#include "core/FineTicks.h"

namespace EntropyEngine::Core {

/// Tells an application's loop, in C++ or in a host, what to do next, and keeps its exit code.
///
/// terminate() and requestTermination() are lock-free stores, so any thread or signal handler may call them. They wake
/// nobody: the loop sees them within kLongestSleep. The other members belong to the loop's thread.
class LoopControl {
public:
    using Clock = AwakeClock;

    enum class Turn : uint8_t { Exit, AskToTerminate, Frame, Sleep };

    static constexpr std::chrono::nanoseconds kLongestSleep = std::chrono::milliseconds(50);

    /// The most main-thread contracts run in one turn, so that endless work cannot keep frames or the exit waiting.
    static constexpr int32_t kPumpLimit = 1024;

    /// Makes the first frame due at `now`.
    void begin(std::chrono::nanoseconds frameInterval, Clock::time_point now) noexcept;

    /// Frames keep a fixed rate, and those that were missed are skipped.
    Turn nextTurn(Clock::time_point now) noexcept;
    std::chrono::nanoseconds sleepTime(Clock::time_point now) noexcept;

    void terminate(int32_t code) noexcept;
    void requestTermination() noexcept { _requested.store(true); }

    /// Ends the loop, and makes finish() return 1 in place of 0.
    void fail() noexcept;

    /// Returns the exit code, and forgets it and any request.
    int32_t finish() noexcept;

private:
    static constexpr int64_t kNoCode = INT64_MIN;

    // Both seq_cst: the loop sees what the terminating thread did before.
    std::atomic<int64_t> _exitCode{kNoCode};
    std::atomic<bool> _requested{false};
    bool _failed = false;
    std::chrono::nanoseconds _frameInterval{};
    Clock::time_point _nextFrame;
    FineTicks _ticks;
};

}  // namespace EntropyEngine::Core
