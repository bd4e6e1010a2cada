#include "application/ApplicationRun.h"

#include <algorithm>
#include <stdexcept>

#include "TimerService.h"
#include "application/TerminationSignals.h"
#include "core/Failures.h"

namespace EntropyEngine::Core {

template <typename Action>
bool ApplicationRun::attempt(const Action& action) noexcept {
    try {
        action();
        return true;
    } catch (...) {
        _control.fail();
        callAndReport("didCatchUnhandledException",
                      [&] { _delegate.didCatchUnhandledException(std::current_exception()); });
        return false;
    }
}

void ApplicationRun::execute() {
    try {
        launchAndLoop();
    } catch (...) {
        shutDown();
        throw;
    }
    shutDown();
}

void ApplicationRun::launchAndLoop() {
    addMissingServices();
    bringUp(ServiceState::Loaded);
    _delegateLaunched = true;
    if (!attempt([this] { _delegate.willFinishLaunching(); })) {
        return;
    }
    bringUp(ServiceState::Loaded);
    const auto work = _services.get<Concurrency::WorkService>();
    if (!work) {
        throw std::logic_error("the application's WorkService was unregistered while it launched");
    }
    connectTimers(*work);
    bringUp(ServiceState::Started);
    attempt([&] {
        _delegate.didFinishLaunching();
        loop(*work);
    });
}

void ApplicationRun::addMissingServices() {
    if (!_services.has<Concurrency::WorkService>()) {
        _added.push_back(std::make_shared<Concurrency::WorkService>(_config.workerThreads));
    }
    if (!_services.has<TimerService>()) {
        _added.push_back(std::make_shared<TimerService>());
    }
    for (const auto& service : _added) {
        _services.registerService(service);
    }
}

void ApplicationRun::connectTimers(Concurrency::WorkService& work) {
    const auto timers = _services.get<TimerService>();
    if (timers && EntropyServiceRegistry::isDue(*timers, ServiceState::Started)) {
        timers->setWorkService(&work);
    }
}

void ApplicationRun::bringUp(ServiceState target) {
    const auto order = _services.dependencyOrder();
    remember(order);
    for (const auto& service : order) {
        if (_services.isValid(service.get()) && EntropyServiceRegistry::isDue(*service, target)) {
            EntropyServiceRegistry::advance(*service, target);
        }
    }
}

void ApplicationRun::remember(const EntropyServiceRegistry::ServiceList& order) {
    // Those that have left the registry go last: nothing that is still in it can depend on them.
    std::erase_if(_order, [&](const auto& service) { return std::ranges::find(order, service) != order.end(); });
    _order.insert(_order.begin(), order.begin(), order.end());
}

void ApplicationRun::loop(Concurrency::WorkService& work) {
    using Turn = LoopControl::Turn;
    _control.begin(_config.mainLoopInterval, LoopControl::Clock::now());
    if (_fixedStep) {
        _steps.begin(_fixedStep->step, _fixedStep->maxUpdatesPerFrame, StepClock::Clock::now());
    }
    while (true) {
        switch (_control.nextTurn(LoopControl::Clock::now())) {
            case Turn::Exit:
                return;
            case Turn::AskToTerminate:
                if (_delegate.shouldTerminate()) {
                    _control.terminate(0);
                } else {
                    TerminationSignals::dismiss();
                }
                break;
            case Turn::Frame:
                work.executeMainThreadWork(LoopControl::kPumpLimit);
                frame();
                break;
            case Turn::Sleep:
                if (work.waitForMainThreadWork(_control.sleepTime(LoopControl::Clock::now()))) {
                    work.executeMainThreadWork(LoopControl::kPumpLimit);
                }
                break;
        }
    }
}

void ApplicationRun::frame() {
    if (!_fixedStep) {
        return _delegate.mainLoop();
    }
    for (uint32_t due = _steps.stepsDue(StepClock::Clock::now()); due > 0; --due) {
        _fixedStep->update();
    }
    _delegate.mainLoop();
    _fixedStep->render(_steps.remainder());
}

void ApplicationRun::shutDown() {
    if (_delegateLaunched) {
        attempt([this] { _delegate.willTerminate(); });
    }
    try {
        remember(_services.dependencyOrder());
    } catch (...) {  // NOLINT(bugprone-empty-catch): with no order left, that of the launch still holds
    }
    bringDown(ServiceState::Stopped);
    bringDown(ServiceState::Unloaded);
    for (const auto& service : _added) {
        if (_services.isValid(service.get())) {
            _services.unregisterService(service->typeId());
        }
    }
}

void ApplicationRun::bringDown(ServiceState target) {
    for (auto service = _order.rbegin(); service != _order.rend(); ++service) {
        if (EntropyServiceRegistry::isDue(**service, target)) {
            attempt([&] { EntropyServiceRegistry::advance(**service, target); });
        }
    }
}

}  // namespace EntropyEngine::Core
