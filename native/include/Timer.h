#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>

namespace EntropyEngine::Core {

namespace Timers {
class TimerCore;
}

/// Owns one timer of a TimerService: destroying or overwriting the handle cancels it. It may outlive the service.
/// Every member is thread-safe except moving and destroying.
class [[nodiscard("dropping a Timer cancels it")]] Timer {
public:
    using Duration = std::chrono::steady_clock::duration;
    using TimePoint = std::chrono::steady_clock::time_point;
    using WorkFunction = std::function<void()>;

    /// A handle that is not valid.
    Timer() = default;
    ~Timer() { invalidate(); }

    Timer(Timer&& other) noexcept = default;
    Timer& operator=(Timer&& other) noexcept;
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;

    /// Cancels the timer, and returns whether that prevented a run. A run that has begun goes on and is not awaited.
    /// It may be called again, and from any callback.
    bool invalidate() noexcept;

    /// True until the timer is cancelled or its only run has ended.
    bool isValid() const noexcept;

    Duration getInterval() const noexcept { return _interval; }
    bool isRepeating() const noexcept { return _repeating; }

private:
    friend class TimerService;

    std::shared_ptr<Timers::TimerCore> _core;  // null in an empty handle
    int64_t _id = 0;
    Duration _interval{};
    bool _repeating = false;
};

}  // namespace EntropyEngine::Core
