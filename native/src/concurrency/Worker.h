#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "concurrency/ContractRun.h"
#include "concurrency/GroupPicker.h"
#include "concurrency/ServiceCore.h"
#include "concurrency/SpinHabit.h"
#include "core/FineTicks.h"

namespace EntropyEngine::Core::Concurrency {

/// The loop of one worker thread: pick a group, run its work, and when there is none perhaps spin, and then sleep.
/// WorkerGate explains why no wake-up is lost.
///
/// If the host started the thread, the loop returns to it for each of its stretches and calls, and to be parked. So
/// such a worker makes no upcall for them, and the host sees it as waiting while it is idle. A native-only worker
/// never returns or calls back: it takes only what needs no host, and sleeps at a gate of its own.
class Worker {
public:
    /// It begins as a searcher.
    Worker(std::shared_ptr<ServiceCore> service, WorkerGate::Berth& berth) noexcept;

    /// Null on other threads.
    static const Worker* current() noexcept { return tCurrent; }

    /// That of its service, by which a group knows its workers.
    WorkerGate& gate() const noexcept { return _service->gate(); }
    bool hasDueDeadline(Deadline now) const noexcept { return _gate.earliestDeadline() <= now; }
    bool hasDueDeadline() const noexcept { return _gate.earliestDeadline() != kNever && hasDueDeadline(steadyNow()); }
    uint32_t number() const noexcept { return _number; }
    bool isNativeOnly() const noexcept { return &_gate != &gate(); }
    const GroupPicker& picker() const noexcept { return _picker; }
    bool returnsToHost() const noexcept { return _returnsToHost; }

    /// Goes on until the host must take step(), or the worker ends. The next call says how many tasks ran.
    HostStep::Kind advance(size_t ranByHost) noexcept;
    const HostStep& step() const noexcept { return _step; }

    /// For any thread, once this worker's has stopped for good inside a task. Another worker may take its place.
    void writeOff() noexcept;

    // For the worker's run.

    /// Whether to take the next task from the same group without going back to the loop.
    bool staysWithGroupAfter(size_t tasks) noexcept { return _picker.staysAfter(tasks); }

    /// The time at which a run was cut short for the next, which then need not read the clock.
    void noteHandOver(Deadline now) noexcept { _handedOverAt = _picker.hasPickedNext() ? now : kNever; }
    Deadline startOfRun() noexcept {
        return _handedOverAt != kNever ? std::exchange(_handedOverAt, kNever) : steadyNow();
    }

    /// On finding work, which is still in `aboutToClaim` unless that is null. May wake another worker.
    void stopSearching(const TaskQueue* aboutToClaim) noexcept {
        if (_searching) endSearch(aboutToClaim);
    }

private:
    static inline constinit thread_local const Worker* tCurrent = nullptr;

    bool retires() noexcept;
    void findWork() noexcept;
    void endRun() noexcept;
    void startSearching() noexcept;
    void endSearch(const TaskQueue* aboutToClaim) noexcept;
    bool hasReasonToLook(const TaskQueue* aboutToClaim = nullptr) const noexcept;
    Deadline longestSpin() const noexcept;
    void idle(bool shouldSleep, bool declinedWork) noexcept;
    void spin() noexcept;
    void beginNap(bool declinedWork) noexcept;
    bool napGoesOnInHost() noexcept;

    const std::shared_ptr<ServiceCore> _service;
    WorkerGate& _gate;  // at which it sleeps
    WorkerGate::Berth& _berth;
    const uint32_t _number;
    ThreadContext* _thread = nullptr;  // both of its thread, from the first step on
    Presence::Chain* _presences = nullptr;
    const bool _returnsToHost;

    GroupPicker _picker;
    HostStep _step;
    std::optional<ContractRun> _run;
    std::optional<WorkerGate::Nap> _nap;
    FineTicks _ticks;  // for the host's parks

    bool _searching = true;
    bool _lastRunWasSingle = false;
    bool _lingers = false;  // its nap is the last, unless somebody ends it
    size_t _emptyPicks = 0;
    Deadline _idleSince = kNever;  // until the spell has been recorded in the habit
    Deadline _handedOverAt = kNever;
    SpinHabit _spinHabit;
    uint64_t _declineBackoff = 0;
};

}  // namespace EntropyEngine::Core::Concurrency
