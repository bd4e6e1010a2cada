#include "concurrency/ContractRun.h"

#include <algorithm>

#include "concurrency/Worker.h"
#include "core/SpinLock.h"
#include "monitor/Slice.h"

namespace EntropyEngine::Core::Concurrency {

ContractRun::ContractRun(GroupCore& group, ExecutionType lane, size_t limit, HostStep& step, Worker* worker) noexcept
    : _group(group),
      _stripe(group.ledger().mine()),
      _worker(worker),
      _step(step),
      _lane(lane),
      _limit(limit),
      _remaining(limit),
      _scope(group) {
    step.group = group.host().context;
}

size_t ContractRun::drain(GroupCore& group, ExecutionType lane, size_t limit, TaskQueue* only) noexcept {
    const auto keepAlive = group.shared_from_this();  // a contract may destroy its group
    HostStep step;
    ContractRun run(group, lane, limit, step);
    run._queue = only;
    run._staysAtQueue = only != nullptr || lane == ExecutionType::MainThread;
    for (int64_t ran = 0; ran >= 0 && run.advance(static_cast<size_t>(ran)) != HostStep::Kind::End;) {
        ran = group.host()(GroupCore::RunTasks, reinterpret_cast<intptr_t>(&step));
    }
    return run.tasksRun();
}

size_t ContractRun::help(GroupCore& group, size_t limit) noexcept {
    if (group.nextDeadline() != kNever) group.checkDeferralsIfDue(steadyNow());
    return drain(group, ExecutionType::AnyThread, limit);
}

HostStep::Kind ContractRun::advance(size_t ranByHost) noexcept {
    if (ranByHost == 0) _turn.end();  // others were quicker, or the poster is still storing its task
    size_t ran = ranByHost;
    for (uint64_t vainLooks = 0;;) {
        // Read before all that it stands for, so that the host notices a change that the checks below missed.
        const uint64_t epoch = _group.signals().epoch.load();
        if (!goesOnAfter(std::exchange(ran, 0)) || !chooseQueue()) return HostStep::Kind::End;
        if (!_presence) _presence.emplace(_group, Ledger::inLane(Ledger::Runs, _lane));
        if (!_group.mayClaim(_worker != nullptr ? &_worker->gate() : nullptr)) return HostStep::Kind::End;

        TaskQueue::Entry entry;
        const TaskQueue::Front front = _queue->front(entry, static_cast<int64_t>(longestStretch()));
        if (front.kind == TaskQueue::Front::HostTasks) {
            offerStretch(front, epoch);
            return HostStep::Kind::Tasks;
        }
        if (front.kind == TaskQueue::Front::Nothing) {
            _turn.end();
            BriefLock::backOff(vainLooks++);
            continue;
        }
        if (!claim(entry)) continue;
        if (const auto* hosted = std::get_if<HostCall>(&entry.work); hosted && _worker && _worker->returnsToHost()) {
            _step.callContext = hosted->target.context;
            _step.callKind = hosted->kind;
            _step.callArgument = hosted->argument;
            return HostStep::Kind::Call;
        }
        call(_group, entry.work);
        ran = 1;
    }
}

bool ContractRun::goesOnAfter(size_t tasks) noexcept {
    if (tasks != 0) {
        _remaining -= tasks;
        if (_takesTurns) _turn.count(tasks);
        _presence->offerCapacity();  // NOLINT(bugprone-unchecked-optional-access): no task runs without it
    }
    if (_worker == nullptr) return _remaining > 0;
    if (_worker->staysWithGroupAfter(tasks)) return true;
    if (tasks != 0 && _queue->hasWork()) {
        const Deadline now = steadyNow();
        _queue->leaveStretch(_turn.stretchAfter(now));
        _worker->noteHandOver(now);
    }
    return false;
}

bool ContractRun::chooseQueue() noexcept {
    const bool isNativeOnly = _worker != nullptr && _worker->isNativeOnly();
    const auto hasWork = [isNativeOnly](TaskQueue& queue) {
        return isNativeOnly ? GroupQueues::startsWithNativeWork(queue) : queue.hasWork();
    };
    const bool hasMore = _queue != nullptr && hasWork(*_queue);
    // A worker looks at the clock even then, for its deadlines.
    const bool isAlone = _worker == nullptr && _queue != nullptr && _group.queues().isOnly(*_queue);
    _takesTurns = !_staysAtQueue && !isAlone;
    if (!_takesTurns) _turn.end();
    if (_queue != nullptr && (!_takesTurns || (hasMore && _turn.allowance() > 0))) return hasMore;
    TaskQueue* const last = _staysAtQueue ? nullptr : _stripe.lastServed.load(std::memory_order_acquire);
    const auto findNext = [&] { return _group.queues().find(_lane, last, hasWork); };
    TaskQueue* next = hasMore ? nullptr : findNext();
    if (!hasMore && next == nullptr) return false;
    if (_queue != nullptr) {
        const Deadline now = steadyNow();
        if (_worker != nullptr && _worker->hasDueDeadline(now)) return false;
        if (_turn.look(now) && hasMore) return true;
    }
    if (next == nullptr && (next = findNext()) == nullptr) return false;
    if (const uint32_t stretch = _queue == nullptr ? next->takeStretch() : 0) {
        _turn.resume(stretch, _worker != nullptr ? _worker->startOfRun() : steadyNow());
    } else {
        _turn.begin(next == _queue);
    }
    _queue = next;
    if (!_staysAtQueue) _stripe.lastServed.store(next, std::memory_order_release);
    return true;
}

size_t ContractRun::longestStretch() const noexcept {
    if (_worker != nullptr && _worker->isNativeOnly()) return 0;
    if (!_group.hooks().capacity.empty()) return 1;
    if (!_takesTurns) return std::min<size_t>(_remaining, INT32_MAX);
    return std::min(_turn.allowance(), _worker != nullptr ? _worker->picker().tasksUntilPick() : _remaining);
}

void ContractRun::offerStretch(const TaskQueue::Front& front, uint64_t epoch) noexcept {
    _step.queue = _queue->number();
    _step.limit = front.hostLimit;
    _step.most = front.hostMost;
    _step.noEntryWord = front.noEntryWord;
    _step.epoch = epoch;
    _step.tells = _group.roomPoint().hasWaiters() || (front.entryFollows && _group.hasNativeWorkers()) ? 1 : 0;
    if (_worker != nullptr) _worker->stopSearching(_queue);
}

// False if the entry was a stale scheduling.
bool ContractRun::claim(TaskQueue::Entry& entry) noexcept {
    if (entry.scheduling.contract != kNoContract && !_group.claim(_stripe, entry.scheduling, entry.work)) return false;
    if (_worker != nullptr) _worker->stopSearching(nullptr);
    if (_group.host()) {  // only a host's posters wait for room
        const HostRelay::Scope scope(_worker != nullptr ? _worker->gate().relay() : nullptr);
        _group.roomPoint().signal();
    }
    return true;
}

// The body is destroyed here too, while the task still counts as executing.
void ContractRun::call(GroupCore& group, Work& work) noexcept {
    if (auto* body = std::get_if<std::function<void()>>(&work)) {
        Trace::traced(Trace::Category::NativeTask, "native task", [&] {
            try {
                (*body)();
            } catch (...) {
                group.ledger().mine().add(Ledger::Failed);
                group.hooks().report("a contract", std::current_exception());
            }
        });
        *body = nullptr;
    } else if (const auto* hosted = std::get_if<HostCall>(&work)) {
        hosted->target(hosted->kind, hosted->argument, HostCall::kRun);
    }
}

}  // namespace EntropyEngine::Core::Concurrency
