#pragma once

#include "entropy/base.h"

namespace EntropyEngine::Core::CApi {

/// The argument of a C function, which is disposed of with this object. A call that fails leaves `dispose` null, so the
/// argument is then still the caller's.
struct OwnedArgument {
    explicit OwnedArgument(void* argument, entropy_task disposer = nullptr) noexcept
        : value(argument), dispose(disposer) {}
    OwnedArgument(const OwnedArgument&) = delete;
    OwnedArgument& operator=(const OwnedArgument&) = delete;
    ~OwnedArgument() {
        if (dispose != nullptr) dispose(value);
    }

    void* value;
    entropy_task dispose;
};

}  // namespace EntropyEngine::Core::CApi
