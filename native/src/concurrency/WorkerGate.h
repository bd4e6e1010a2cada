#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "concurrency/Deadline.h"
#include "concurrency/Oversleep.h"
#include "concurrency/Semaphore.h"
#include "core/HostRelay.h"
#include "core/WaitPoint.h"

namespace EntropyEngine::Core::Concurrency {

class GroupCore;
class ServiceCore;

/// Where a service's workers sleep, and all of a service that a thread posting work touches.
///
/// A worker is running, searching or sleeping, and one that has not been started counts as sleeping. One word counts
/// the last two. Every atomic here is seq_cst, and the count of sleepers changes only under the mutex.
///
/// No wake-up is lost, because whenever work is ready and a worker sleeps, some worker is searching or about to be:
/// 1. A poster writes its queue's tail, then reads the word, and wakes a sleeper if nobody is searching.
/// 2. A searcher that gives up counts itself as sleeping, then looks for work once more. So the poster saw no
///    searcher and woke one, or the searcher sees the tail.
/// 3. A searcher that finds work may be the one that other posters relied on. If it was the last, it counts itself
///    out, looks for more work, and wakes a sleeper if there is any. A long task therefore strands nothing.
/// 4. The waker itself moves a worker from sleeping to searching, so a burst of posts makes one system call.
///
/// A worker that ends while the gate is open takes step 2 as well.
///
/// Deadlines follow the same steps. One sleeper watches the earliest by sleeping with a timeout, and a deadline that
/// nobody watches counts as work.
///
/// A service's native-only workers have a second gate, which watches the same deadlines. Beside that, nobody but the
/// host itself wakes the host's workers directly: a relay does, so that no collection can stop a waker.
///
/// Gates are recycled and never freed, so a poster may use one that its group has just left: at worst it wakes another
/// service's worker for nothing. That spares each post a reference count.
class WorkerGate {
public:
    struct Recycle {
        void operator()(WorkerGate* gate) const noexcept;
    };
    using Lease = std::unique_ptr<WorkerGate, Recycle>;

    /// What a worker tells those who remove a group. It writes a field and then checks that the roster is unchanged;
    /// a remover changes the roster and then reads the fields.
    struct alignas(64) Status {
        std::atomic<uint64_t> pickingRevision{0};  // of the roster it has handed to the scheduler; else 0
        std::atomic<const GroupCore*> running{nullptr};
    };

    /// One worker's place. It lives as long as the gate, so a late waker rings at worst for nothing.
    struct Berth {
        Status status;
        WorkerGate* gate = nullptr;
        uint32_t number = 0;
        bool isTaken = false;               ///< guarded by the mutex, like the next
        Berth* nextSleeper = nullptr;       ///< the one that has slept longer
        std::atomic<bool> asleep{false};    ///< written under the mutex
        std::atomic<bool> watches{false};   ///< a deadline, so it is the last to be woken
        std::atomic<Deadline> calledAt{0};  ///< by the last waker, or kNever; relaxed, and published by `asleep`
        Semaphore bell;                     ///< unless the host parks the worker
    };

    /// One sleep.
    struct Nap {
        Deadline watched = kNever;
        Deadline alarm = kNever;
        Deadline end = kNever;  ///< after the alarm by the system's usual delay, which the worker spins away
        bool isPunctual = false;
        bool measures = false;  ///< how late the alarm comes
    };

    /// The call that the host gets to end a park: (worker number).
    static constexpr int32_t kUnparkWorker = 0;

    /// Spares a host that call when it is the waker itself, and is about to get a result anyway.
    struct LeftToHost {
        uint64_t context = 0;  ///< of the one service whose workers the caller can find
        int32_t worker = -1;   ///< the one that it must unpark, if any
    };

    static Lease lease();

    static bool needsWake(uint64_t workers) noexcept { return workers != 0 && static_cast<uint32_t>(workers) == 0; }
    const std::atomic<uint64_t>& word() const noexcept { return _workers; }

    /// Lets `count` workers be started as they are needed, and gives the berth of the first, which is searching.
    Berth& openFor(uint32_t count, std::weak_ptr<ServiceCore> service, HostCallback host);
    /// The berth of one more, which is searching, or null once all have been started.
    Berth* enrolAnother();
    /// Starts no more of them.
    void shut() noexcept;

    /// For a searcher that ends, or could not be started. While the gate is open another may take its place.
    void leave(Berth& berth) noexcept;

    /// Changes the count of an open gate. Started workers beyond it are surplus, and those that ask first may leave.
    void resizeBy(int32_t change) noexcept;
    bool hasSurplus() const noexcept { return _surplus.load() != 0; }
    bool leaveIfSurplus(Berth& berth) noexcept;

    template <typename Match>
    bool anyStatus(Match matches) const noexcept {
        const std::lock_guard lock(_mutex);
        return std::ranges::any_of(_berths, [&](const auto& berth) { return matches(berth->status); });
    }
    uint32_t workersAlive() const noexcept { return _alive.load(); }

