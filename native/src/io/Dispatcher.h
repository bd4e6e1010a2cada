#pragma once

#include "core/SpinLock.h"
#include "core/WaitPoint.h"
#include "io/Operation.h"

#include <deque>
#include <unordered_map>

namespace EntropyEngine::Core::Concurrency {
class GroupCore;
}

namespace EntropyEngine::Core::IO {

/**
 * Decides when each operation runs.
 *
 * A file with writes under way has a queue. An operation is Blocked until it heads the queue of each of its files, so
 * it never holds a worker while it waits; since it joins all its queues at once, no two can wait for each other.
 * It is then Ready, and the group gets a ticket: a contract that runs the oldest Ready operation. Tickets are not
 * tied to operations, which lets a closing or nested waiter run an operation itself and leave the ticket for the next.
 * A ticket that the group drops unrun fails everything that has not started.
 *
 * A watchdog thread lasts only while something is Blocked behind running work, or Deferred (waiting for a lock file).
 * It times the first out and makes the second Ready again.
 */
class Dispatcher : public std::enable_shared_from_this<Dispatcher> {
public:
    /// The longest that a waiter may sleep: the group does not say when it is resumed or has room again.
    static constexpr std::chrono::milliseconds kRecheckInterval{20};

    Dispatcher(std::shared_ptr<Concurrency::GroupCore> group, std::chrono::milliseconds patience);

    void submit(const OperationPtr& operation);
    /// Fails an operation that was never submitted.
    static void refuse(Operation& operation, FileErrorInfo error) noexcept;

    /// Runs one piece of work on behalf of a waiter; false if there is none.
    bool help();
    void wait(const Operation& operation);

    /// Refuses new operations and runs what is Ready. True once there is nothing left that this thread can wait for.
    bool close();
    void closeAndWait();

    [[nodiscard]] bool isClosed() const noexcept { return _closed.load(); }
    [[nodiscard]] bool hasQueues() const noexcept { return _hasQueues.load(); }
    /// Signalled when an operation ends or becomes Ready.
    WaitPoint& progress() noexcept { return _progress; }

private:
    class Ticket;
    using Lock = std::unique_lock<SpinLock>;

    bool runReady(bool usesTicket);
    void execute(const OperationPtr& operation);
    void defer(const OperationPtr& operation);
    void finish(const OperationPtr& operation) noexcept;
    void failAll(const std::vector<OperationPtr>& operations, FileError code, const std::string& message) noexcept;
    void abandonUnstarted() noexcept;
    void announce(Lock lock) noexcept;
    void watch();

    // These need the lock.
    void makeReadyIfFirst(const OperationPtr& operation);
    void take(Operation& operation);
    void leaveQueues(const OperationPtr& operation);
    bool startWatchdog() noexcept;
    bool anyCouldTimeOut() const;
    std::vector<OperationPtr> takeOverdue();

    const std::shared_ptr<Concurrency::GroupCore> _group;
    const std::chrono::milliseconds _patience;
    WaitPoint _progress;

    std::atomic<bool> _closed{false};     // seq_cst
    std::atomic<bool> _hasQueues{false};  // seq_cst; written under the lock

    SpinLock _lock;  // guards all below
    std::unordered_map<std::string, std::deque<OperationPtr>> _queues;
    std::deque<OperationPtr> _ready;
    std::vector<OperationPtr> _deferred;
    size_t _blocked = 0;
    size_t _unfinished = 0;
    size_t _tickets = 0;
    bool _watching = false;
    std::condition_variable_any _deferredOne;
};

}  // namespace EntropyEngine::Core::IO
