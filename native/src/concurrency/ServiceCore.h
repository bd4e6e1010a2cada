#pragma once

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "WorkService.h"
#include "concurrency/Roster.h"
#include "concurrency/WorkerGate.h"
#include "core/Published.h"

namespace EntropyEngine::Core::Concurrency {

/// The state of a WorkService, shared with its workers. No member waits for a task unless its name says "await".
/// Atomics are seq_cst unless marked.
class ServiceCore : public std::enable_shared_from_this<ServiceCore> {
public:
    /// The calls that the host gets besides the gate's: (worker number, Worker*). It starts a thread that takes the
    /// worker's steps, and returns 0. The first is for the worker that start() needs, and the others may be done
    /// without.
    static constexpr int32_t kLaunchFirstWorker = 1;
    static constexpr int32_t kLaunchWorker = 2;
    /// (kRelayNumber, opening): the same for a thread that calls serveRelay().
    static constexpr int32_t kLaunchRelay = 3;
    /// In these calls the native-only workers have the numbers below this.
    static constexpr int64_t kRelayNumber = -1;

    ServiceCore(const WorkService::Config& config, std::shared_ptr<IWorkScheduler> scheduler,
                IConcurrencyProvider* owner);
    ~ServiceCore();

    /// Set once, before the service is shared. Without a host, workers are std::threads.
    void setHost(HostCallback host) noexcept { _host = host; }
    const HostCallback& host() const noexcept { return _host; }

    /// Likewise. Adds workers that run only native work and never enter the host.
    void addNativeWorkers(uint32_t count);
    void serveRelay(uint64_t opening) noexcept { _gate->relay()->serve(opening); }

    uint32_t threadCount() const noexcept { return std::max(1U, _size.load()); }

    /// Sets the number of workers, at any time. Surplus ones end after their task. With 0 there is one, which ends
    /// whenever it has neither work nor a deadline.
    void resize(uint32_t size);
    bool keepsIdleWorkers() const noexcept { return _size.load() != 0; }

    WorkerGate& gate() const noexcept { return *_gate; }
    IWorkScheduler& scheduler() const noexcept { return *_scheduler; }

    /// Changes after the roster has, and at a request to stop.
    uint64_t revision() const noexcept { return _revision.load(); }
    std::shared_ptr<const Roster> roster() const noexcept { return _roster.load(); }

    /// Signalled when a worker ends, or ends a run.
    WaitPoint& changes() noexcept { return _changes; }

    /// False while workers of an earlier start are left. Throws std::logic_error if closed, or if the caller is one.
    bool tryStart();

    /// Starts the worker for a berth, or else gives that back.
    bool tryLaunch(WorkerGate::Berth& berth) noexcept;
    void workerEnded(WorkerGate::Berth& berth) noexcept;
    void requestStop() noexcept;
    bool hasWorkers() const noexcept {
        return _gate->workersAlive() != 0 || (_nativeGate && _nativeGate->workersAlive() != 0);
    }
    uint64_t starts() const noexcept { return _starts.load(); }
    bool isOwnWorker() const noexcept;
    void awaitWorkers();

    /// Requests a stop, and refuses later starts and groups.
    void close() noexcept;

    /// Gives false if the group is here already. `displaced` gets the provider that the group had.
    bool attach(WorkContractGroup& group, Priority priority, std::shared_ptr<HookActivity>* displaced = nullptr);

    /// Null if the group is not here. Workers claim nothing of it afterwards.
    std::shared_ptr<Membership> detach(GroupCore& group) noexcept;

    /// Detaches every group and resets the scheduler. Returns the roster that was.
    std::shared_ptr<const Roster> detachAll() noexcept;

    /// detach(), then awaits the workers and releases the group. False if it is not here.
    bool removeAndAwait(GroupCore& group);
    void awaitAndRelease(Membership& detached);

    /// Whether no worker runs a detached group's work. Always true inside that work, which could not wait for itself.
    bool hasLeft(const GroupCore& group) const noexcept;

    /// Returns once no scheduler call can see a group that was detached before.
    void awaitPicks() const noexcept;

    WorkService::MainThreadWorkResult pump(size_t limit) noexcept;
    bool hasMainThreadWork() const noexcept;

    /// Whether a pump would run something; unlike hasMainThreadWork(), this leaves out stopped groups.
    bool canPump() const noexcept { return roster()->firstBusy(ExecutionType::MainThread) != nullptr; }

    /// Checks the deferrals of the groups whose deadline has come.
    void serveDeadlines() noexcept { serveDeadlines(*_gate); }
    void serveDeadlines(WorkerGate& watcher) noexcept;

    // Relaxed: tuning that workers may notice late.
    std::atomic<size_t> softFailureCount;
    std::atomic<size_t> failureSleepTime;

private:
    void publish(std::vector<std::shared_ptr<Membership>> members);
    /// Gives what it threw, for reportSchedulerFailure() once the lock is gone.
    [[nodiscard]] std::exception_ptr tellScheduler() noexcept;
    static void reportSchedulerFailure(const std::exception_ptr& failure) noexcept;
    void launch(WorkerGate::Berth& berth, int32_t call);
    void launchNativeWorkers();
    int32_t backgroundThreadCount() const noexcept;
    void revise() noexcept;
    void endThreads() noexcept;

    std::atomic<uint64_t> _revision{1};
    std::atomic<bool> _closed{false};
    WorkerGate::Lease _gate = WorkerGate::lease();
    WorkerGate::Lease _nativeGate;  // null without native-only workers
    std::atomic<uint32_t> _size;    // written under _lifeMutex
    uint32_t _backgroundSize;       // 0 follows the size
    uint32_t _nativeSize = 0;
    std::shared_ptr<IWorkScheduler> _scheduler;
    IConcurrencyProvider* _owner;  // only handed to groups, which it detaches before it dies
    HostCallback _host;
    alignas(64) WaitPoint _changes;

    std::recursive_mutex _rosterMutex;  // excludes writers; recursive because the scheduler is told under it
    Published<Roster> _roster;

    std::recursive_mutex _lifeMutex;  // guards _threads and starts; recursive because the host launches
                                      // the first worker under it
    std::vector<std::thread> _threads;
    std::atomic<uint64_t> _starts{0};
    std::atomic<bool> _launchHasFailed{false};  // only the first failure is reported, as every post tries again
};

const std::shared_ptr<ServiceCore>& coreOf(const WorkService& service) noexcept;

}  // namespace EntropyEngine::Core::Concurrency