    /// These may call the host, so hold no lock. The last starts no worker.
    void wakeOneIfNeeded() noexcept {
        if (needsWake(_workers.load())) wakeOneOrPass();
    }
    void wakeOneFromHost(LeftToHost* left = nullptr) noexcept {
        if (needsWake(_workers.load())) wakeOne(left);
    }
    void wakeOneOfEachKind() noexcept;
    void wakeAll() noexcept;

    /// False, having done nothing, if the wake-up that is needed takes a call of the host.
    bool wakeOneQuietly(LeftToHost& left) noexcept;

    bool hasIdleWorker() const noexcept { return _workers.load() != 0; }

    /// Before the service is shared.
    void pairWith(WorkerGate& native);
    WorkerGate* nativeGate() const noexcept { return _nativeGate.load(); }
    HostRelay* relay() const noexcept { return nativeGate() != nullptr ? _relay.get() : nullptr; }

    void beginSearch() noexcept { _workers.fetch_add(kSearching); }

    /// Returns whether the caller must now look for more work, as in step 3.
    bool endSearch() noexcept { return needsWake(_workers.fetch_sub(kSearching) - kSearching); }
    uint32_t searchers() const noexcept { return static_cast<uint32_t>(_workers.load()); }

    /// A searcher calls this, looks for work, and then calls cancelSleep() or takes a nap. Either leaves it searching.
    void beginSleep(Berth& berth) noexcept;
    void cancelSleep(Berth& berth) noexcept;

    /// A nap ends at a wake-up, at `limit`, or at the earliest deadline if nobody else watches that.
    Nap beginNap(Berth& berth, Deadline limit) noexcept;
    /// False while the worker must block, until it is woken or the nap's alarm.
    bool tryEndNap(Berth& berth, const Nap& nap) noexcept;
    uint64_t sleeps() const noexcept { return _sleeps.load(); }

    Deadline earliestDeadline() const noexcept { return _earliest.load(); }
    bool hasUnwatchedDeadline() const noexcept { return _earliest.load() < _watched.load(); }

    /// Sees to it that a worker is awake at `deadline`.
    void wakeAt(Deadline deadline) noexcept;

    /// True for the one caller that finds the earliest deadline due. It must pass on those that are not.
    bool takeDueDeadline(Deadline now) noexcept;

    /// Whether the service has been started and not asked to stop.
    std::atomic<bool> open{false};

    /// The service's workers, less those that are inside a HelpingWait.
    std::atomic<uint32_t> workersNotWaiting{0};

    /// How many more workers may take up background work. Below 0 while a service that has shrunk has too many there.
    std::atomic<int32_t> backgroundPlaces{0};
    /// The places, less those whose holders are in a HelpingWait.
    std::atomic<int32_t> backgroundPlacesNotWaiting{0};

    /// Signalled when MainThread work is posted.
    WaitPoint mainThreadWork;

    /// Words that stand in for a gate's, in a group that has none.
    static inline constinit const std::atomic<uint64_t> kWakesNobody{0};
    static inline constinit const std::atomic<uint64_t> kAlwaysWakes{uint64_t{1} << 32};

private:
    static constexpr uint64_t kSearching = 1;
    static constexpr uint64_t kSleeping = uint64_t{1} << 32;

    WorkerGate() = default;

    void wakeOneOrPass() noexcept;
    void wakeOne(LeftToHost* left = nullptr) noexcept;

    // These need the mutex. The last lets go of it.
    Berth& enrol();
    Berth& enrolUnstarted();
    void vacate(Berth& berth) noexcept;
    void rouse(Berth& berth) noexcept;
    void wakeSleeper(std::unique_lock<std::mutex>& lock, LeftToHost* left = nullptr) noexcept;

    alignas(64) std::atomic<uint64_t> _workers{0};

    alignas(64) std::atomic<Deadline> _earliest{kNever};
    std::atomic<Deadline> _watched{kNever};
    std::atomic<uint32_t> _alive{0};
    std::atomic<uint32_t> _surplus{0};  // written under the mutex; 0 while any are unstarted
    std::atomic<WorkerGate*> _nativeGate{nullptr};
    std::unique_ptr<HostRelay> _relay;  // published by that, and kept from then on
    std::atomic<bool> _wakeIsPassed{false};
    Oversleep _oversleep;
    WorkerGate* _nextSpare = nullptr;  // guarded by the spare list's mutex

    alignas(64) mutable std::mutex _mutex;  // guards the rest
    Berth* _latestSleeper = nullptr;        // woken first, as its cache is warmest
    uint32_t _unstarted = 0;
    std::atomic<uint64_t> _sleeps{0};
    HostCallback _host;
    std::weak_ptr<ServiceCore> _service;
    std::vector<std::unique_ptr<Berth>> _berths;
};

}  // namespace EntropyEngine::Core::Concurrency
