#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "WorkContractGroup.h"
#include "WorkStatistics.h"
#include "concurrency/ContractSlots.h"
#include "concurrency/GroupHooks.h"
#include "concurrency/GroupQueues.h"
#include "concurrency/Ledger.h"
#include "concurrency/SelectedPosts.h"
#include "concurrency/WorkerGate.h"
#include "core/WaitPoint.h"

namespace EntropyEngine::Core::Concurrency {

class Membership;
class ServiceCore;

/// The state of a WorkContractGroup, shared with its handles, its workers and the parts built on it.
///
/// All that is ready waits in one of the group's queues: a post as itself, a contract as its Scheduling. Only contracts
/// have slots, but a waiting post counts against the capacity as if it had one.
///
/// A step writes a queue or a slot and then reads the flags, the gate and the wait points; whoever changes one of those
/// looks at the queues afterwards. One of the two therefore always acts. All atomics here are seq_cst.
class GroupCore : public std::enable_shared_from_this<GroupCore> {
public:
    using State = ContractSlots::State;
    using Stripe = Ledger::Stripe;

    /// The calls that the host gets.
    enum HostEvent : int32_t {
        RunTasks,           ///< (HostStep*); gives the number run
        KeepTask,           ///< (HostStep*): claim one task; gives a positive argument for KeptTask, or 0
        KeptTask,           ///< the kind of a HostCall
        MembershipChanged,  ///< the group has joined or left a service
    };

    /// What a poster that has overfilled the group should do.
    enum class Pace : int32_t { GoOn, Wait, Help };

    /// What the host reads for every task; see entropy/host/queue.h.
    struct Signals {
        std::atomic<uint64_t> epoch{0};
        std::atomic<const std::atomic<uint64_t>*> wakeWord;  // a gate's, or one of two constants
    };

    static constexpr ContractId kClosed = -2;

    GroupCore(uint32_t capacity, std::string name, WorkContractGroup* owner);

    const std::string& name() const noexcept { return _name; }
    uint32_t capacity() const noexcept { return _capacity; }
    Ledger& ledger() noexcept { return _ledger; }
    GroupHooks& hooks() noexcept { return _hooks; }
    GroupQueues& queues() noexcept { return _queues; }
    const Signals& signals() const noexcept { return _signals; }

    /// These two come before the group is shared. A pool has one order for all its work, no bound and no handles.
    void setHost(HostCallback host) noexcept { _host = host; }
    void makePool();
    const HostCallback& host() const noexcept { return _host; }

    // Posting: GroupPosting.cpp

    /// False if the group is closed, which leaves `work` to the caller, as does std::bad_alloc. Never waits.
    bool post(Work&& work, ExecutionType lane, Source source = Source::Posts) {
        if (!_queues.of(source, lane).push(work)) return false;
        announce(lane, source);
        return true;
    }

    /// Follows a push. Wakes a worker or tells the provider, so hold no lock.
    void announce(ExecutionType lane, Source source) noexcept {
        const bool isQuiet = lane == ExecutionType::AnyThread && !_hasNativeWorkers.load() &&
                             !WorkerGate::needsWake(_signals.wakeWord.load()->load());
        if (!isQuiet) tellOf(lane, isNative(source) ? Teller::OfNativeWork : Teller::OfOtherWork);
    }

    /// Follows a claim by the host that its step asked to hear of.
    void afterHostClaim() noexcept;

    /// These follow a post by the host. They give 0, or the post's place if it overfilled the group, and the poster
    /// should ask paceFor(). The first gives nothing if the stack is too short to tell anyone of the accepted task.
    std::optional<uint64_t> announceHostTask(TaskQueue& queue, WorkerGate::LeftToHost& wake) noexcept;
    uint64_t announceNativeTask(TaskQueue& queue) noexcept;

    /// roomPoint() is signalled when this may have changed.
    Pace paceFor(const TaskQueue& queue, uint64_t place) noexcept;
    WaitPoint& roomPoint() noexcept { return _roomMade; }

    // Contracts: GroupContracts.cpp

