#include "concurrency/Worker.h"

#include <algorithm>
#include <thread>

#include "WorkSchedulers.h"
#include "concurrency/ContractRun.h"
#include "core/Failures.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

// Returns the time.
Deadline spinUntil(Deadline end) noexcept {
    for (;;) {
        relaxProcessor();
        if (const Deadline now = steadyNow(); now >= end) return now;
    }
}

// More spinners than this would take processors from the threads that post the work.
uint32_t maxSpinners() noexcept {
    static const uint32_t count = std::max(1U, std::thread::hardware_concurrency() / 2);
    return count;
}

bool awaitNextSlot(GroupCore& group, const WorkerGate& gate, Deadline end) noexcept {
    constexpr ExecutionType kLane = ExecutionType::AnyThread;
    constexpr int kPollsPerClockRead = 64;
    const auto& cursor = group.ledger().mine().claimCursors[static_cast<size_t>(kLane)];
    while (!group.isStopped() && steadyNow() < end) {
        for (int poll = 0; poll < kPollsPerClockRead; ++poll) {
            if (!group.slots().isReadyAt(cursor, kLane)) continue;
            group.slots().prepareToClaim(cursor);
            gate.prepareToEndSearch();
            return true;
        }
    }
    return false;
}

}  // namespace

Worker::Worker(ServiceCore& service, uint32_t number) noexcept
    : _service(service),
      _gate(service.gate()),
      _status(service.statusOf(number)),
      _number(number),
      _builtInScheduler(dynamic_cast<BuiltInScheduler*>(&service.scheduler()) != nullptr) {}

void Worker::run() noexcept {
    tCurrent = this;
    preferPunctualWakeUps();
    for (refreshRoster(); _gate.open.load(); refreshRoster()) {
        _service.serveDeadlines();
        const Membership* known = _needsNoPicks ? _roster->members[0].get() : _nextPick;
        _nextPick = nullptr;
        if (known != nullptr && serve(*known)) continue;
        const bool hadWork = !_builtInScheduler && _roster->firstBusy() != nullptr;
        const Pick picked = pick();
        if (picked.member != nullptr && serve(*picked.member)) continue;
        idle(picked.shouldSleep, hadWork && picked.member == nullptr);
    }
    if (_searching) _gate.endSearch();
    _roster.reset();
    tCurrent = nullptr;
}

void Worker::refreshRoster() noexcept {
    const uint64_t revision = _service.revision();
    if (_roster && revision == _revision) return;
    _revision = revision;
    _roster = _service.roster();
    _needsNoPicks = _builtInScheduler && _roster->members.size() == 1;
    _nextPick = nullptr;
    _serving = nullptr;
}

// Makes the call unless the roster has changed, in which case its groups may be gone.
template <typename Call>
bool Worker::consultScheduler(Call call) noexcept {
    _status.pickingRevision.store(_revision);
    const bool current = _service.revision() == _revision;
    try {
        if (current) call(_service.scheduler());
    } catch (...) {
        reportFailure("a scheduler", std::current_exception());
    }
    _status.pickingRevision.store(0, std::memory_order_release);
    return current;
}

Worker::Pick Worker::pick() noexcept {
    bool answered = false;
    IWorkScheduler::ScheduleResult answer;
    const bool asked = consultScheduler([&](IWorkScheduler& scheduler) {
        if (!_builtInScheduler) {
            _offered.clear();
            for (const auto& member : _roster->members) {
                if (!member->core().isStopped()) _offered.push_back(member->group());
            }
        }
        answer = scheduler.selectNextGroup(_builtInScheduler ? _roster->groups : _offered);
        answered = true;
    });
    if (!asked) return {};
    if (answered && answer.group == nullptr) return {nullptr, answer.shouldSleep};
    const auto* found = _roster->find([&](const Membership& member) { return member.group() == answer.group; });
    const bool usable = found != nullptr && !(*found)->core().isStopped();
    return {usable ? found->get() : _roster->firstBusy(), true};
}

bool Worker::schedulerStays() noexcept {
    // A built-in scheduler does not dereference the group here, so no pick needs announcing.
    _service.scheduler().notifyWorkExecuted(_serving->group(), _number);
    const Membership* next = pick().member;
    _nextPick = next != _serving ? next : nullptr;
    return next == _serving;
}

void Worker::reportRun(const GroupCore& group) noexcept {
    const auto notify = [&](IWorkScheduler& scheduler) {
        if (const auto* member = _roster->find(group)) scheduler.notifyWorkExecuted((*member)->group(), _number);
    };
    while (!consultScheduler(notify)) refreshRoster();
}

// Reading the clock costs as much as a short task, so short tasks share one read.
bool Worker::deadlineHasCome() noexcept {
    constexpr Deadline kShortStretch = 10'000;
    constexpr uint32_t kMaxRunsPerRead = 16;
    if (--_runsUntilClockRead > 0) return false;
    const Deadline now = steadyNow();
    const bool tasksAreShort = now - _lastClockRead < kShortStretch;
    _runsPerClockRead = tasksAreShort ? std::min(2 * _runsPerClockRead, kMaxRunsPerRead) : 1;
    _runsUntilClockRead = _runsPerClockRead;
    _lastClockRead = now;
    return _gate.earliestDeadline() <= now;
}

