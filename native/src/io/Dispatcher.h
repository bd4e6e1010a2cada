#pragma once

#include "concurrency/Contract.h"
#include "core/SpinLock.h"
#include "core/WaitPoint.h"
#include "io/IoThreads.h"
#include "io/OperationOrder.h"

#include <deque>

namespace EntropyEngine::Core::Concurrency {
class GroupCore;
}

namespace EntropyEngine::Core::IO {

/**
 * Decides which thread runs each operation that the OperationOrder has made Ready.
 *
 * - If the group has workers, an I/O thread does, since storage may block for any time. The group counts such a thread
 *   as its running work for as long as that is awake.
 * - Otherwise the group has one ticket while anything is Ready: a contract that runs the oldest operation, on whichever
 *   thread pumps the group. A ticket that the group drops unrun fails everything that has not started.
 * - A waiter runs what it waits for. Other operations' callbacks, which the host runs when it is told that they have
 *   settled, it leaves to an I/O thread.
 *
 * I/O threads also do the chores that time brings. When none can be started, tickets and waiters do their work.
 */
class Dispatcher : public std::enable_shared_from_this<Dispatcher> {
public:
    Dispatcher(std::shared_ptr<Concurrency::GroupCore> group, std::chrono::milliseconds patience,
               uint64_t maxQueuedBytes, HostCallback host);

    void submit(const OperationPtr& operation);
    /// Fails an operation in place of submitting it.
    void refuse(const OperationPtr& operation, FileErrorInfo error);
    /// Fails an operation unless it has started, and returns whether it did.
    bool cancel(const OperationPtr& operation);
    /// The host's operation with this number, or null once it has ended and needs no report.
    OperationPtr find(int64_t id);

    // Each wait is a condition, and a step that runs one piece of what is awaited and says whether there was one.
    bool help(const OperationPtr& awaited, bool timed);
    void wait(const OperationPtr& awaited);

    [[nodiscard]] bool hasRoom() const noexcept;
    bool helpToMakeRoom();
    void waitForRoom();

    /// Refuses new operations. True once there is nothing left that this thread can wait for.
    bool close();
    bool helpToClose();
    void closeAndWait();

    /// One round of an I/O thread. Returns the nanoseconds to rest before the next, or -1 if the thread ends.
    int64_t serve(uint32_t thread) noexcept;

    [[nodiscard]] bool isClosed() const noexcept { return _closed.load(); }
    [[nodiscard]] bool hasQueues() const noexcept { return _hasQueues.load(); }
    /// Signalled when an operation ends or becomes Ready.
    WaitPoint& progress() noexcept { return _progress; }

private:
    class Ticket;
    using Lock = std::unique_lock<SpinLock>;
    using Deadline = Concurrency::Deadline;

    /// Where the callbacks of an operation run when this thread ends it. An I/O thread goes on to the next operation.
    enum class Callbacks : uint8_t { Here, OnThisIoThread, Elsewhere };

    /// A failed write that nobody has looked at yet.
    struct Unseen {
        OperationPtr operation;
        Deadline reportAt;
    };

    // A function that takes a Lock by value releases it. One that takes a reference may release it meanwhile.

    /// For passing on a lock that the caller will take again.
    Lock handOver(Lock& lock) noexcept { return std::exchange(lock, Lock(_lock, std::defer_lock)); }

    // Dispatcher.cpp
    void run(Lock lock, const OperationPtr& operation, Callbacks callbacks) noexcept;
    bool admit(const OperationPtr& operation);
    void fail(std::span<const OperationPtr> operations, FileError code, const std::string& message,
              Callbacks callbacks) noexcept;
    void finish(std::span<const OperationPtr> operations, Callbacks callbacks) noexcept;
    void settle(const OperationPtr& operation) noexcept;
    bool settleNext(Lock& lock) noexcept;
    [[nodiscard]] bool isInsideAnOperation() const noexcept;
    /// Also of another file system.
    static bool isInsideAnyOperation() noexcept;
    static bool isInside(const Operation& operation) noexcept;

    // DispatcherThreads.cpp
    void announce(Lock lock) noexcept;
    void updateTicket(Lock lock, bool hasWorkers) noexcept;
    void postTicket(uint64_t number) noexcept;
    void useTicket(uint64_t number) noexcept;
    void dropTicket(uint64_t number, bool wasRefused) noexcept;
    void doChores(Lock& lock) noexcept;
    void reportUnseen(Lock& lock, Deadline until) noexcept;
    void holdGroup() const noexcept;
    void releaseGroup() const noexcept;

    // DispatcherWaits.cpp
    void runAsWaiter(Lock lock, const OperationPtr& operation, Callbacks callbacks) noexcept;
    Lock lockAsWaiter() noexcept;

    // These need the lock.
    void enter(const OperationPtr& operation);
    void retire(const OperationPtr& operation);
    void forget(const Operation& operation);
    void retrySoon();
    /// May change at any moment, so it is read once for the choice between a thread and a ticket.
    [[nodiscard]] bool groupHasWorkers() const noexcept;
    [[nodiscard]] bool threadsRunOperations() const noexcept;
    [[nodiscard]] bool hasJobsForThreads(bool hasWorkers) const noexcept;
    [[nodiscard]] bool needsTicket(bool hasWorkers) const noexcept;
    [[nodiscard]] Deadline nextChore() const noexcept;

    const std::shared_ptr<Concurrency::GroupCore> _group;
    const std::chrono::milliseconds _patience;
    const uint64_t _maxQueuedBytes;
    WaitPoint _progress;

    std::atomic<bool> _closed{false};       // seq_cst
    std::atomic<bool> _hasQueues{false};    // seq_cst; written under the lock
    std::atomic<uint64_t> _queuedBytes{0};  // likewise

    SpinLock _lock;  // guards all below
    OperationOrder _order;
    IoThreads _threads;
    size_t _unfinished = 0;
    std::unordered_map<int64_t, OperationPtr> _byHostId;
    std::deque<OperationPtr> _unsettled;  // ended, with callbacks for an I/O thread to run
    std::deque<OperationPtr> _starved;    // the same, after the host had no memory to run them
    std::deque<Unseen> _unseen;
    Deadline _retryAt = Concurrency::kNever;  // for the Deferred and the starved
    Deadline _overdueCheckAt = 0;

    uint64_t _ticketsMade = 0;
    uint64_t _ticket = 0;  // the number of the one that counts, or 0
    Concurrency::ContractId _ticketContract = Concurrency::kNoContract;
};

}  // namespace EntropyEngine::Core::IO
