#pragma once

#include <memory>
#include <vector>

#include "concurrency/ServiceCore.h"

namespace EntropyEngine::Core::Concurrency {

/// The loop of one worker thread: pick a group, run its work, and when there is none spin briefly and sleep.
/// WorkerGate explains why no wake-up is lost.
class Worker {
public:
    Worker(ServiceCore& service, uint32_t number) noexcept;

    /// Null on other threads.
    static const Worker* current() noexcept { return tCurrent; }

    WorkerGate& gate() const noexcept { return _gate; }
    uint32_t number() const noexcept { return _number; }
    uint32_t stripe() const noexcept { return _stripe; }
    bool isPicking() const noexcept { return _status.pickingRevision.load(std::memory_order_relaxed) != 0; }

    /// Returns when the service is asked to stop.
    void run() noexcept;

    /// Critical. After a contract: whether to take the next from the same group without going back to the loop.
    bool staysWithGroup() noexcept {
        if (!_builtInScheduler || _service.revision() != _revision) return false;
        if (_gate.earliestDeadline() != kNever && deadlineHasCome()) return false;
        return _needsNoPicks || schedulerStays();
    }

    /// The usual case of that.
    ENTROPY_ALWAYS_INLINE bool surelyStaysWithGroup() const noexcept {
        return _needsNoPicks && _service.revision() == _revision && _gate.earliestDeadline() == kNever;
    }

    /// The number of tasks between two calls of keepDistance().
    static constexpr uint32_t kStretch = 16;

    /// Critical. Lets a fast poster get ahead, if this worker has caught up with it. The stripe is the worker's own.
    void keepDistance(GroupCore& group, const Ledger::Stripe& stripe) noexcept;

    /// Critical. After a lone task: begins to search, and watches its next slot for some microseconds.
    /// True if a contract appeared there and the worker may claim it.
    bool lingerAt(GroupCore& group) noexcept;

    /// Critical. After a claim. True if the caller must wake another worker, for work that this one leaves.
    bool stopSearching() noexcept;

private:
    struct Pick {
        const Membership* member = nullptr;  // in _roster
        bool shouldSleep = false;
    };

    static inline constinit thread_local const Worker* tCurrent = nullptr;

    void refreshRoster() noexcept;
    template <typename Call>
    bool consultScheduler(Call call) noexcept;
    Pick pick() noexcept;
    bool schedulerStays() noexcept;
    void reportRun(const GroupCore& group) noexcept;
    bool deadlineHasCome() noexcept;
    bool serve(const Membership& member) noexcept;
    void startSearching() noexcept;
    bool maySpinAfter(size_t emptyPicks) const noexcept;
    bool hasReasonToLook() const noexcept;
    void idle(bool shouldSleep, bool declinedWork) noexcept;
    void spin() noexcept;
    void sleep(bool declinedWork) noexcept;

    ServiceCore& _service;
    WorkerGate& _gate;
    ServiceCore::WorkerStatus& _status;
    uint32_t _number;
    uint32_t _stripe = ThreadContext::current().stripe;  // a worker is made on its own thread
    bool _builtInScheduler;

    std::shared_ptr<const Roster> _roster;  // null while asleep, so that removed groups can be freed
    uint64_t _revision = 0;
    bool _needsNoPicks = false;             // there is one group, and the scheduler is built in
    const Membership* _serving = nullptr;   // in _roster; stays set after the run
    bool _lastRunWasSingle = false;         // it ran one task, and then found no more
    const Membership* _nextPick = nullptr;  // likewise; chosen at the end of the last run
    std::vector<WorkContractGroup*> _offered;

    bool _searching = false;
    size_t _emptyPicks = 0;
    uint64_t _declineBackoff = 0;

    uint32_t _stretchesToSkip = 0;
    uint32_t _skipsAfterVainPause = 0;
    uint32_t _lastReserveCursor = 0;

    Deadline _lastClockRead = 0;
    uint32_t _runsPerClockRead = 1;
    uint32_t _runsUntilClockRead = 1;
};

}  // namespace EntropyEngine::Core::Concurrency