// Two threads in the same cache lines pass them back and forth for every task, which is several times slower, and slows
// both alike, so they stay together. A pause of a few microseconds parts them. When the poster turns out not to be that
// fast, or to be this thread itself, pauses become rare.
void Worker::keepDistance(GroupCore& group, const Ledger::Stripe& stripe) noexcept {
    constexpr uint32_t kLead = 2 * kStretch;
    constexpr Deadline kPause = 3000;
    constexpr uint32_t kMaxSkips = 64;
    const uint32_t slot = stripe.claimCursors[0].load(std::memory_order_relaxed);
    const auto isFarEnough = [&] { return group.slots().isReadyAhead(slot, kLead, ExecutionType::AnyThread); };
    if (group.capacity() < 4 * kLead || isFarEnough()) return;
    const uint32_t reserveCursor = stripe.reserveCursor.load(std::memory_order_relaxed);
    if (std::exchange(_lastReserveCursor, reserveCursor) != reserveCursor) return;
    if (_stretchesToSkip > 0) {
        --_stretchesToSkip;
        return;
    }
    spinUntil(steadyNow() + kPause);
    _skipsAfterVainPause = isFarEnough() ? 0 : std::min(2 * _skipsAfterVainPause + 1, kMaxSkips);
    _stretchesToSkip = _skipsAfterVainPause;
}

// False if the group had nothing for this worker.
bool Worker::serve(const Membership& member) noexcept {
    GroupCore& group = member.core();
    if (!group.hasReady(ExecutionType::AnyThread)) return false;
    _status.running.store(&group);
    ContractRun run(group, ExecutionType::AnyThread, SIZE_MAX, this);
    const ContractId first = run.claimFirst();
    if (first >= 0) {
        ThreadContext::current().favouriteGroup = &group;
        if (stopSearching()) _gate.wakeOneIfNeeded();
        _serving = &member;
        run.runFrom(first);
    }
    _status.running.store(nullptr);
    if (_service.changes().hasWaiters()) _service.changes().signal();
    if (first >= 0 && !_builtInScheduler) reportRun(group);
    return first >= 0;
}

void Worker::startSearching() noexcept {
    if (!std::exchange(_searching, true)) _gate.beginSearch();
}

bool Worker::lingerAt(GroupCore& group) noexcept {
    constexpr Deadline kLingerTime = 4000;
    _lastRunWasSingle = true;
    startSearching();
    if (!maySpinAfter(1)) return false;
    const Deadline end = std::min(steadyNow() + kLingerTime, _gate.earliestDeadline());
    return awaitNextSlot(group, _gate, end) && _service.revision() == _revision;
}

bool Worker::stopSearching() noexcept {
    _lastRunWasSingle = false;
    _emptyPicks = 0;
    _declineBackoff = 0;
    if (!std::exchange(_searching, false)) return false;
    return _gate.endSearch() && (hasReasonToLook() || _gate.hasUnwatchedDeadline());
}

bool Worker::maySpinAfter(size_t emptyPicks) const noexcept {
    return emptyPicks < _service.softFailureCount.load(std::memory_order_relaxed) && _gate.searchers() <= maxSpinners();
}

bool Worker::hasReasonToLook() const noexcept {
    return _service.revision() != _revision || _roster->firstBusy() != nullptr;
}

void Worker::idle(bool shouldSleep, bool declinedWork) noexcept {
    startSearching();
    const bool patient = maySpinAfter(++_emptyPicks);
    if (!shouldSleep || patient) {
        spin();
    } else {
        sleep(declinedWork);
    }
}

// Looks only now and then. A worker that polled flat out would take each task the moment it is posted, and the two
// threads would pass the same cache lines back and forth for every one. The exception is a poster that sends
// one task at a time and probably waits for it: a quick answer spares that thread a sleep.
void Worker::spin() noexcept {
    constexpr Deadline kSpinTime = 10'000;
    constexpr Deadline kLookInterval = 1000;
    const Deadline start = steadyNow();
    for (Deadline now = start; now - start < kSpinTime;) {
        const Deadline nextLook = now + kLookInterval;
        if (_lastRunWasSingle && _serving != nullptr && awaitNextSlot(_serving->core(), _gate, nextLook)) return;
        now = spinUntil(nextLook);
        if (hasReasonToLook() || _gate.earliestDeadline() <= now) return;
    }
    std::this_thread::yield();
}

// Nothing will announce work that the scheduler declined, so then the sleep is timed, and grows up to a millisecond.
void Worker::sleep(bool declinedWork) noexcept {
    constexpr uint64_t kMinBackoff = 20'000;
    constexpr uint64_t kMaxBackoff = 1'000'000;
    _gate.beginSleep();
    if (declinedWork ? _service.revision() != _revision : hasReasonToLook()) {
        _gate.cancelSleep();
        return;
    }
    Deadline limit = kNever;
    if (declinedWork) {
        _declineBackoff = std::clamp(2 * _declineBackoff, kMinBackoff, kMaxBackoff);
        const uint64_t configured = _service.failureSleepTime.load(std::memory_order_relaxed);
        limit = deadlineAfter(std::max(_declineBackoff, configured));
    }
    _roster.reset();
    _gate.sleep(limit);
}

}  // namespace EntropyEngine::Core::Concurrency
