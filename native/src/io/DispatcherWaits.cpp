// What each wait may run: an operation and those ahead of it, the writes that take up room, or everything at a close.
#include "concurrency/GroupCore.h"
#include "concurrency/HelpingWait.h"
#include "concurrency/RunningScope.h"
#include "io/Dispatcher.h"

namespace EntropyEngine::Core::IO {
namespace {

template <class Done, class Step>
void helpUntil(const Concurrency::GroupCore& group, WaitPoint& progress, Done done, Step step) {
    using Concurrency::HelpingWait;
    HelpingWait::await(group, progress, HelpingWait::Helpers::Anyone, Concurrency::kNever, done, step);
}

}  // namespace

Dispatcher::Lock Dispatcher::lockAsWaiter() noexcept {
    Lock lock(_lock);
    if (_threads.areShort()) {
        doChores(lock);
    }
    return lock;
}

void Dispatcher::runAsWaiter(Lock lock, const OperationPtr& operation, Callbacks callbacks) noexcept {
    const Concurrency::RunningScope scope(*_group);
    holdGroup();
    run(std::move(lock), operation, callbacks);
    releaseGroup();
}

bool Dispatcher::help(const OperationPtr& awaited, bool timed) {
    Lock lock = lockAsWaiter();
    const OperationPtr next = _order.nextStepTowards(awaited);
    if (!timed && isInside(*next)) {
        if (next == awaited) {
            throw std::logic_error("a file operation's callback or backend cannot wait for that operation");
        }
        _order.take(*awaited);
        lock.unlock();
        fail({&awaited, 1}, FileError::Conflict,
             "The operation was awaited from inside an earlier one on its file, which has to end first",
             Callbacks::Here);
        return true;
    }
    if (next->stage != Operation::Stage::Ready || _group->isStopped() || (timed && threadsRunOperations())) {
        return false;
    }
    if (next == awaited && !awaited->admit) {
        awaited->seen.store(true, std::memory_order_relaxed);
    }
    runAsWaiter(std::move(lock), next, next == awaited ? Callbacks::Here : Callbacks::Elsewhere);
    return true;
}

void Dispatcher::wait(const OperationPtr& awaited) {
    awaited->seen.store(true, std::memory_order_relaxed);
    helpUntil(
        *_group, _progress, [&] { return awaited->status.load(std::memory_order_acquire) > FileOpStatus::Running; },
        [&] { return help(awaited, false); });
}

// An operation's callback does not wait, since the writes that take up the room may be waiting for that operation,
// even by way of another file system.
bool Dispatcher::hasRoom() const noexcept {
    const uint64_t queued = _queuedBytes.load();
    return queued == 0 || queued < _maxQueuedBytes || isInsideAnyOperation();
}

// As at a close, a stopped group is no obstacle: the issuer may be the thread that would resume it.
bool Dispatcher::helpToMakeRoom() {
    Lock lock = lockAsWaiter();
    const OperationPtr next = _order.oldestReadyForWrites();
    if (!next || (threadsRunOperations() && !_threads.areAllBusy())) {
        return false;
    }
    runAsWaiter(std::move(lock), next, Callbacks::Elsewhere);
    return true;
}

void Dispatcher::waitForRoom() {
    if (!hasRoom()) {
        helpUntil(*_group, _progress, [&] { return hasRoom(); }, [&] { return helpToMakeRoom(); });
    }
}

bool Dispatcher::close() {
    _closed = true;  // a submit that misses this holds the lock, so it is counted below
    if (isInsideAnOperation()) {
        return true;  // which cannot end before this returns
    }
    Lock lock(_lock);
    if (_unfinished > 0 || !_unsettled.empty() || !_starved.empty()) {
        return false;
    }
    reportUnseen(lock, Concurrency::kNever);
    const std::vector<IoThreads::Call> resting = _threads.resting();
    lock.unlock();
    for (const IoThreads::Call call : resting) {
        _threads.wake(call);
    }
    return true;
}

bool Dispatcher::helpToClose() {
    Lock lock = lockAsWaiter();
    if (settleNext(lock)) {
        return true;
    }
    const OperationPtr next = _order.oldestReady();
    if (next) {
        runAsWaiter(std::move(lock), next, Callbacks::Here);
    }
    return next != nullptr;
}

void Dispatcher::closeAndWait() {
    helpUntil(*_group, _progress, [&] { return close(); }, [&] { return helpToClose(); });
}

}  // namespace EntropyEngine::Core::IO
