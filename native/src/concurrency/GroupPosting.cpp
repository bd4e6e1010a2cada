// What follows a post: telling those who run it, and holding back a poster that has overfilled the group.
//
// To know that the group is full, a poster would have to read every other's queue. So it gets credit instead: a share
// of the room, which it may use without looking. Whoever needs room that was promised takes the credit back. Only
// workers and native posters do not, so beside those a poster may go on for the rest of its credit.
#include "concurrency/GroupCore.h"
#include "concurrency/RunningScope.h"
#include "concurrency/Worker.h"

namespace EntropyEngine::Core::Concurrency {

void GroupCore::wakeWorker(WorkerGate& gate, Teller teller, WorkerGate::LeftToHost* inHost) const noexcept {
    if (WorkerGate* native = teller == Teller::OfNativeWork ? gate.nativeGate() : nullptr) {
        native->wakeOneIfNeeded();
        if (native->hasIdleWorker()) return;  // which passes on what it leaves
    }
    if (priority() == Priority::Background && gate.backgroundPlaces.load() <= 0) return;
    inHost != nullptr ? gate.wakeOneFromHost(inHost) : gate.wakeOneIfNeeded();
}

void GroupCore::afterHostClaim() noexcept {
    WorkerGate* gate = _gate.load();
    if (gate != nullptr && hasNativeWorkers() && hasNativeWork()) wakeWorker(*gate, Teller::OfNativeWork);
    _roomMade.signal();
}

void GroupCore::tellOf(ExecutionType lane, Teller teller, WorkerGate::LeftToHost* inHost) noexcept {
    const bool isMain = lane == ExecutionType::MainThread;
    if (WorkerGate* gate = _gate.load(); gate != nullptr && _flags.load() == 0) {
        if (!isMain) wakeWorker(*gate, teller, inHost);
        if (isMain && gate->mainThreadWork.hasWaiters()) gate->mainThreadWork.signal();
    } else if (!_hooks.providers.empty() && (_flags.load() & kCloggedFlag) == 0) {
        const auto keepAlive = shared_from_this();  // the provider may destroy the group
        _hooks.tellProvider(isMain ? GroupHooks::ProviderEvent::MainThreadWork : GroupHooks::ProviderEvent::Work);
    }
}

std::optional<uint64_t> GroupCore::announceHostTask(TaskQueue& queue, WorkerGate::LeftToHost& wake) noexcept {
    if (const ThreadContext& thread = ThreadContext::current(); !thread.hasStackForHost()) {
        // The host skipped its check of the stack, as a worker was still searching.
        WorkerGate* gate = _gate.load();
        if (gate == nullptr || !thread.hasStackForUnpark() || !gate->wakeOneQuietly(wake)) return std::nullopt;
        return 0;
    }
    tellOf(GroupQueues::laneOf(queue), Teller::OfOtherWork, &wake);
    return admitPoster(queue) || queue.credit() != 0 ? 0 : placeIfOverfull(queue);
}

uint64_t GroupCore::announceNativeTask(TaskQueue& queue) noexcept {
    // Behind the host's tasks, a native one is for whoever takes those.
    announce(GroupQueues::laneOf(queue),
             hasNativeWorkers() && queue.startsWithEntry() ? Source::Posts : Source::Contracts);
    return admitPoster(queue) ? 0 : placeIfOverfull(queue);
}

// True if the caller may go on, however full the group is.
bool GroupCore::admitPoster(TaskQueue& queue) noexcept {
    constexpr int64_t kCreditOfAWorker = 256;
    if (GroupQueues::laneOf(queue) == ExecutionType::MainThread || _queues.isPool()) return true;
    // A task that waited here might be what the queue is waiting for, and one that helped would recurse without end.
    if (Worker::current() != nullptr) {
        queue.setCredit(kCreditOfAWorker);
        return true;
    }
    const ThreadContext& thread = ThreadContext::current();
    if (thread.ownsStripe && queue.number() == GroupQueues::numberFor(Source::Posts)) queue.notePoster(thread.serial);
    return false;
}

uint64_t GroupCore::placeIfOverfull(TaskQueue& queue) noexcept {
    if (RunningScope::insideAnyGroup()) {
        takeCreditBack();
        return 0;
    }
    const uint64_t place = queue.postsAccepted();
    return renewCredit(queue) ? 0 : place;
}

// What waits in the main lane is left out, so that a backlog there holds up no post to the other.
size_t GroupCore::takenForPosts() const noexcept {
    using enum Ledger::Count;
    return _queues.postsWaiting(ExecutionType::AnyThread) +
           _ledger.underWay({Allocated, Scheduled, Selected, SelectedMain});
}

void GroupCore::takeCreditBack() noexcept {
    _queues.forEach(ExecutionType::AnyThread, [](TaskQueue& queue) {
        if (queue.credit() != 0) queue.setCredit(0);
    });
}

// False if the group is overfull.
bool GroupCore::renewCredit(TaskQueue& queue) noexcept {
    const size_t taken = takenForPosts();
    const size_t room = roomBeside(taken);
    queue.setCredit(0);
    size_t promised = 0;
    _queues.forEach(ExecutionType::AnyThread, [&](const TaskQueue& other) { promised += other.credit(); });
    const bool takesBack = promised != 0 && 4 * promised >= 3 * room;
    if (takesBack) takeCreditBack();
    const size_t free = takesBack ? room : room - promised;
    queue.setCredit(static_cast<int64_t>(promised != 0 ? free / 2 : free));
    return taken <= _room;
}

// For a new contract, whose place must not be promised to a poster as well.
bool GroupCore::postsLeaveRoom() noexcept {
    using enum Ledger::Count;
    takeCreditBack();
    const size_t waiting =
        _queues.postsWaiting(ExecutionType::AnyThread) + _queues.postsWaiting(ExecutionType::MainThread);
    if (waiting == 0 && _selectedPosts.isEmpty()) return true;
    return waiting + _ledger.underWay({Allocated, Scheduled, ScheduledMain, Selected, SelectedMain}) < _room;
}

GroupCore::Pace GroupCore::paceFor(const TaskQueue& queue, uint64_t place) noexcept {
    // The caller has enlisted. A claim that this look misses therefore sees a new epoch, and signals.
    if (_roomMade.hasWaiters()) endStretches();
    if (queue.postsTaken() >= place || _flags.load() != 0 || takenForPosts() <= _room) return Pace::GoOn;
    const WorkerGate* gate = _gate.load();
    if (gate != nullptr && gate->open.load()) return Pace::Wait;
    // It waits for its own earlier posts to leave the queue, and may run those alone.
    const ThreadContext& thread = ThreadContext::current();
    const bool isOwnQueue = thread.ownsStripe && queue.number() == GroupQueues::numberFor(Source::Posts);
    return isOwnQueue && queue.startsWithEarlierPostOf(thread.serial) ? Pace::Help : Pace::GoOn;
}

}  // namespace EntropyEngine::Core::Concurrency
