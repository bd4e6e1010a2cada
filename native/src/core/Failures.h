#pragma once

#include <exception>
#include <string_view>

namespace EntropyEngine::Core {

/// The last resort for an exception that a callback threw and nobody can receive. `source` names the callback.
void reportFailure(std::string_view source, const std::exception_ptr& failure) noexcept;

}  // namespace EntropyEngine::Core
