#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "core/AwakeClock.h"

namespace EntropyEngine::Core {

/// Turns the time between frames into whole steps of a simulation.
class StepClock {
public:
    using Clock = AwakeClock;

    /// Both must be positive.
    void begin(std::chrono::nanoseconds step, uint32_t mostPerFrame, Clock::time_point now) noexcept {
        _step = step;
        _mostPerFrame = mostPerFrame;
        _lastFrame = now;
        _unspent = {};
    }

    /// The steps that this frame takes. Any beyond the bound are given up, so that a simulation which cannot keep up
    /// slows down instead of falling ever further behind.
    uint32_t stepsDue(Clock::time_point now) noexcept {
        _unspent += now - _lastFrame;
        _lastFrame = now;
        const int64_t due = _unspent / _step;
        _unspent %= _step;
        return static_cast<uint32_t>(std::min<int64_t>(due, _mostPerFrame));
    }

    /// The part of the next step that had passed at that frame.
    double remainder() const noexcept {
        return static_cast<double>(_unspent.count()) / static_cast<double>(_step.count());
    }

private:
    std::chrono::nanoseconds _step{1};
    uint32_t _mostPerFrame = 1;
    Clock::time_point _lastFrame;
    std::chrono::nanoseconds _unspent{};
};

}  // namespace EntropyEngine::Core
