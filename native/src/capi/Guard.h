#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

#include "capi/VectorState.h"
#include "core/ThreadContext.h"
#include "core/WaitPoint.h"
#include "entropy/host/base.h"

namespace EntropyEngine::Core::CApi {

/// Records `message` for entropy_last_error and returns `status`.
entropy_status fail(entropy_status status, std::string_view message) noexcept;

/// Call inside a catch block: records the exception's message and returns its status.
entropy_status failWithCurrentException() noexcept;

/// Runs `body` and turns an exception into a status. Gives ENTROPY_OK if `body` returns void, else its result, which
/// must not be negative: int64_t if it is that wide, otherwise entropy_status.
template <typename Body>
auto guarded(Body&& body) noexcept {
    using Value = std::invoke_result_t<Body>;
    using Sized = std::conditional_t<std::is_void_v<Value>, entropy_status, Value>;
    using Result = std::conditional_t<sizeof(Sized) == sizeof(int64_t), int64_t, entropy_status>;
    clearVectorState();
    try {
        if constexpr (std::is_void_v<Value>) {
            body();
            return Result{ENTROPY_OK};
        } else {
            return static_cast<Result>(body());
        }
    } catch (...) {
        return Result{failWithCurrentException()};
    }
}

/// guarded() for an entry point that may call into Java: with too little stack it refuses before changing anything.
template <typename Body>
auto guardedWithCallbacks(Body&& body) noexcept -> decltype(guarded(body)) {
    if (!ThreadContext::current().hasStackForHost()) return ENTROPY_ERROR_STACK;
    return guarded(body);
}

/// Throws std::invalid_argument that names `what` if `pointer` is null.
template <typename T>
T* required(T* pointer, const char* what) {
    if (pointer == nullptr) throw std::invalid_argument(std::string(what) + " is null");
    return pointer;
}

/// A copy that the caller of the C function owns and gives to entropy_string_free; null if memory ran out.
char* handOver(std::string_view text) noexcept;

/// guarded() for an entry point that hands over the text that `body` returns. Null if that throws.
template <typename Body>
char* guardedText(Body&& body) noexcept {
    char* text = nullptr;
    guarded([&] { text = handOver(body()); });
    return text;
}

inline entropy_wait_point* toC(WaitPoint& point) noexcept {
    return reinterpret_cast<entropy_wait_point*>(&point);
}

}  // namespace EntropyEngine::Core::CApi
