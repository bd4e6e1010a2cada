#include "EntropyApplication.h"

#include <optional>
#include <stdexcept>
#include <string>

#include "application/ApplicationRun.h"
#include "application/TerminationSignals.h"
#include "core/Failures.h"

namespace EntropyEngine::Core {

// NOLINTNEXTLINE(performance-unnecessary-value-param): overrides may keep it
void EntropyAppDelegate::didCatchUnhandledException(std::exception_ptr failure) {
    reportFailure("The application", failure);
}

EntropyApplication::EntropyApplication() : _control(std::make_unique<LoopControl>()) {}

EntropyApplication::~EntropyApplication() = default;

EntropyApplication& EntropyApplication::shared() {
    static auto* const application = new EntropyApplication;
    return *application;
}

void EntropyApplication::configure(const EntropyApplicationConfig& config) {
    if (config.shutdownDeadline.count() < 0 || config.mainLoopInterval.count() < 0) {
        throw std::invalid_argument("shutdownDeadline and mainLoopInterval must not be negative");
    }
    if (config.workerThreads > Concurrency::WorkService::kMaxThreads) {
        throw std::invalid_argument("workerThreads must be at most " +
                                    std::to_string(Concurrency::WorkService::kMaxThreads));
    }
    const std::lock_guard lock(_mutex);
    requireIdle();
    _config = config;
}

void EntropyApplication::setDelegate(EntropyAppDelegate* delegate) {
    const std::lock_guard lock(_mutex);
    requireIdle();
    _delegate = delegate;
}

void EntropyApplication::setFixedStep(std::optional<FixedStep> simulation) {
    if (simulation && (simulation->step.count() <= 0 || simulation->maxUpdatesPerFrame == 0)) {
        throw std::invalid_argument("step and maxUpdatesPerFrame must be positive");
    }
    if (simulation && (!simulation->update || !simulation->render)) {
        throw std::invalid_argument("the update or the render function is empty");
    }
    const std::lock_guard lock(_mutex);
    requireIdle();
    _fixedStep.swap(simulation);
}

int EntropyApplication::run() {
    {
        const std::lock_guard lock(_mutex);
        requireIdle();
        _running = true;
    }
    const auto finish = [this] {
        const std::lock_guard lock(_mutex);
        _running = false;
        return _control->finish();
    };
    try {
        std::optional<TerminationSignals> signals;
        if (_config.installSignalHandlers) {
            signals.emplace(*_control, _config.shutdownDeadline);
        }
        EntropyAppDelegate defaults;
        ApplicationRun(_services, _delegate != nullptr ? *_delegate : defaults, *_control, _config, _fixedStep)
            .execute();
    } catch (...) {
        finish();
        throw;
    }
    return finish();
}

void EntropyApplication::terminate(int code) noexcept {
    _control->terminate(code);
}

void EntropyApplication::requestTermination() noexcept {
    _control->requestTermination();
}

bool EntropyApplication::isRunning() const {
    const std::lock_guard lock(_mutex);
    return _running;
}

void EntropyApplication::requireIdle() const {
    if (_running) {
        throw std::logic_error("the application is running");
    }
}

}  // namespace EntropyEngine::Core
