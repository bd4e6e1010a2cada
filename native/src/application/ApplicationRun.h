#pragma once

#include <exception>
#include <memory>

#include "EntropyApplication.h"
#include "WorkService.h"
#include "application/LoopControl.h"
#include "application/StepClock.h"

namespace EntropyEngine::Core {

/// One call of EntropyApplication::run(): launch, loop and shutdown. It owns none of its arguments.
class ApplicationRun {
public:
    ApplicationRun(EntropyServiceRegistry& services, EntropyAppDelegate& delegate, LoopControl& control,
                   const EntropyApplicationConfig& config, const std::optional<FixedStep>& fixedStep)
        : _services(services), _delegate(delegate), _control(control), _config(config), _fixedStep(fixedStep) {}

    /// Throws what kept a service from loading or starting, once the others are shut down.
    void execute();

private:
    void launchAndLoop();
    void addMissingServices();
    void connectTimers(Concurrency::WorkService& work);
    void bringUp(ServiceState target);
    void remember(const EntropyServiceRegistry::ServiceList& order);
    void loop(Concurrency::WorkService& work);
    void frame();
    void shutDown();
    void bringDown(ServiceState target);

    /// Runs the action and says whether it returned. If not, the delegate is told and the run fails.
    template <typename Action>
    bool attempt(const Action& action) noexcept;

    EntropyServiceRegistry& _services;
    EntropyAppDelegate& _delegate;
    LoopControl& _control;
    const EntropyApplicationConfig& _config;
    const std::optional<FixedStep>& _fixedStep;
    StepClock _steps;
    EntropyServiceRegistry::ServiceList _added;
    EntropyServiceRegistry::ServiceList _order;  // every service this run has seen, dependencies first
    bool _delegateLaunched = false;
};

}  // namespace EntropyEngine::Core
