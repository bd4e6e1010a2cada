// The life of an operation: accepted, run or failed, and settled.
#include "io/Dispatcher.h"

#include "concurrency/GroupCore.h"
#include "io/Errors.h"

#include <algorithm>

namespace EntropyEngine::Core::IO {
namespace {

constexpr const char* kCancelled = "The operation was cancelled before it started";

// The operations that this thread is in the middle of, innermost first.
class Activity {
public:
    Activity(const Dispatcher* dispatcher, const Operation* operation)
        : _dispatcher(dispatcher), _operation(operation), _outer(std::exchange(tInnermost, this)) {}
    Activity(const Activity&) = delete;
    Activity& operator=(const Activity&) = delete;
    ~Activity() { tInnermost = _outer; }

    static bool isUnderWay() { return tInnermost != nullptr; }

    static bool involves(const Dispatcher* dispatcher, const Operation* operation) {
        const Activity* activity = tInnermost;
        while (activity != nullptr && activity->_dispatcher != dispatcher && activity->_operation != operation) {
            activity = activity->_outer;
        }
        return activity != nullptr;
    }

private:
    static inline constinit thread_local const Activity* tInnermost = nullptr;

    const Dispatcher* _dispatcher;
    const Operation* _operation;
    const Activity* _outer;
};

void setFailure(Operation& operation, FileErrorInfo error) {
    operation.result = {};
    operation.result.status = FileOpStatus::Failed;
    operation.result.error = std::move(error);
}

void publish(Operation& operation) noexcept {
    operation.lockFile.reset();
    operation.admit = nullptr;
    operation.work = nullptr;  // frees the data, and the user's callbacks
    operation.status.store(operation.result.status, std::memory_order_release);
    operation.hasCallbacks = operation.observer.finished(operation);
}

uint64_t queuedBytesOf(const Operation& operation) {
    constexpr uint64_t kBookkeeping = 1024;
    return operation.access == Operation::Access::Write ? operation.copiedBytes + kBookkeeping : 0;
}

}  // namespace

// In a group that has a host, a thread of our own would end up calling that: to wake a waiter, for one.
Dispatcher::Dispatcher(std::shared_ptr<Concurrency::GroupCore> group, std::chrono::milliseconds patience,
                       uint64_t maxQueuedBytes, HostCallback host)
    : _group(std::move(group)), _patience(patience), _maxQueuedBytes(maxQueuedBytes), _threads(host, !_group->host()) {}

bool Dispatcher::isInsideAnOperation() const noexcept {
    return Activity::involves(this, nullptr);
}

bool Dispatcher::isInsideAnyOperation() noexcept {
    return Activity::isUnderWay();
}

bool Dispatcher::isInside(const Operation& operation) noexcept {
    return Activity::involves(nullptr, &operation);
}

void Dispatcher::submit(const OperationPtr& operation) {
    Lock lock(_lock);
    if (_closed) {
        lock.unlock();
        refuse(operation, {FileError::IOError, "The file system is closed", operation->location.path, {}});
        return;
    }
    enter(operation);
    announce(std::move(lock));
}

void Dispatcher::refuse(const OperationPtr& operation, FileErrorInfo error) {
    setFailure(*operation, std::move(error));
    operation->places.clear();
    Lock lock(_lock);
    enter(operation);
    _order.take(*operation);
    lock.unlock();
    finish({&operation, 1}, Callbacks::Here);
}

void Dispatcher::enter(const OperationPtr& operation) {
    if (const std::optional<int64_t> id = operation->observer.id()) {
        _byHostId[*id] = operation;
    }
    _order.add(operation);
    ++_unfinished;
    if (operation->access == Operation::Access::Write) {
        _queuedBytes += queuedBytesOf(*operation);
        _hasQueues = _order.hasQueues();
    }
}

OperationPtr Dispatcher::find(int64_t id) {
    const Lock lock(_lock);
    const auto found = _byHostId.find(id);
    return found != _byHostId.end() ? found->second : nullptr;
}

void Dispatcher::forget(const Operation& operation) {
    if (const std::optional<int64_t> id = operation.observer.id()) {
        _byHostId.erase(*id);
    }
}

bool Dispatcher::cancel(const OperationPtr& operation) {
    Lock lock(_lock);
    if (operation->stage >= Operation::Stage::Taken) {
        return false;
    }
    operation->seen.store(true, std::memory_order_relaxed);
    if (operation->stage == Operation::Stage::Admitting) {
        operation->cancelled = true;
        return true;
    }
    _order.take(*operation);
    lock.unlock();
    fail({&operation, 1}, FileError::Unknown, kCancelled, Callbacks::Here);
    return true;
}

void Dispatcher::run(Lock lock, const OperationPtr& operation, Callbacks callbacks) noexcept {
    _order.take(*operation);
    if (operation->admit) {
        operation->stage = Operation::Stage::Admitting;
    }
    try {
        const Activity running(this, operation.get());
        announce(std::move(lock));  // may call the group's callbacks, which must not wait for this operation
        if (operation->admit && !admit(operation)) {
            return;
        }
        operation->status.store(FileOpStatus::Running, std::memory_order_relaxed);
        operation->observer.started();
        operation->work(*operation);
    } catch (...) {
        setFailure(*operation, describeCurrentException(operation->location.path));
    }
    finish({&operation, 1}, callbacks);
}

// False if the operation has been deferred, and is no longer this thread's.
bool Dispatcher::admit(const OperationPtr& operation) {
    const bool admitted = operation->admit(*operation);
    Lock lock(_lock);
    operation->stage = Operation::Stage::Taken;
    if (operation->cancelled) {
        throw FileException(FileError::Unknown, kCancelled);
    }
    if (!admitted) {
        _order.defer(operation);
        retrySoon();
        announce(std::move(lock));
    }
    return admitted;
}

void Dispatcher::retrySoon() {
    constexpr uint64_t kRetryInterval = 5'000'000;
    _retryAt = std::min(_retryAt, Concurrency::deadlineAfter(kRetryInterval));
}

void Dispatcher::fail(std::span<const OperationPtr> operations, FileError code, const std::string& message,
                      Callbacks callbacks) noexcept {
    for (const OperationPtr& operation : operations) {
        setFailure(*operation, {code, message, operation->location.path, {}});
    }
    finish(operations, callbacks);
}

// All end before any runs user code, which might otherwise wait for one further down the list.
void Dispatcher::finish(std::span<const OperationPtr> operations, Callbacks callbacks) noexcept {
    for (const OperationPtr& operation : operations) {
        publish(*operation);
    }
    Lock lock(_lock);
    for (const OperationPtr& operation : operations) {
        retire(operation);
        if (operation->hasCallbacks && callbacks == Callbacks::Elsewhere) {
            _unsettled.push_back(operation);
        }
    }
    if (callbacks == Callbacks::OnThisIoThread && !operations.front()->hasCallbacks) {
        lock.unlock();  // waking another thread for the next write to a file would only make the two take turns
    } else {
        announce(std::move(lock));
    }
    _progress.signal();
    for (const OperationPtr& operation : operations) {
        if (operation->hasCallbacks && callbacks != Callbacks::Elsewhere) {
            settle(operation);
        }
    }
}

void Dispatcher::retire(const OperationPtr& operation) {
    constexpr uint64_t kTimeToLook = 1'000'000'000;
    _order.remove(*operation);
    --_unfinished;
    if (!operation->places.empty()) {
        _hasQueues = _order.hasQueues();
    }
    const bool isWrite = operation->access == Operation::Access::Write;
    if (isWrite) {
        _queuedBytes -= queuedBytesOf(*operation);
    }
    if (isWrite && operation->result.status == FileOpStatus::Failed && !operation->hasCallbacks &&
        !operation->seen.load(std::memory_order_relaxed)) {
        _unseen.push_back({operation, Concurrency::deadlineAfter(kTimeToLook)});
    } else {
        forget(*operation);
    }
}

void Dispatcher::settle(const OperationPtr& operation) noexcept {
    if (!operation->observer.settled()) {
        Lock lock(_lock);
        _starved.push_back(operation);
        retrySoon();
        announce(std::move(lock));
    }
}

// If this gives true, it has released the lock.
bool Dispatcher::settleNext(Lock& lock) noexcept {
    if (_unsettled.empty()) {
        return false;
    }
    const OperationPtr operation = std::move(_unsettled.front());
    _unsettled.pop_front();
    announce(handOver(lock));
    _progress.signal();
    settle(operation);
    return true;
}

}  // namespace EntropyEngine::Core::IO