    /// An Allocated contract, or kNoContract or kClosed, which leave `work` untouched. Waiting posts count as filling
    /// the group only for Source::Contracts, so that no backlog holds up a node.
    ContractId create(Work& work, ExecutionType lane, Source source) noexcept;

    /// With std::bad_alloc the contract stays Allocated.
    ScheduleResult schedule(ContractId id, Source source);
    ScheduleResult unschedule(ContractId id) noexcept;

    /// Frees an Allocated or Scheduled contract, and returns whether it did.
    bool release(ContractId id) noexcept { return discard(id, State::Allocated, State::Scheduled); }
    ContractState stateOf(ContractId id) noexcept;

    /// Runs a Scheduled contract on the caller, unless another thread has claimed it or the group is stopped.
    bool runScheduled(ContractId id) noexcept;

    /// Claims what is next as Selected. Unless posts wait, `bias` may name the slot from which to look instead.
    ContractId select(ExecutionType lane, uint64_t* bias = nullptr);

    /// These two ignore a stale id, and throw std::logic_error for a contract that was never selected.
    void execute(ContractId selected);
    void abort(ContractId selected);

    /// For a run. Takes the contract's body and frees its slot, unless the scheduling is stale.
    bool claim(Stripe& stripe, Scheduling scheduling, Work& work) noexcept;

    // Running and counting: GroupCounts.cpp

    /// A worker passes its gate, and may claim nothing once the group has left it.
    bool mayClaim(const WorkerGate* gate) const noexcept {
        return _flags.load() == 0 && (gate == nullptr || gate == _gate.load());
    }

    /// Has every host that is in a stretch of this group's tasks come back before its next.
    void endStretches() noexcept { _signals.epoch.fetch_add(1); }

    /// Whether a claim may find something, not counting one task of `aboutToClaim`. False is certain.
    bool mayBeBusy(const TaskQueue* aboutToClaim = nullptr) const noexcept;
    /// The same for a worker that never enters the host.
    bool hasNativeWork() const noexcept;
    bool hasNativeWorkers() const noexcept { return _hasNativeWorkers.load(); }
    bool hasReady(ExecutionType lane) noexcept;
    bool isBusy(ExecutionType lane = ExecutionType::AnyThread) noexcept { return !isStopped() && hasReady(lane); }

    size_t activeCount() const noexcept;
    size_t scheduledCount(ExecutionType lane) const noexcept;
    size_t executingCount(ExecutionType lane) const noexcept;
    WorkStatistics statistics() noexcept;

    /// Calls the capacity callbacks if there is room. The caller has a hold, and is in a RunningScope.
    void offerCapacity() noexcept;
    uint64_t addCapacityCallback(std::function<void()> callback);

    /// Follows every tally that may have made room, or the group idle. May call back.
    void settle() noexcept;

    // Waiting, stopping and closing: GroupLifecycle.cpp

    /// The condition that wait() waits for; idlePoint() is signalled when it may have become true.
    bool isIdle() const noexcept;
    WaitPoint& idlePoint() noexcept { return _idle; }

    /// Throws std::logic_error inside the group's own work, which would wait for itself.
    void requireOutside() const;

    void stop() noexcept;
    void resume() noexcept;
    bool isStopped() const noexcept { return (_flags.load() & kStoppedFlag) != 0; }
    bool isClosed() const noexcept { return (_flags.load() & kClosedFlag) != 0; }

    /// Stops for good, leaves the service, and drops and frees all that is not running. Never waits for a task. True
    /// for the first caller, who calls finishClose() once it has awaited the running work.
    bool beginClose() noexcept;
    void finishClose() noexcept;

    // Deadlines

    /// Has a worker or a pump of the group's service call checkDeferrals() at `deadline`. The earliest request stands,
    /// and is used up by that call.
    void wakeAt(Deadline deadline) noexcept;
    Deadline nextDeadline() const noexcept { return _deadline.load(); }
    void checkDeferralsIfDue(Deadline now) noexcept;
    size_t checkDeferrals() noexcept;
    std::shared_ptr<HookActivity> setUserDeferral(std::function<size_t()> callback);

    // The provider and the service

    WorkContractGroup* owner() const noexcept { return _owner.load(); }
    void setOwner(WorkContractGroup* owner) noexcept { _owner.store(owner); }

