#pragma once

#include <cstdint>
#include <limits>

namespace EntropyEngine::Core {

/// A call into the language that hosts the core.
///
/// It never throws. Hold no lock while calling it: the receiver runs user code, which may use the library.
struct HostCallback {
    using Function = int64_t (*)(uint64_t context, int32_t kind, int64_t a, int64_t b);

    /// The result when the receiver is gone or threw.
    static constexpr int64_t kFailed = std::numeric_limits<int64_t>::min();

    Function function = nullptr;
    uint64_t context = 0;

    int64_t operator()(int32_t kind, int64_t a = 0, int64_t b = 0) const noexcept {
        return function(context, kind, a, b);
    }
    explicit operator bool() const noexcept { return function != nullptr; }
    bool operator==(const HostCallback&) const = default;
};

}  // namespace EntropyEngine::Core
