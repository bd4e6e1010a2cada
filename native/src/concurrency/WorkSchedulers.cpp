#include "WorkSchedulers.h"

#include <algorithm>
#include <mutex>
#include <stdexcept>
#include <utility>

#include "concurrency/Candidates.h"
#include "core/ProcessorCount.h"
#include "core/SpinLock.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

// SplitMix64, seeded by the thread's own address.
uint64_t nextRandom() {
    static constinit thread_local uint64_t state = 0;
    state += 0x9E3779B97F4A7C15;
    uint64_t mixed = state ^ reinterpret_cast<uintptr_t>(&state);
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return mixed ^ mixed >> 31;
}

}  // namespace

struct alignas(64) BuiltInScheduler::CallersMemory {
    BriefLock lock;  // for reset(), and for threads that share a stripe
    Memory memory;
};

BuiltInScheduler::~BuiltInScheduler() {
    delete[] _callers.load();
}

BuiltInScheduler::CallersMemory& BuiltInScheduler::callersMemory() {
    CallersMemory* callers = _callers.load();
    if (callers == nullptr) {
        auto made = std::make_unique<CallersMemory[]>(ThreadContext::stripeCount());
        if (_callers.compare_exchange_strong(callers, made.get())) callers = made.release();
    }
    return callers[ThreadContext::current().stripe];
}

IWorkScheduler::ScheduleResult BuiltInScheduler::selectNextGroup(const std::vector<WorkContractGroup*>& groups) {
    static_assert(kNoGroup == Candidates::kNone);
    CallersMemory& mine = callersMemory();
    const std::lock_guard lock(mine.lock);
    const size_t position = pick(Candidates(groups), mine.memory);
    if (position == kNoGroup) return {nullptr, letsWorkersSleep()};
    return {groups[position], false};
}

void BuiltInScheduler::notifyWorkExecuted(WorkContractGroup* /*group*/, size_t /*threadId*/) {
    if (_callers.load() == nullptr) return;
    CallersMemory& mine = callersMemory();
    const std::lock_guard lock(mine.lock);
    mine.memory.count(1);
}

void BuiltInScheduler::reset() {
    CallersMemory* const callers = _callers.load();
    for (uint32_t stripe = 0; callers != nullptr && stripe < ThreadContext::stripeCount(); ++stripe) {
        const std::lock_guard lock(callers[stripe].lock);
        callers[stripe].memory = {};
    }
}

AdaptiveRankingScheduler::AdaptiveRankingScheduler(const Config& config) : _config(config) {
    if (config.maxConsecutiveExecutionCount == 0 || config.updateCycleInterval == 0) {
        throw std::invalid_argument("maxConsecutiveExecutionCount and updateCycleInterval must be at least 1");
    }
    if (_config.threadCount == 0) _config.threadCount = processorCount();
}

size_t AdaptiveRankingScheduler::pick(const Candidates& groups, Memory& memory) const noexcept {
    // A ranking reads every group, so with many it is rarer, and costs a task no more than with few.
    constexpr size_t kFewGroups = 4;
    memory.intervalsPerRanking = std::max(groups.size(), kFewGroups) - kFewGroups + 1;
    const bool ranDry = memory.position >= groups.size() || !groups.isBusy(memory.position);
    const bool rankingDue = memory.runsSinceRanking / memory.intervalsPerRanking >= _config.updateCycleInterval;
    if (!ranDry && !rankingDue && memory.runsHere < _config.maxConsecutiveExecutionCount) return memory.position;
    // Whatever the two counts are, a ranking that falls due is put off until some group has had its turn.
    const bool ranksWhenDry = rankingDue || memory.intervalsPerRanking == 1 || memory.position >= groups.size();
    if (ranDry ? ranksWhenDry : rankingDue && memory.hadTurn) {
        memory.position = highestRanked(groups);
        memory.runsSinceRanking = 0;
        memory.hadTurn = false;
    } else {
        const size_t left = std::exchange(memory.position, groups.nextBusy(memory.nextInTurn));
        if (memory.position == left) memory.position = groups.nextBusy(left + 1);
        memory.nextInTurn = memory.position + 1;
        memory.hadTurn = true;
    }
    memory.runsHere = 0;
    return memory.position;
}

size_t AdaptiveRankingScheduler::runsUntilPick(const Memory& memory) const noexcept {
    const auto left = [](size_t limit, size_t runs) { return runs < limit ? limit - runs : 1; };
    const size_t interval = std::min<size_t>(_config.updateCycleInterval, UINT32_MAX) * memory.intervalsPerRanking;
    return std::min(left(_config.maxConsecutiveExecutionCount, memory.runsHere),
                    left(interval, memory.runsSinceRanking));
}

size_t AdaptiveRankingScheduler::highestRanked(const Candidates& groups) const noexcept {
    const size_t first = groups.nextBusy(0);
    // Counting reads every worker's cache lines, so it is skipped when there is no choice.
    if (first == kNoGroup || groups.nextBusy(first + 1) == first) return first;
    size_t best = kNoGroup;
    std::pair<double, double> bestRank;
    for (size_t position = first; position < groups.size(); ++position) {
        if (!groups.isBusy(position)) continue;
        const GroupCore& group = groups.at(position);
        const auto scheduled = static_cast<double>(group.scheduledCount(ExecutionType::AnyThread));
        const auto workers = static_cast<double>(group.executingCount(ExecutionType::AnyThread) + 1);
        const std::pair rank{scheduled / workers * (1 - workers / static_cast<double>(_config.threadCount)), scheduled};
        if (best == kNoGroup || rank > bestRank) {
            best = position;
            bestRank = rank;
        }
    }
    return best;
}

size_t RoundRobinScheduler::pick(const Candidates& groups, Memory& memory) const noexcept {
    const size_t position = groups.nextBusy(memory.nextInTurn);
    if (position != kNoGroup) memory.nextInTurn = position + 1;
    return position;
}

size_t RandomScheduler::pick(const Candidates& groups, Memory& /*memory*/) const noexcept {
    size_t chosen = kNoGroup;
    size_t busy = 0;
    for (size_t position = 0; position < groups.size(); ++position) {
        if (groups.isBusy(position) && nextRandom() % ++busy == 0) chosen = position;
    }
    return chosen;
}

size_t DirectScheduler::pick(const Candidates& groups, Memory& /*memory*/) const noexcept {
    return groups.nextBusy(0);
}

size_t SpinningDirectScheduler::pick(const Candidates& groups, Memory& /*memory*/) const noexcept {
    return groups.nextBusy(0);
}

}  // namespace EntropyEngine::Core::Concurrency
