#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "EntropyServiceRegistry.h"

namespace EntropyEngine::Core {

class LoopControl;

struct EntropyApplicationConfig {
    /// For the WorkService that run() adds; 0 is one per core.
    uint32_t workerThreads = 0;
    /// How long after a termination signal the process is ended by force.
    std::chrono::milliseconds shutdownDeadline{3000};
    /// From one mainLoop() to the next. With 0 the loop never sleeps, for a delegate that paces itself.
    std::chrono::nanoseconds mainLoopInterval{1'000'000'000 / 60};
    /// Turn this off in a host that owns the signals, such as a JVM.
    bool installSignalHandlers = true;
};

/// An application's own code. Every member is called on the thread that called EntropyApplication::run().
class EntropyAppDelegate {
public:
    virtual ~EntropyAppDelegate() = default;

    /// The services are loaded. Any registered here are loaded next, and start with the others.
    virtual void willFinishLaunching() {}

    /// The services are started.
    virtual void didFinishLaunching() {}

    /// One frame, after the main-thread work that is ready.
    virtual void mainLoop() {}

    /// Answers a signal or requestTermination(). The shutdown deadline is already running, and false cancels it.
    virtual bool shouldTerminate() { return true; }

    /// The services still run. Called whenever willFinishLaunching() was.
    virtual void willTerminate() {}

    /// Told what another of these members, or a service's stop or unload, threw. Logs it unless overridden.
    virtual void didCatchUnhandledException(std::exception_ptr failure);
};

/// A simulation that advances in steps of one length, whatever the frame rate.
struct FixedStep {
    std::chrono::nanoseconds step{1'000'000'000 / 60};
    /// Steps beyond this many in one frame are given up, so a simulation that cannot keep up slows down.
    uint32_t maxUpdatesPerFrame = 5;
    /// Advances by one step.
    std::function<void()> update;
    /// Draws a frame, given how much of the next step has passed, from 0 up to 1.
    std::function<void(double)> render;
};

/// The process's services and main loop. Every member is thread-safe.
class EntropyApplication {
public:
    static EntropyApplication& shared();

    /// Throws std::invalid_argument for a negative time or too many threads, and std::logic_error during run().
    void configure(const EntropyApplicationConfig& config);

    /// The delegate, which may be null, must outlive run(). Throws std::logic_error during run().
    void setDelegate(EntropyAppDelegate* delegate);

    /// Has each frame take the steps that are due, call the delegate's mainLoop(), and render. std::nullopt removes the
    /// simulation. What it throws is treated as the delegate's. Throws std::invalid_argument unless both numbers are
    /// positive and both functions are set, and std::logic_error during run().
    void setFixedStep(std::optional<FixedStep> simulation);

    EntropyServiceRegistry& getServices() noexcept { return _services; }

    /// Adds a WorkService and a TimerService for this run if they are absent, loads and starts the services, loops
    /// until terminated, then stops and unloads them. It may be called again afterwards.
    ///
    /// Returns the code given to terminate(), or 1 in place of 0 if the delegate was told of an exception. If a service
    /// cannot be loaded or started, shuts down the others and rethrows. Throws std::logic_error if already running.
    int run();

    /// Ends the loop after the current frame or batch of work. The first code counts. Between runs, it ends the next.
    void terminate(int code) noexcept;

    /// Asks the delegate's shouldTerminate(), as a first signal does, but sets no deadline.
    void requestTermination() noexcept;

    bool isRunning() const;

private:
    EntropyApplication();
    ~EntropyApplication();

    void requireIdle() const;

    EntropyServiceRegistry _services;
    const std::unique_ptr<LoopControl> _control;
    mutable std::mutex _mutex;  // guards the members below; the first three are constant while _running
    EntropyApplicationConfig _config;
    EntropyAppDelegate* _delegate = nullptr;  // not owned
    std::optional<FixedStep> _fixedStep;
    bool _running = false;
};

}  // namespace EntropyEngine::Core
