#include "concurrency/ContractRun.h"

#include "concurrency/RunningScope.h"
#include "concurrency/Worker.h"
#include "trace/Slice.h"

namespace EntropyEngine::Core::Concurrency {

ContractRun::ContractRun(GroupCore& group, ExecutionType lane, size_t limit, Worker* worker) noexcept
    : _group(group),
      _stripe(group.ledger().mine()),
      _worker(worker),
      _gate(worker != nullptr ? &worker->gate() : nullptr),
      _lane(lane),
      _remaining(limit) {}

size_t ContractRun::drain(GroupCore& group, ExecutionType lane, size_t limit) noexcept {
    const auto keepAlive = group.shared_from_this();  // a contract may destroy its group
    ContractRun run(group, lane, limit);
    while (run._remaining > 0) {
        const ContractId first = run.claimFirst();
        if (first < 0) break;
        run.runFrom(first);
    }
    return limit - run._remaining;
}

size_t ContractRun::help(GroupCore& group, size_t limit) noexcept {
    if (group.nextDeadline() != kNever) group.checkDeferralsIfDue(steadyNow());
    return drain(group, ExecutionType::AnyThread, limit);
}

void ContractRun::execute(GroupCore& group, ContractId selected) {
    const auto keepAlive = group.shared_from_this();
    if (group.takeSelected(selected)) ContractRun(group, Contract::lane(selected), 1).runFrom(selected);
}

ContractId ContractRun::claimFirst() noexcept {
    auto& cursor = _stripe.claimCursors[static_cast<size_t>(_lane)];
    return _group.claim(_stripe, cursor, _lane, GroupCore::State::Held, _gate);
}

void ContractRun::runFrom(ContractId first) noexcept {
    const RunningScope scope(_group);
    const HostCallback& host = _group.host();
    const auto event = _worker != nullptr ? GroupCore::RunOnWorker : GroupCore::RunOnCaller;
    for (_current = first; _current >= 0;) {
        if (host && isForHost()) {
            host(event, reinterpret_cast<intptr_t>(this), _current);
            // Otherwise the host is gone or failed halfway, and the contract must still be finished.
            if (!isForHost()) continue;
        }
        if (!_vacated) runHere();
        advance();
    }
    _group.attend(_duties);
}

void ContractRun::advance() noexcept {
    _vacated = false;
    const bool wantsMore = --_remaining > 0 && (_worker == nullptr || _worker->staysWithGroup());
    _current = wantsMore ? _group.finishAndClaim(_stripe, _lane, _gate) : kNoContract;
    if (_current < 0) _duties = _group.finish(_stripe, _lane);
}

void ContractRun::takeCall() noexcept {
    const Work work = _group.takeBody(_current);
    _call = *std::get_if<HostCall>(&work);
}

void ContractRun::callNative(const std::function<void()>& body) noexcept {
    try {
        body();
    } catch (...) {
        _stripe.add(Ledger::Failed);
        _group.hooks().report("a contract", std::current_exception());
    }
}

void ContractRun::runHere() noexcept {
    const ContractKind kind = Contract::kind(_current);
    const Work work = kind == ContractKind::Native ? _group.takeBody(_current) : Work{};
    _group.attend(vacate());
    if (kind == ContractKind::Native) {
        const auto& body = *std::get_if<std::function<void()>>(&work);
        Trace::traced(Trace::Category::NativeTask, "native task", [&] { callNative(body); });
    } else if (kind == ContractKind::HostCall) {
        _call.target(_call.kind, _call.argument, HostCall::kRun);
    }
}

}  // namespace EntropyEngine::Core::Concurrency
