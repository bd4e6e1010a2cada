#pragma once

#include <exception>
#include <string>
#include <string_view>
#include <utility>

namespace EntropyEngine::Core {

/// The last resort for an exception that a callback threw and nobody can receive. `source` names the callback.
/// The global logger gets it at Error, in the category "Callback".
void reportFailure(std::string_view source, const std::exception_ptr& failure) noexcept;

/// Calls `callback`, and gives what it throws to reportFailure.
template <typename Callback>
void callAndReport(std::string_view source, Callback&& callback) noexcept {
    try {
        std::forward<Callback>(callback)();
    } catch (...) {
        reportFailure(source, std::current_exception());
    }
}

/// `SOURCE threw: MESSAGE`.
std::string describeFailure(std::string_view source, const std::exception_ptr& failure);

}  // namespace EntropyEngine::Core
