#include "io/Dispatcher.h"

#include "concurrency/ContractRun.h"
#include "io/Errors.h"

#include <algorithm>
#include <thread>

namespace EntropyEngine::Core::IO {
namespace {

using Stage = Operation::Stage;
using std::chrono::milliseconds;

constexpr milliseconds kLockRetryInterval{5};
constexpr size_t kPile = 32;  // so many operations take far longer than waking every worker does

// What this thread is in the middle of, innermost first: an operation of a dispatcher or, with null, a wait that helps.
class Activity {
public:
    explicit Activity(const Dispatcher* runningFor)
        : _runningFor(runningFor), _outer(std::exchange(tInnermost, this)) {}
    Activity(const Activity&) = delete;
    Activity& operator=(const Activity&) = delete;
    ~Activity() { tInnermost = _outer; }

    static bool any() { return tInnermost != nullptr; }

    static bool isRunningFor(const Dispatcher* dispatcher) {
        const Activity* activity = tInnermost;
        while (activity != nullptr && activity->_runningFor != dispatcher) activity = activity->_outer;
        return activity != nullptr;
    }

private:
    static inline thread_local const Activity* tInnermost = nullptr;

    const Dispatcher* _runningFor;
    const Activity* _outer;
};

void setFailure(Operation& operation, FileErrorInfo error) {
    operation.result = {};
    operation.result.status = FileOpStatus::Failed;
    operation.result.error = std::move(error);
}

// Returns whether the observer wants to hear that the operation has settled.
bool publish(Operation& operation) noexcept {
    operation.lockFile.reset();
    operation.admit = nullptr;
    operation.work = nullptr;  // frees the data, and the user's callbacks
    operation.status.store(operation.result.status, std::memory_order_release);
    return operation.observer.finished(operation.result);
}

}  // namespace

class Dispatcher::Ticket {
public:
    explicit Ticket(std::shared_ptr<Dispatcher> dispatcher) : _dispatcher(std::move(dispatcher)) {}
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;

    ~Ticket() {
        if (!_used) {
            _dispatcher->abandonUnstarted();
        }
    }

