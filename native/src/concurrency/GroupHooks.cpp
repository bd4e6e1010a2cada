#include "concurrency/GroupHooks.h"

#include "core/Failures.h"

namespace EntropyEngine::Core::Concurrency {

void GroupHooks::report(std::string_view source, const std::exception_ptr& failure) const noexcept {
    bool handled = false;
    errorHandlers.forEach([&](const auto& handler) {
        callAndReport("an error handler", [&] {
            handler(failure);
            handled = true;
        });
    });
    if (!handled) reportFailure(source, failure);
}

void GroupHooks::tellProvider(ProviderEvent event) const noexcept {
    providers.forEach([&](const auto& tell) { callGuarded("a concurrency provider", [&] { tell(event); }); });
}

void GroupHooks::clear() noexcept {
    capacity.clear();
    deferrals.clear();
    queuedElsewhere.clear();
    closed.clear();
    providers.clear();
    errorHandlers.clear();
}

}  // namespace EntropyEngine::Core::Concurrency
