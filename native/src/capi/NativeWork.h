#pragma once

#include <functional>

#include "entropy/host/task.h"

namespace EntropyEngine::Core::CApi {

/// A function that calls `task(argument)`. The pin, if any, is in use for as long as a copy of it exists.
/// Throws std::invalid_argument if `task` is null.
std::function<void()> nativeWork(entropy_task task, void* argument, entropy_pin* pin);

}  // namespace EntropyEngine::Core::CApi
