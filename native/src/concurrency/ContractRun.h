#pragma once

#include <cstddef>

#include "concurrency/GroupCore.h"
#include "concurrency/Worker.h"

namespace EntropyEngine::Core::Concurrency {

/// One thread running contracts of one lane back to back, for a worker, a drain or a single execute.
///
/// On meeting a host's contract it calls the host once. The host then stays in its own code, calling advanceForHost()
/// after each body, until the next contract is native or there is none.
class ContractRun {
public:
    /// What the host must do next; negative for nothing. Its low bits are a GroupCore::hostEntry, whose slot is already
    /// free: the host takes that task, or with kTurnIsCall makes call(). Before that body it attends to the duties, if
    /// any.
    using Turn = int64_t;

    static constexpr Turn kTurnFollowsPause = Turn{1} << 30;  ///< the thread has been out of the host's work
    static constexpr Turn kTurnIsCall = Turn{1} << 31;
    static constexpr int kTurnDutiesShift = 32;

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

    /// The HostCall of the current turn.
    const HostCall& call() const noexcept { return _call; }

    /// Critical. Finishes the current contract, and gives the next if that is the host's too.
    ENTROPY_ALWAYS_INLINE Turn advanceForHost() noexcept {
        // Whatever is not the usual case is a tail call, so that this needs no stack frame.
        if (--_remaining <= _checkpoint) [[unlikely]] {
            return passCheckpointForHost();
        }
        if (_worker != nullptr && !_worker->surelyStaysWithGroup()) [[unlikely]] {
            return askWorker();
        }
        return takeNext();
    }

private:
    static Turn turnFor(uint32_t entry, Duties duties) noexcept { return duties << kTurnDutiesShift | entry; }

    bool isForHost() const noexcept { return _current >= 0 && Contract::kind(_current) != ContractKind::Native; }

    ENTROPY_ALWAYS_INLINE Turn takeNext() noexcept {
        return _lane == ExecutionType::AnyThread ? takeNextIn(ExecutionType::AnyThread) : takeNextOfMainThread();
    }

    ENTROPY_ALWAYS_INLINE Turn takeNextIn(ExecutionType lane) noexcept {
        GroupCore& group = _group;
        GroupCore::Stripe& stripe = _stripe;
        const ContractSlots::Sighting next = group.slots().at(stripe.claimCursors[static_cast<size_t>(lane)]);
        if (!group.finishAndTake(stripe, next, lane)) [[unlikely]] {
            return searchForHost();
        }
        if (!group.hasNothingAfterTaking(next.index)) [[unlikely]] {
            return afterTaking(next.index, GroupCore::hostEntry(next));
        }
        return GroupCore::hostEntry(next);
    }

    ENTROPY_NEVER_INLINE Turn takeNextOfMainThread() noexcept;
    ENTROPY_NEVER_INLINE Turn passCheckpointForHost() noexcept;
    ENTROPY_NEVER_INLINE Turn askWorker() noexcept;
    ENTROPY_NEVER_INLINE Turn end() noexcept;
    ENTROPY_NEVER_INLINE Turn searchForHost() noexcept;
    ENTROPY_NEVER_INLINE Turn afterTaking(uint32_t slot, uint32_t entry) noexcept;
    size_t nextCheckpoint() const noexcept;
    bool goesOn() noexcept;
    Turn beginTurn() noexcept;
    bool search() noexcept;
    void linger() noexcept;
    void advance() noexcept;
    void callNative(const std::function<void()>& body) noexcept;
    void runHere() noexcept;

    GroupCore& _group;
    GroupCore::Stripe& _stripe;
    Worker* _worker;          // null unless a worker's own run
    const WorkerGate* _gate;  // likewise
    ExecutionType _lane;
    Duties _duties = 0;
    size_t _remaining;
    size_t _remainingAtStart;           // or when the worker last lingered
    size_t _checkpoint;                 // the value of _remaining at which the quick way must next stop
    ContractId _current = kNoContract;  // while the host takes turns: any of its contracts, not always the latest
    HostCall _call;
};

}  // namespace EntropyEngine::Core::Concurrency