    /// `provider` is only for provider() to return. Throws std::logic_error while in a service.
    std::shared_ptr<HookActivity> setProvider(IConcurrencyProvider* provider,
                                              std::function<void(GroupHooks::ProviderEvent)> tell);
    IConcurrencyProvider* provider() const;

    /// Throws std::logic_error if closed or in another service. Returns the provider that this displaced, if any.
    std::shared_ptr<HookActivity> join(WorkerGate& gate, IConcurrencyProvider* service,
                                       const std::shared_ptr<Membership>& membership);
    void leave() noexcept;
    WorkerGate* gate() const noexcept { return _gate.load(); }
    Priority priority() const noexcept { return _priority.load(); }

    /// The service that has the group now, or null.
    std::shared_ptr<ServiceCore> service() const;

    /// The latest membership, for as long as any worker may still see it.
    std::shared_ptr<Membership> membership() const;

private:
    static constexpr uint32_t kStoppedFlag = 1;
    static constexpr uint32_t kClosedFlag = 2;
    static constexpr uint32_t kCloggedFlag = 4;  // unscheduled contracts take all the capacity, so posts wait for room

    enum class Teller { OfNativeWork, OfOtherWork };

    // With `inHost`, the caller is one of the host's threads, and needs no relay.
    void tellOf(ExecutionType lane, Teller teller, WorkerGate::LeftToHost* inHost = nullptr) noexcept;
    void wakeWorker(WorkerGate& gate, Teller teller, WorkerGate::LeftToHost* inHost = nullptr) const noexcept;
    bool admitPoster(TaskQueue& queue) noexcept;
    uint64_t placeIfOverfull(TaskQueue& queue) noexcept;
    size_t takenForPosts() const noexcept;
    void takeCreditBack() noexcept;
    bool renewCredit(TaskQueue& queue) noexcept;
    bool postsLeaveRoom() noexcept;
    bool isClogged() const noexcept;
    void noteUnscheduled(ContractId id) noexcept;
    void unclog() noexcept;
    size_t roomBeside(size_t taken) const noexcept { return taken < _room ? _room - taken : 0; }

    // These need a Ledger::Visit.
    ContractSlots::Sighting look(ContractId id) const noexcept;
    bool isLive(Scheduling scheduling) const noexcept;
    bool move(Stripe& stripe, ContractSlots::Sighting& seen, State to) noexcept;

    bool takeOut(Stripe& stripe, ContractId id, State one, State other, Work& work) noexcept;
    bool discard(ContractId id, State one, State other) noexcept;
    void requireSelectedOrStale(ContractId id);
    ContractId selectAt(uint64_t& bias, ExecutionType lane, Stripe& stripe) noexcept;
    ContractId selectFrom(TaskQueue& queue, Stripe& stripe);
    void dropAll() noexcept;

    // Read for every task and seldom written.
    Signals _signals;
    std::atomic<uint32_t> _flags{0};
    uint32_t _capacity;
    size_t _room;  // the capacity, unless this is a pool
    std::atomic<WorkerGate*> _gate{nullptr};
    std::atomic<Priority> _priority{Priority::Normal};  // these two follow the gate
    std::atomic<bool> _hasNativeWorkers{false};
    std::unique_ptr<ContractSlots> _slots;  // freed by the closer, once no visitor is left
    GroupQueues _queues{_signals.epoch};
    Ledger _ledger;
    HostCallback _host;
    GroupHooks _hooks;
    WaitPoint _roomMade;

    alignas(64) WaitPoint _idle;
    std::atomic<Deadline> _deadline{kNever};
    std::atomic<uint64_t> _mostCompletedSeen{0};
    std::atomic<WorkContractGroup*> _owner;
    std::string _name;
    SelectedPosts _selectedPosts;

    mutable std::mutex _linkMutex;  // guards these two, and writes to _gate, the wake word and kClosedFlag
    IConcurrencyProvider* _provider = nullptr;
    std::weak_ptr<Membership> _membership;
};

inline const std::shared_ptr<GroupCore>& coreOf(const WorkContractGroup& group) noexcept {
    return group._core;
}

}  // namespace EntropyEngine::Core::Concurrency
