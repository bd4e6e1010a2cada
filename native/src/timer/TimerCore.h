#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "concurrency/GroupCore.h"
#include "core/SpinLock.h"
#include "timer/TimerSlab.h"
#include "timer/TimerWheel.h"

namespace EntropyEngine::Core::Timers {

/// The timers of one group. It has no thread: the group's workers wake for the earliest deadline and call wakeDue().
///
/// A due timer's id is posted to the group, in deadline order, and finds nothing there if it was cancelled meanwhile.
/// Native bodies and the host's are two sources, so that a timer of one kind never waits behind one of the other.
///
/// One lock guards all state, and nothing is called back under it. Members that take a Patience are critical with
/// Patience::None: they give kBusy, having changed nothing, rather than wait, allocate or call the injected clock.
class TimerCore : public std::enable_shared_from_this<TimerCore> {
public:
    using Body = TimerSlab::Body;

    /// Nanoseconds from any origin.
    using Clock = std::function<int64_t()>;

    static constexpr int64_t kNone = -1;

    enum class Patience : bool { None, Wait };

    struct Request {
        int64_t delay = 0;
        int64_t period = 0;
        Repeat repeat = Repeat::Never;
        Concurrency::ExecutionType lane = Concurrency::ExecutionType::AnyThread;
        Deadline start = kNone;  ///< of the delay, from a caller that has just read steadyNow() itself
    };

    /// The host gets (kRun, id, HostCall::kRun or kDrop), and runs that timer between begin() and finish().
    static constexpr int32_t kRun = 0;

    static constexpr int64_t kBusy = -7;

    /// What cancel() found.
    static constexpr int64_t kWasOver = 0;  ///< ended, or in its only run
    static constexpr int64_t kWasPending = 1;
    static constexpr int64_t kWasRepeatingNow = 2;  ///< in a run, which is now its last

    /// With a clock, only wakeDue() makes timers due. The core closes with its group.
    static std::shared_ptr<TimerCore> create(std::shared_ptr<Concurrency::GroupCore> group, Clock clock = {},
                                             HostCallback host = {});

    /// Use create().
    TimerCore(std::shared_ptr<Concurrency::GroupCore> group, Clock clock, HostCallback host);

    /// Throws std::invalid_argument for a bad request, and std::logic_error if closed.
    TimerId set(const Request& request, Body body);

    /// The same for a body that the host keeps under the id. If `isEarliest` comes back true, call announce().
    TimerId setForHost(const Request& request, bool& isEarliest);
    TimerId trySetForHost(const Request& request, bool& isEarliest) noexcept {
        if (_clock || !isValid(request)) return kBusy;
        const Deadline deadline =
            later(request.start != kNone ? request.start : Concurrency::steadyNow(), request.delay);
        const std::unique_lock lock(_lock, std::try_to_lock);
        if (!lock || _slab.isFull() || refuses(request)) return kBusy;  // a closed core is full
        return arm(request, deadline, true, isEarliest).id;
    }

    /// Has a worker wake for the earliest deadline.
    void announce() noexcept;

    /// Never waits for a run. Without patience, a native body gives kBusy too, as its destructor is user code.
    int64_t cancel(TimerId id, Patience patience = Patience::Wait) noexcept;

    /// For the host: 1 if the timer is now Running, and 0 if it was cancelled.
    int64_t begin(TimerId id, Patience patience) noexcept;

    /// For the host: 1 if the timer will run again, and 0 if it has ended. Repeating takes patience.
    int64_t finish(TimerId id, Patience patience) noexcept;

    /// Hands up to `limit` due timers to the group, and returns how many.
    size_t wakeDue(size_t limit = SIZE_MAX);

    /// Critical. False if every timer whose time has come is in the group, so a task posted now goes behind them.
    bool mayHaveDue() const noexcept {
        const Deadline earliest = _earliest.load(std::memory_order_acquire);
        return earliest != kNever && earliest <= Concurrency::steadyNow();
    }

    /// Active means neither cancelled nor finished.
    bool isActive(TimerId id) const noexcept;
    size_t activeCount() const noexcept;
    size_t slotCount() const noexcept;

    /// The active timer in a slot if the host keeps its body, or else kNone.
    TimerId hostedAt(size_t slot) const noexcept;

    /// Refuses new timers, and leaves the others as they are.
    void seal() noexcept;

    /// The first refuses new repeating timers, and the second then cancels those that there are.
    void refuseRepeats() noexcept;
    void endRepeats() noexcept;

    /// Has a worker look at the wheel now, and so drop the deadline of a timer that was cancelled.
    void review() noexcept { _group->wakeAt(Concurrency::steadyNow()); }

    /// Cancels every timer and refuses new ones. Never waits for a run.
    void close() noexcept;

private:
    static bool isValid(const Request& request) noexcept {
        return request.delay >= 0 && (request.repeat == Repeat::Never || request.period > 0);
    }
    bool refuses(const Request& request) const noexcept {
        return _sealed || (_refusesRepeats && request.repeat != Repeat::Never);
    }
    static Deadline later(Deadline time, int64_t delay) noexcept {
        return delay < kNever - time ? time + delay : kNever;
    }
    static Deadline nextDeadline(const TimerNode& node, Deadline now) noexcept;

    TimerNode& arm(const Request& request, Deadline deadline, bool isHosted, bool& isEarliest) noexcept {
        TimerNode& node = _slab.take();
        node.period = request.period;
        node.repeat = request.repeat;
        node.onMainThread = request.lane == Concurrency::ExecutionType::MainThread;
        node.isHosted = isHosted;
        ++_active;
        isEarliest = await(node, deadline, request.delay);
        return node;
    }

    // The group's deadline is read under the lock. A worker that uses it up later therefore finds this timer.
    bool await(TimerNode& node, Deadline deadline, int64_t delay = 0) noexcept {
        node.deadline = deadline;
        node.state = TimerNode::State::Waiting;
        _wheel->insert(node, delay);
        if (deadline < _earliest.load(std::memory_order_relaxed)) _earliest.store(deadline, std::memory_order_relaxed);
        return deadline < _group->nextDeadline();
    }

    Deadline now() const;
    std::unique_lock<BriefLock> acquire(Patience patience) const noexcept;
    TimerId add(const Request& request, Body* body, bool& isEarliest);
    TimerNode* start(TimerId id) noexcept;
    bool repeatOrEnd(TimerId id, Body* body) noexcept;
    void end(TimerNode& node) noexcept;
    bool postDue(TimerNode& node) noexcept;
    void runNative(TimerId id) noexcept;
    uint64_t correctQueued(uint64_t queued) const noexcept;

    const std::shared_ptr<Concurrency::GroupCore> _group;
    const Clock _clock;
    const int64_t _origin;  // the injected clock's first reading
    const HostCallback _host;
    std::atomic<uint64_t> _deferralHook{0};  // all three seq_cst: the group may close while create() sets them
    std::atomic<uint64_t> _countHook{0};
    std::atomic<uint64_t> _closedHook{0};

    mutable BriefLock _lock;  // guards the rest
    bool _closed = false;
    bool _sealed = false;
    bool _refusesRepeats = false;
    size_t _active = 0;
    TimerSlab _slab;
    std::unique_ptr<TimerWheel> _wheel = std::make_unique<TimerWheel>();  // null once closed
    uint64_t _cancelledInGroup = 0;
    std::atomic<Deadline> _earliest{kNever};  // never after the wheel's; put off, with release, only after posting
};

}  // namespace EntropyEngine::Core::Timers
