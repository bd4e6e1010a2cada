#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "IWorkScheduler.h"

namespace EntropyEngine::Core::Concurrency {

class Candidates;
class GroupPicker;

/// The base of the five schedulers below. They never block or call back, and each thread's picks are its own.
/// To all of them a group is busy when it has AnyThread work scheduled and is not stopped.
class BuiltInScheduler : public IWorkScheduler {
public:
    ~BuiltInScheduler() override;

    ScheduleResult selectNextGroup(const std::vector<WorkContractGroup*>& groups) override;
    void notifyWorkExecuted(WorkContractGroup* group, size_t threadId) override;
    void reset() override;

private:
    friend class AdaptiveRankingScheduler;
    friend class DirectScheduler;
    friend class GroupPicker;
    friend class RandomScheduler;
    friend class RoundRobinScheduler;
    friend class SpinningDirectScheduler;

    static constexpr size_t kNoGroup = SIZE_MAX;

    /// What one thread remembers of its picks. A worker keeps its own.
    struct Memory {
        size_t position = kNoGroup;
        size_t nextInTurn = 0;
        size_t runsHere = 0;
        size_t runsSinceRanking = 0;
        size_t intervalsPerRanking = 1;
        bool hadTurn = false;

        void count(size_t runs) noexcept {
            runsHere += runs;
            runsSinceRanking += runs;
        }
    };
    struct CallersMemory;

    BuiltInScheduler() = default;
    // A copy takes over no history.
    BuiltInScheduler(const BuiltInScheduler& /*other*/) noexcept : IWorkScheduler() {}
    BuiltInScheduler& operator=(const BuiltInScheduler& /*other*/) noexcept { return *this; }  // NOLINT

    /// Gives a position, or kNoGroup.
    virtual size_t pick(const Candidates& groups, Memory& memory) const noexcept = 0;
    virtual size_t runsUntilPick(const Memory& /*memory*/) const noexcept { return 1; }
    virtual bool prefersEarlierGroups() const noexcept { return false; }
    virtual bool letsWorkersSleep() const noexcept { return true; }

    CallersMemory& callersMemory();

    std::atomic<CallersMemory*> _callers{nullptr};  // owned; one per thread stripe, made for the first who is no worker
};

/// Prefers the group with the longest backlog for the fewest workers. Between rankings a worker visits the other busy
/// groups in turn, so none starves. The default.
class AdaptiveRankingScheduler final : public BuiltInScheduler {
public:
    /// Throws std::invalid_argument if a run count in `config` is 0.
    explicit AdaptiveRankingScheduler(const Config& config = {});

    void notifyGroupsChanged(const std::vector<WorkContractGroup*>& /*groups*/) override { reset(); }
    const char* getName() const override { return "AdaptiveRanking"; }

private:
    size_t pick(const Candidates& groups, Memory& memory) const noexcept override;
    size_t runsUntilPick(const Memory& memory) const noexcept override;
    size_t highestRanked(const Candidates& groups) const noexcept;

    Config _config;
};

/// Takes the next busy group after the one this worker took last.
class RoundRobinScheduler final : public BuiltInScheduler {
public:
    explicit RoundRobinScheduler(const Config& /*config*/ = {}) {}

    const char* getName() const override { return "RoundRobin"; }

private:
    size_t pick(const Candidates& groups, Memory& memory) const noexcept override;
};

/// Takes any busy group, each equally likely.
class RandomScheduler final : public BuiltInScheduler {
public:
    explicit RandomScheduler(const Config& /*config*/ = {}) {}

    const char* getName() const override { return "Random"; }

private:
    size_t pick(const Candidates& groups, Memory& memory) const noexcept override;
};

/// Takes the first busy group, which makes the order of adding a strict priority.
class DirectScheduler final : public BuiltInScheduler {
public:
    explicit DirectScheduler(const Config& /*config*/ = {}) {}

    const char* getName() const override { return "Direct"; }

private:
    size_t pick(const Candidates& groups, Memory& memory) const noexcept override;
    bool prefersEarlierGroups() const noexcept override { return true; }
};

/// Picks as DirectScheduler does and never lets a worker sleep: the lowest latency, at a full core per worker.
class SpinningDirectScheduler final : public BuiltInScheduler {
public:
    explicit SpinningDirectScheduler(const Config& /*config*/ = {}) {}

    const char* getName() const override { return "SpinningDirect"; }

private:
    size_t pick(const Candidates& groups, Memory& memory) const noexcept override;
    bool prefersEarlierGroups() const noexcept override { return true; }
    bool letsWorkersSleep() const noexcept override { return false; }
};

}  // namespace EntropyEngine::Core::Concurrency
