#include "application/LoopControl.h"

#include <algorithm>
#include <utility>

namespace EntropyEngine::Core {

void LoopControl::begin(std::chrono::nanoseconds frameInterval, Clock::time_point now) noexcept {
    constexpr std::chrono::nanoseconds kAsGoodAsNever = std::chrono::years(100);  // and safe to add to any time
    _frameInterval = std::min(frameInterval, kAsGoodAsNever);
    _nextFrame = now;
}

LoopControl::Turn LoopControl::nextTurn(Clock::time_point now) noexcept {
    if (_exitCode.load() != kNoCode) {
        return Turn::Exit;
    }
    if (_requested.exchange(false)) {
        return Turn::AskToTerminate;
    }
    if (now < _nextFrame) {
        return Turn::Sleep;
    }
    _nextFrame += _frameInterval;
    if (_nextFrame <= now) {
        _nextFrame = now + _frameInterval;
    }
    return Turn::Frame;
}

std::chrono::nanoseconds LoopControl::sleepTime(Clock::time_point now) noexcept {
    return std::clamp(_ticks.approach(_nextFrame - now), std::chrono::nanoseconds::zero(), kLongestSleep);
}

void LoopControl::terminate(int32_t code) noexcept {
    int64_t none = kNoCode;
    _exitCode.compare_exchange_strong(none, code);
}

void LoopControl::fail() noexcept {
    _failed = true;
    terminate(0);
}

int32_t LoopControl::finish() noexcept {
    _ticks.release();
    _requested.store(false);
    const int64_t code = _exitCode.exchange(kNoCode);
    const int32_t otherwise = std::exchange(_failed, false) ? 1 : 0;
    return code == kNoCode || code == 0 ? otherwise : static_cast<int32_t>(code);
}

}  // namespace EntropyEngine::Core
