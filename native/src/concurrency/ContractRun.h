#pragma once

#include <cstddef>

#include "concurrency/GroupCore.h"

namespace EntropyEngine::Core::Concurrency {

class Worker;

/// One thread running contracts of one lane back to back, for a worker, a drain or a single execute.
///
/// On meeting a host's contract it calls the host once. The host then stays in its own code, calling vacate() and
/// advanceForHost() around each body, until the next contract is native or there is none.
class ContractRun {
public:
    /// The caller keeps the group alive.
    ContractRun(GroupCore& group, ExecutionType lane, size_t limit, Worker* worker = nullptr) noexcept;

    /// Runs up to `limit` contracts of a lane on the caller, and returns how many.
    static size_t drain(GroupCore& group, ExecutionType lane, size_t limit) noexcept;

    /// Does what a worker would, for a thread that waits for the group: serves its deadline and drains AnyThread work.
    static size_t help(GroupCore& group, size_t limit) noexcept;

    /// Runs a Selected contract; see GroupCore::takeSelected for the others.
    static void execute(GroupCore& group, ContractId selected);

    /// A Held contract to start from, or kNoContract.
    ContractId claimFirst() noexcept;
    void runFrom(ContractId first) noexcept;

    /// Critical. Frees the current contract's slot, once the host has taken its task.
    Duties vacate() noexcept {
        if (Contract::kind(_current) == ContractKind::HostCall) [[unlikely]] {
            takeCall();
        }
        _vacated = true;
        return _group.vacate(_current);
    }

    /// The current HostCall, after vacate().
    const HostCall& call() const noexcept { return _call; }

    /// Critical. Finishes the current contract, and gives the next if that is the host's too.
    ContractId advanceForHost() noexcept {
        advance();
        return isForHost() ? _current : kNoContract;
    }

private:
    bool isForHost() const noexcept { return _current >= 0 && Contract::kind(_current) != ContractKind::Native; }
    void advance() noexcept;
    void takeCall() noexcept;
    void callNative(const std::function<void()>& body) noexcept;
    void runHere() noexcept;

    GroupCore& _group;
    GroupCore::Stripe& _stripe;
    Worker* _worker;          // null unless a worker's own run
    const WorkerGate* _gate;  // likewise
    ExecutionType _lane;
    bool _vacated = false;
    Duties _duties = 0;
    size_t _remaining;
    ContractId _current = kNoContract;
    HostCall _call;
};

}  // namespace EntropyEngine::Core::Concurrency
