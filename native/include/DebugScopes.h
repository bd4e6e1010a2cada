#pragma once

#include <chrono>
#include <string>

namespace EntropyEngine::Core::Debug {

/// Logs `NAME took 1.234 ms` when it is destroyed, at Debug in the category "Performance".
class ScopedTimer {
public:
    [[nodiscard]] explicit ScopedTimer(std::string name);
    ScopedTimer(const ScopedTimer&) = delete;
    ScopedTimer& operator=(const ScopedTimer&) = delete;
    ~ScopedTimer();

    /// Milliseconds since construction.
    double getDuration() const noexcept;

private:
    std::string _name;
    std::chrono::steady_clock::time_point _start;
};

/// Logs `Entering NAME` now and `Leaving NAME` when it is destroyed, at Trace in the category "Scope".
class ScopeTracer {
public:
    [[nodiscard]] explicit ScopeTracer(const std::string& name);
    ScopeTracer(const ScopeTracer&) = delete;
    ScopeTracer& operator=(const ScopeTracer&) = delete;
    ~ScopeTracer();

private:
    std::string _farewell;
};

}  // namespace EntropyEngine::Core::Debug
