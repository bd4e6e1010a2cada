#include "concurrency/ServiceCore.h"

#include <algorithm>
#include <cassert>
#include <stdexcept>
#include <string>
#include <system_error>

#include "WorkSchedulers.h"
#include "concurrency/ContractRun.h"
#include "concurrency/HostScheduler.h"
#include "concurrency/RunningScope.h"
#include "concurrency/Worker.h"
#include "core/Failures.h"
#include "core/ProcessorCount.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

uint32_t resolveThreadCount(uint32_t requested) {
    if (requested > WorkService::kMaxThreads) {
        throw std::invalid_argument("thread count " + std::to_string(requested) + " is above the limit of " +
                                    std::to_string(WorkService::kMaxThreads));
    }
    return requested != 0 ? requested : std::min(processorCount(), WorkService::kMaxThreads);
}

std::shared_ptr<IWorkScheduler> defaultScheduler(IWorkScheduler::Config config, uint32_t threadCount) {
    if (config.threadCount == 0) config.threadCount = threadCount;
    return std::make_shared<AdaptiveRankingScheduler>(config);
}

[[noreturn]] void throwNoThread() {
    throw std::system_error(std::make_error_code(std::errc::resource_unavailable_try_again),
                            "could not start a worker thread");
}

}  // namespace

ServiceCore::ServiceCore(const WorkService::Config& config, std::shared_ptr<IWorkScheduler> scheduler,
                         IConcurrencyProvider* owner)
    : softFailureCount(config.maxSoftFailureCount),
      failureSleepTime(config.failureSleepTime),
      _size(resolveThreadCount(config.threadCount)),
      _backgroundSize(config.backgroundThreadCount),
      _scheduler(scheduler ? std::move(scheduler) : defaultScheduler(config.schedulerConfig, threadCount())),
      _owner(owner) {}

// Threads are left only when a task destroyed the service, and then this runs on the last of them.
ServiceCore::~ServiceCore() {
    for (std::thread& thread : _threads) thread.detach();
}

bool ServiceCore::tryStart() {
    const std::lock_guard lock(_lifeMutex);
    if (_closed.load()) throw std::logic_error("the WorkService is closed");
    if (_gate->open.load()) return true;
    if (isOwnWorker()) throw std::logic_error("a worker that is stopping cannot start its WorkService again");
    if (hasWorkers()) return false;
    endThreads();
    _starts.fetch_add(1);
    _gate->backgroundPlaces.store(backgroundThreadCount());
    _gate->backgroundPlacesNotWaiting.store(backgroundThreadCount());
    try {
        launch(_gate->openFor(threadCount(), weak_from_this(), _host), kLaunchFirstWorker);
        if (_nativeGate) launchNativeWorkers();
    } catch (...) {
        requestStop();
        throw;
    }
    return true;
}

int32_t ServiceCore::backgroundThreadCount() const noexcept {
    const uint32_t count = _backgroundSize != 0 ? _backgroundSize : std::max(1U, threadCount() - 1);
    return static_cast<int32_t>(std::min(count, WorkService::kMaxThreads));
}

void ServiceCore::resize(uint32_t size) {
    assert(size <= WorkService::kMaxThreads);
    {
        const std::lock_guard lock(_lifeMutex);
        const uint32_t threadsBefore = threadCount();
        const int32_t placesBefore = backgroundThreadCount();
        _size.store(size);
        if (!_gate->open.load()) return;
        _gate->resizeBy(static_cast<int32_t>(threadCount() - threadsBefore));
        _gate->backgroundPlaces.fetch_add(backgroundThreadCount() - placesBefore);
        _gate->backgroundPlacesNotWaiting.fetch_add(backgroundThreadCount() - placesBefore);
        revise();
    }
    _gate->wakeAll();
    if (roster()->firstBusy(ExecutionType::AnyThread) != nullptr || _gate->hasUnwatchedDeadline()) {
        _gate->wakeOneIfNeeded();
    }
}

void ServiceCore::addNativeWorkers(uint32_t count) {
    _nativeSize = count;
    _nativeGate = WorkerGate::lease();
    _gate->pairWith(*_nativeGate);
}

// All at once, since none can be started during a collection.
void ServiceCore::launchNativeWorkers() {
    HostRelay& relay = *_gate->relay();
    const uint64_t opening = relay.open();
    if (_host(kLaunchRelay, kRelayNumber, static_cast<int64_t>(opening)) != 0) {
        relay.close();
        relay.serve(opening);
        throwNoThread();
    }
    for (auto* berth = &_nativeGate->openFor(_nativeSize, weak_from_this(), {}); berth != nullptr;
         berth = _nativeGate->enrolAnother()) {
        launch(*berth, kLaunchFirstWorker);
    }
}

