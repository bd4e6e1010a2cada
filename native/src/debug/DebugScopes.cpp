#include "DebugScopes.h"

#include <utility>

#include "Logger.h"
#include "core/Failures.h"

namespace EntropyEngine::Core::Debug {

ScopedTimer::ScopedTimer(std::string name) : _name(std::move(name)), _start(std::chrono::steady_clock::now()) {}

ScopedTimer::~ScopedTimer() {
    const auto micros = static_cast<uint64_t>(getDuration() * 1000);
    callAndReport("A scope timer", [&] {
        ENTROPY_LOG_DEBUG_CAT("Performance", _name + " took " + std::to_string(micros / 1000) + "." +
                                                 std::to_string(1000 + micros % 1000).substr(1) + " ms");
    });
}

double ScopedTimer::getDuration() const noexcept {
    return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - _start).count();
}

ScopeTracer::ScopeTracer(const std::string& name) : _farewell("Leaving " + name) {
    ENTROPY_LOG_TRACE_CAT("Scope", "Entering " + name);
}

ScopeTracer::~ScopeTracer() {
    ENTROPY_LOG_TRACE_CAT("Scope", _farewell);
}

}  // namespace EntropyEngine::Core::Debug
