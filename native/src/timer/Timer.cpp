#include "Timer.h"

#include <utility>

#include "timer/TimerCore.h"

namespace EntropyEngine::Core {

Timer& Timer::operator=(Timer&& other) noexcept {
    if (this == &other) return *this;
    const Timer replaced(std::move(*this));  // cancelled last, as its work may own `other`
    _core = std::move(other._core);
    _id = other._id;
    _interval = other._interval;
    _repeating = other._repeating;
    return *this;
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the timer that the handle owns
bool Timer::invalidate() noexcept {
    return _core && _core->cancel(_id) != Timers::TimerCore::kWasOver;
}

bool Timer::isValid() const noexcept {
    return _core && _core->isActive(_id);
}

}  // namespace EntropyEngine::Core
