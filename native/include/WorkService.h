#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "EntropyService.h"
#include "IConcurrencyProvider.h"
#include "IWorkScheduler.h"
#include "WorkContractTypes.h"

namespace EntropyEngine::Core::Concurrency {

class ServiceCore;

/// Worker threads that run the AnyThread work of the groups added to it. Every member is thread-safe.
class WorkService : public EntropyService, public IConcurrencyProvider {
public:
    struct Config {
        uint32_t threadCount = 0;  ///< 0 is one per core
        size_t maxSoftFailureCount =
            5;                        ///< empty picks, each followed by a spin of about 10 µs, before a worker sleeps
        size_t failureSleepTime = 1;  ///< nanoseconds asleep before asking again a scheduler that declined work
        IWorkScheduler::Config schedulerConfig;  ///< for the default scheduler
        uint32_t backgroundThreadCount = 0;  ///< the most workers in background work; 0 is all but one, or the only one
    };

    /// OutOfSpace is never returned: a service takes any number of groups.
    enum class GroupOperationStatus : uint32_t { Added, Removed, OutOfSpace, Exists, NotFound };

    struct MainThreadWorkResult {
        size_t contractsExecuted = 0;
        size_t groupsWithWork = 0;
        bool moreWorkAvailable = false;
    };

    static constexpr uint32_t kMaxThreads = 4096;

    /// A null scheduler means AdaptiveRankingScheduler. Throws std::invalid_argument above kMaxThreads.
    explicit WorkService(const Config& config, std::shared_ptr<IWorkScheduler> scheduler = nullptr);
    explicit WorkService(uint32_t threadCount = 0);

    /// Stops, and detaches every group. The groups stay usable.
    ~WorkService() override;

    /// Starts a worker, and more as they are needed, first awaiting those of an earlier start. Does nothing if running.
    void start() override;

    /// requestStop(), then waitForStop() unless called by a worker. Running bodies finish and queued work stays.
    void stop() override;
    void requestStop();

    /// Blocks until the workers have ended. Throws std::logic_error if called by one.
    void waitForStop();
    bool isRunning() const noexcept;

    /// Retains the group and replaces its provider. Throws std::logic_error if another service has it.
    GroupOperationStatus addWorkContractGroup(WorkContractGroup* group);

    /// The same with a priority, which otherwise is Normal. A group that is here already keeps the one it has.
    GroupOperationStatus addWorkContractGroup(WorkContractGroup* group, Priority priority);

    /// Detaches the group, awaits what the workers are running of it (unless called from that work) and releases it.
    GroupOperationStatus removeWorkContractGroup(WorkContractGroup* group);

    /// Removes every group and resets the scheduler.
    void clear();
    size_t getWorkContractGroupCount() const noexcept;

    /// Runs MainThread work on the caller, group by group in the order added. Needs no start().
    MainThreadWorkResult executeMainThreadWork(size_t maxContracts = SIZE_MAX);
    size_t executeMainThreadWork(WorkContractGroup* group, size_t maxContracts = SIZE_MAX);
    bool hasMainThreadWork() const noexcept;

    /// Sleeps until a group that is not stopped has MainThread work, or the timeout. Returns whether there is some.
    bool waitForMainThreadWork(std::chrono::nanoseconds timeout);

    size_t getThreadCount() const noexcept;
    size_t getSoftFailureCount() const noexcept;
    size_t getFailureSleepTime() const noexcept;

    /// These return the new value.
    size_t setSoftFailureCount(size_t count) noexcept;
    size_t setFailureSleepTime(size_t nanoseconds) noexcept;

    void notifyWorkAvailable(WorkContractGroup* group) override;
    void notifyGroupDestroyed(WorkContractGroup* group) override;

    const char* id() const override { return "com.entropy.core.work"; }
    const char* name() const override { return "WorkService"; }
    TypeSystem::TypeID typeId() const override { return TypeSystem::createTypeId<WorkService>(); }
    const char* className() const override { return "WorkService"; }

private:
    friend const std::shared_ptr<ServiceCore>& coreOf(const WorkService& service) noexcept;

    std::shared_ptr<ServiceCore> _core;  // never null; workers share it, so a task may destroy the service
};

}  // namespace EntropyEngine::Core::Concurrency