    void use() {
        _used = true;
        _dispatcher->runReady(true);
    }

private:
    std::shared_ptr<Dispatcher> _dispatcher;
    bool _used = false;
};

Dispatcher::Dispatcher(std::shared_ptr<Concurrency::GroupCore> group, milliseconds patience)
    : _group(std::move(group)), _patience(patience) {}

void Dispatcher::submit(const OperationPtr& operation) {
    Lock lock(_lock);
    if (_closed) {
        lock.unlock();
        refuse(*operation, {FileError::IOError, "The file system is closed", operation->location.path, {}});
        return;
    }
    if (operation->access == Operation::Access::Read) {
        std::erase_if(operation->keys, [&](const std::string& key) { return !_queues.contains(key); });
    }
    for (const std::string& key : operation->keys) {
        _queues[key].push_back(operation);
        _hasQueues = true;
    }
    ++_unfinished;
    ++_blocked;
    makeReadyIfFirst(operation);
    if (operation->stage == Stage::Blocked) {
        operation->stageSince = Operation::Clock::now();
        startWatchdog();  // without one the operation still runs; it only cannot time out
    }
    announce(std::move(lock));
}

void Dispatcher::refuse(Operation& operation, FileErrorInfo error) noexcept {
    setFailure(operation, std::move(error));
    if (publish(operation)) {
        operation.observer.settled();
    }
}

void Dispatcher::makeReadyIfFirst(const OperationPtr& operation) {
    const auto heads = [&](const std::string& key) { return _queues.at(key).front() == operation; };
    if (operation->stage == Stage::Blocked && std::all_of(operation->keys.begin(), operation->keys.end(), heads)) {
        _ready.push_back(operation);
        operation->stage = Stage::Ready;
        --_blocked;
    }
}

// Gives the group a ticket for each Ready operation that lacks one, and wakes the waiters.
void Dispatcher::announce(Lock lock) noexcept {
    size_t wanted = _ready.size() - std::min(_ready.size(), _tickets);
    _tickets += wanted;
    const bool pilingUp = wanted > 0 && _tickets % kPile == 0;
    lock.unlock();
    for (; wanted > 0; --wanted) {
        std::shared_ptr<Ticket> ticket;
        // If the group refuses the ticket, its destructor sees to the operations.
        bestEffort([&] {
            ticket = std::make_shared<Ticket>(shared_from_this());
            _group->post(std::function<void()>([ticket] { ticket->use(); }), Concurrency::ExecutionType::AnyThread);
        });
        if (!ticket) {
            abandonUnstarted();
        }
    }
    // Workers wake one another in a chain, which stalls while the first waits for the processor that this thread is on.
    if (Concurrency::WorkerGate* gate = pilingUp && !_group->isStopped() ? _group->gate() : nullptr) {
        gate->wakeAll();
    }
    _progress.signal();
}

void Dispatcher::take(Operation& operation) {
    _blocked -= operation.stage == Stage::Blocked ? 1 : 0;
    operation.stage = Stage::Taken;
    if (!operation.keys.empty()) {
        operation.stageSince = Operation::Clock::now();
    }
}

bool Dispatcher::runReady(bool usesTicket) {
    Lock lock(_lock);
    _tickets -= usesTicket ? 1 : 0;
    if (_ready.empty()) {
        return false;
    }
    const OperationPtr operation = std::move(_ready.front());
    _ready.pop_front();
    take(*operation);
    if (_blocked > 0 && !operation->keys.empty()) {
        startWatchdog();
    }
    lock.unlock();
    execute(operation);
    return true;
}

void Dispatcher::execute(const OperationPtr& operation) {
    try {
        const Activity running(this);
        if (operation->admit && !operation->admit(*operation)) {
            defer(operation);
            return;
        }
        operation->status.store(FileOpStatus::Running, std::memory_order_relaxed);
        operation->observer.started();
        operation->work(*operation);
    } catch (...) {
        setFailure(*operation, describeCurrentException(operation->location.path));
    }
    finish(operation);
}

void Dispatcher::defer(const OperationPtr& operation) {
    const Lock lock(_lock);
    if (!startWatchdog()) {
        throw FileException(FileError::IOError, "The lock file is held, and no thread could be started to wait for it");
    }
    _deferred.push_back(operation);
    operation->stage = Stage::Deferred;
    _deferredOne.notify_one();
}

void Dispatcher::finish(const OperationPtr& operation) noexcept {
    const bool wantsSettled = publish(*operation);
    Lock lock(_lock);
    leaveQueues(operation);
    --_unfinished;
    announce(std::move(lock));
    if (wantsSettled) {
        operation->observer.settled();
    }
}

void Dispatcher::leaveQueues(const OperationPtr& operation) {
    for (const std::string& key : operation->keys) {
        std::deque<OperationPtr>& queue = _queues.at(key);
        queue.erase(std::find(queue.begin(), queue.end(), operation));
        if (queue.empty()) {
            _queues.erase(key);
            _hasQueues = !_queues.empty();
        } else {
            makeReadyIfFirst(queue.front());
        }
    }
}

// All end before any runs user code, which might otherwise wait for one further down the list.
void Dispatcher::failAll(const std::vector<OperationPtr>& operations, FileError code,
                         const std::string& message) noexcept {
    std::vector<OperationObserver> toSettle;
    for (const OperationPtr& operation : operations) {
        setFailure(*operation, {code, message, operation->location.path, {}});
        if (publish(*operation)) {
            toSettle.push_back(operation->observer);
        }
    }
    Lock lock(_lock);
    for (const OperationPtr& operation : operations) {
        leaveQueues(operation);
    }
    _unfinished -= operations.size();
    announce(std::move(lock));
    for (const OperationObserver& observer : toSettle) {
        observer.settled();
    }
}

void Dispatcher::abandonUnstarted() noexcept {
    Lock lock(_lock);
    --_tickets;
    std::vector<OperationPtr> abandoned = std::exchange(_deferred, {});
    abandoned.insert(abandoned.end(), _ready.begin(), _ready.end());
    _ready.clear();
    for (const OperationPtr& operation : abandoned) {
        take(*operation);
    }
    for (const auto& [key, queue] : _queues) {
        for (const OperationPtr& operation : queue) {
            if (operation->stage == Stage::Blocked) {
                take(*operation);
                abandoned.push_back(operation);
            }
        }
    }
    lock.unlock();
    if (!abandoned.empty()) {
        failAll(abandoned, FileError::IOError, "The work group was closed before the operation could run");
    }
}

bool Dispatcher::startWatchdog() noexcept {
    _watching = _watching || bestEffort([&] { std::thread([self = shared_from_this()] { self->watch(); }).detach(); });
    return _watching;
}

void Dispatcher::watch() {
    const milliseconds tick = std::clamp(_patience / 8, milliseconds(1), milliseconds(100));
    Lock lock(_lock);
    do {
        if (_deferredOne.wait_for(lock, tick, [&] { return !_deferred.empty(); })) {
            lock.unlock();
            std::this_thread::sleep_for(kLockRetryInterval);
            lock.lock();
        }
        for (OperationPtr& operation : std::exchange(_deferred, {})) {
            operation->stage = Stage::Ready;
            _ready.push_back(std::move(operation));
        }
        const std::vector<OperationPtr> overdue = takeOverdue();
        lock.unlock();
        failAll(overdue, FileError::Timeout,
                "An earlier operation on the file was still running after advisoryAcquireTimeout (" +
                    std::to_string(_patience.count()) + " ms)");
        lock.lock();
    } while (anyCouldTimeOut() || !_deferred.empty());
    _watching = false;
}

// Behind an operation that has not started nothing can, so a group that nobody runs keeps no thread.
bool Dispatcher::anyCouldTimeOut() const {
    return _blocked > 0 && std::any_of(_queues.begin(), _queues.end(),
                                       [](const auto& entry) { return entry.second.front()->stage == Stage::Taken; });
}

// Only the time behind one running operation counts: a long queue or a busy group is no reason to fail.
std::vector<OperationPtr> Dispatcher::takeOverdue() {
    const auto now = Operation::Clock::now();
    const auto isOld = [&](const Operation& operation) {
        return std::chrono::duration_cast<milliseconds>(now - operation.stageSince) >= _patience;
    };
    std::vector<OperationPtr> overdue;
    for (const auto& [key, queue] : _queues) {
        if (queue.front()->stage != Stage::Taken || !isOld(*queue.front())) {
            continue;
        }
        for (const OperationPtr& operation : queue) {
            if (operation->stage == Stage::Blocked && isOld(*operation)) {
                take(*operation);
                overdue.push_back(operation);
            }
        }
    }
    return overdue;
}

bool Dispatcher::help() {
    // Work that a waiter runs may wait too. Running the group's work from there could nest without bound.
    if (Activity::any()) {
        return !_group->isStopped() && runReady(false);
    }
    const Activity helping(nullptr);
    return Concurrency::ContractRun::help(*_group, 1) > 0;
}

void Dispatcher::wait(const Operation& operation) {
    const auto isDone = [&] {
        FileOpStatus status = operation.status.load(std::memory_order_acquire);
        while (status == FileOpStatus::Pending && help()) {
            status = operation.status.load(std::memory_order_acquire);
        }
        return status > FileOpStatus::Running;
    };
    while (!_progress.waitUntil(isDone, WaitPoint::Clock::now() + kRecheckInterval)) {
    }
}

void Dispatcher::closeAndWait() {
    _progress.waitUntil([&] { return close(); });
}

bool Dispatcher::close() {
    _closed = true;  // a submit that misses this holds the lock, so it is counted below
    if (Activity::isRunningFor(this)) {
        return true;  // called from a callback of an operation, which cannot end before this returns
    }
    while (runReady(false)) {
    }
    const Lock lock(_lock);
    return _unfinished == 0;
}

}  // namespace EntropyEngine::Core::IO
