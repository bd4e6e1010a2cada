#pragma once

#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "EntropyService.h"
#include "RefObject.h"
#include "Timer.h"
#include "WorkContractGroup.h"
#include "WorkService.h"

namespace EntropyEngine::Core {

/// Runs work after a delay, once or repeatedly, on a WorkService's workers or in its main-thread lane.
///
/// It has no thread and does not poll: a sleeping worker wakes at the next deadline. Setting and cancelling take
/// constant time. A timer is never early, and the due timers of a lane start in deadline order. Thread-safe.
class TimerService : public EntropyService {
public:
    struct Config {
        /// Slots for timers that are due and have not started. More queue up, so this does not limit the timers.
        size_t workContractGroupSize = 1024;

        /// Replaces the steady clock, and may be called on any thread. Timers then become due only in
        /// processReadyTimers(), so a test or a simulation decides how time passes.
        std::function<Timer::TimePoint()> clock;

        /// Receives what timers throw. By default it is logged.
        std::function<void(std::exception_ptr)> errorHandler;
    };

    TimerService();

    /// Throws std::invalid_argument unless the group size is between 1 and WorkContractGroup::kMaxCapacity.
    explicit TimerService(const Config& config);

    /// Stops the service.
    ~TimerService() override;

    void load() override;

    /// Adds the timers' group to `workService`, after which timers can be scheduled. Either service may be destroyed
    /// first. Throws std::logic_error before load(), or while the group is in another WorkService.
    void setWorkService(Concurrency::WorkService* workService);

    /// After stop(), rejoins the WorkService.
    void start() override;

    /// Cancels every timer, removes the group, and awaits running timers unless called from one.
    void stop() override;

    /// Stops, and forgets the WorkService.
    void unload() override;

    /// Runs `work` after `interval`. If `repeating`, it runs again at each multiple of `interval`, never overlaps
    /// itself, skips the beats that it missed, and goes on after throwing.
    ///
    /// Throws std::invalid_argument for empty work, a negative interval, or a repeating one of zero, and
    /// std::logic_error without a WorkService or after stop().
    Timer scheduleTimer(std::chrono::steady_clock::duration interval, Timer::WorkFunction work, bool repeating = false,
                        Concurrency::ExecutionType executionType = Concurrency::ExecutionType::AnyThread);

    /// Schedules the timers that are due, and returns how many. Workers and the pump do this by themselves unless the
    /// clock is injected.
    size_t processReadyTimers();

    /// The number of timers that are neither cancelled nor finished.
    size_t getActiveTimerCount() const;

    const char* id() const override { return "com.entropy.core.timers"; }
    const char* name() const override { return "TimerService"; }
    TypeSystem::TypeID typeId() const override { return TypeSystem::createTypeId<TimerService>(); }
    std::vector<TypeSystem::TypeID> dependsOnTypes() const override;
    std::vector<std::string> dependsOn() const override { return {"com.entropy.core.work"}; }
    const char* className() const override { return "TimerService"; }

private:
    std::shared_ptr<Timers::TimerCore> core() const;
    void join(const std::shared_ptr<Concurrency::ServiceCore>& workers);

    const Config _config;

    mutable std::recursive_mutex _mutex;  // guards the rest; recursive because joining calls the clock and a scheduler
    bool _loaded = false;
    std::weak_ptr<Concurrency::ServiceCore> _workers;
    RefObject<Concurrency::WorkContractGroup> _group;  // both null while stopped
    std::shared_ptr<Timers::TimerCore> _core;
};

}  // namespace EntropyEngine::Core