// Gives the berth back if it throws.
void ServiceCore::launch(WorkerGate::Berth& berth, int32_t call) {
    try {
        auto worker = std::make_unique<Worker>(shared_from_this(), berth);
        if (!_host) {
            const std::lock_guard lock(_lifeMutex);
            _threads.emplace_back([worker = std::move(worker)] { worker->advance(0); });
            return;
        }
        const int64_t number = worker->isNativeOnly() ? kRelayNumber - 1 - berth.number : int64_t{berth.number};
        if (_host(call, number, reinterpret_cast<intptr_t>(worker.get())) != 0) throwNoThread();
        static_cast<void>(worker.release());  // the host's last step deletes it
    } catch (...) {
        workerEnded(berth);
        throw;
    }
}

bool ServiceCore::tryLaunch(WorkerGate::Berth& berth) noexcept {
    try {
        launch(berth, kLaunchWorker);
        return true;
    } catch (...) {
        if (!_host && !_launchHasFailed.exchange(true)) reportFailure("starting a worker", std::current_exception());
        return false;
    }
}

void ServiceCore::workerEnded(WorkerGate::Berth& berth) noexcept {
    berth.gate->leave(berth);
    _changes.signal();
}

void ServiceCore::revise() noexcept {
    _revision.fetch_add(1);
    const auto groups = roster();
    for (const auto& member : groups->members) member->core().endStretches();
}

void ServiceCore::requestStop() noexcept {
    {
        const std::lock_guard lock(_lifeMutex);
        _gate->shut();
        if (_nativeGate) _nativeGate->shut();
        revise();
        _gate->wakeAll();
        if (_nativeGate) {
            _nativeGate->wakeAll();
            _gate->relay()->close();
        }
    }
    const auto groups = roster();
    for (const auto& member : groups->members) member->core().roomPoint().signal();
}

bool ServiceCore::isOwnWorker() const noexcept {
    const Worker* worker = Worker::current();
    return worker != nullptr && &worker->gate() == _gate.get();
}

void ServiceCore::awaitWorkers() {
    if (isOwnWorker()) throw std::logic_error("a worker cannot wait for its own WorkService to stop");
    const uint64_t starts = _starts.load();
    _changes.waitUntil([&] { return !hasWorkers() || _starts.load() != starts; });
    const std::lock_guard lock(_lifeMutex);
    if (!hasWorkers()) endThreads();
}

void ServiceCore::endThreads() noexcept {
    for (std::thread& thread : _threads) thread.join();
    _threads.clear();
}

void ServiceCore::close() noexcept {
    {
        const std::lock_guard lock(_rosterMutex);
        _closed.store(true);
    }
    requestStop();
}

// The caller holds the old roster, so nothing is destroyed here.
void ServiceCore::publish(std::vector<std::shared_ptr<Membership>> members) {
    auto next = std::make_shared<Roster>();
    for (const auto& member : members) {
        next->groups.push_back(member->group());
        Roster::Level& level = next->levels[static_cast<size_t>(member->priority())];
        level.members.push_back(member.get());
        level.cores.push_back(&member->core());
    }
    next->members = std::move(members);
    static_cast<void>(_roster.exchange(std::move(next)));
    revise();
}

std::exception_ptr ServiceCore::tellScheduler() noexcept {
    try {
        _scheduler->notifyGroupsChanged(roster()->groups);
        return nullptr;
    } catch (...) {
        return std::current_exception();
    }
}

void ServiceCore::reportSchedulerFailure(const std::exception_ptr& failure) noexcept {
    try {
        if (failure) std::rethrow_exception(failure);
    } catch (const HostScheduler::HeldFailure& held) {
        held.report();
    } catch (...) {
        reportFailure("a scheduler", failure);
    }
}

std::shared_ptr<const Roster> ServiceCore::detachAll() noexcept {
    auto detached = roster();
    for (const auto& member : detached->members) detach(member->core());
    callAndReport("a scheduler", [this] { _scheduler->reset(); });
    return detached;
}

bool ServiceCore::attach(WorkContractGroup& group, Priority priority, std::shared_ptr<HookActivity>* displaced) {
    if (priority > Priority::Background)
        throw std::invalid_argument("the priority is not Urgent, Normal or Background");
    const std::shared_ptr<GroupCore> core = coreOf(group);
    std::exception_ptr failure;
    {
        const std::lock_guard lock(_rosterMutex);
        if (_closed.load()) throw std::logic_error("the WorkService is closed");
        const auto current = roster();
        if (current->find(*core) != nullptr) return false;
        auto members = current->members;
        members.push_back(std::make_shared<Membership>(group, priority, weak_from_this()));
        auto provider = core->join(*_gate, _owner, members.back());
        if (displaced != nullptr) *displaced = std::move(provider);
        try {
            publish(std::move(members));
        } catch (...) {
            core->leave();
            throw;
        }
        failure = tellScheduler();
    }
    if (core->host()) core->host()(GroupCore::MembershipChanged);
    _gate->wakeAt(core->nextDeadline());
    if (core->mayBeBusy()) _gate->wakeOneOfEachKind();
    _gate->mainThreadWork.signal();
    reportSchedulerFailure(failure);
    return true;
}

std::shared_ptr<Membership> ServiceCore::detach(GroupCore& group) noexcept {
    std::shared_ptr<Membership> member;
    std::shared_ptr<const Roster> old;  // outlives the lock, since dropping it may destroy groups
    std::exception_ptr failure;
    {
        const std::lock_guard lock(_rosterMutex);
        old = roster();
        const auto* found = old->find(group);
        if (found == nullptr) return nullptr;
        member = *found;
        auto members = old->members;
        std::erase(members, member);
        group.leave();
        publish(std::move(members));
        failure = tellScheduler();
    }
    if (group.host()) group.host()(GroupCore::MembershipChanged);
    group.roomPoint().signal();
    reportSchedulerFailure(failure);
    return member;
}

bool ServiceCore::removeAndAwait(GroupCore& group) {
    const std::shared_ptr<Membership> member = detach(group);
    if (member) awaitAndRelease(*member);
    return member != nullptr;
}

void ServiceCore::awaitAndRelease(Membership& detached) {
    _changes.waitUntil([&] { return hasLeft(detached.core()); });
    awaitPicks();
    detached.releaseGroup();
}

bool ServiceCore::hasLeft(const GroupCore& group) const noexcept {
    if (RunningScope::inside(group) || group.gate() == _gate.get()) return true;
    const auto runsIt = [&](const WorkerGate::Status& status) { return status.running.load() == &group; };
    return !_gate->anyStatus(runsIt) && !(_nativeGate && _nativeGate->anyStatus(runsIt));
}

void ServiceCore::awaitPicks() const noexcept {
    // Two schedulers' calls that each remove a group would wait for one another.
    if (isOwnWorker() && Worker::current()->picker().isPicking()) return;
    const uint64_t current = revision();
    const auto picksFromOlder = [current](const WorkerGate::Status& status) {
        const uint64_t seen = status.pickingRevision.load();
        return seen != 0 && seen < current;
    };
    while (_gate->anyStatus(picksFromOlder)) std::this_thread::yield();
}

WorkService::MainThreadWorkResult ServiceCore::pump(size_t limit) noexcept {
    const auto keepAlive = shared_from_this();  // a contract may destroy the service
    serveDeadlines();
    WorkService::MainThreadWorkResult result;
    const auto groups = roster();
    for (const auto& member : groups->members) {
        if (result.contractsExecuted == limit) break;
        GroupCore& group = member->core();
        if (group.gate() != _gate.get() || !group.hasReady(ExecutionType::MainThread)) continue;
        ++result.groupsWithWork;
        result.contractsExecuted +=
            ContractRun::drain(group, ExecutionType::MainThread, limit - result.contractsExecuted);
    }
    result.moreWorkAvailable = hasMainThreadWork();
    return result;
}

bool ServiceCore::hasMainThreadWork() const noexcept {
    const auto hasWork = [](const Membership& member) { return member.core().hasReady(ExecutionType::MainThread); };
    return roster()->find(hasWork) != nullptr;
}

void ServiceCore::serveDeadlines(WorkerGate& watcher) noexcept {
    if (watcher.earliestDeadline() == kNever) return;
    const Deadline now = steadyNow();
    if (!watcher.takeDueDeadline(now)) return;
    const HostRelay::Scope scope(_gate->relay());  // as native timers now depend on this thread
    const auto groups = roster();
    for (const auto& member : groups->members) {
        member->core().checkDeferralsIfDue(now);
        _gate->wakeAt(member->core().nextDeadline());
    }
}

}  // namespace EntropyEngine::Core::Concurrency
