#include "WorkStatistics.h"

#include "concurrency/GroupCore.h"
#include "concurrency/ServiceCore.h"

namespace EntropyEngine::Core::Concurrency {

WorkStatistics statisticsOf(const WorkContractGroup& group) {
    using enum Ledger::Tally;
    GroupCore& core = *coreOf(group);
    const Ledger& ledger = core.ledger();
    const auto service = core.service();
    // An abort is tallied as finished and then as aborted, so it is read first.
    const uint64_t completed = ledger.underWay({Finished, FinishedMain}, {Aborted});
    return {
        .queued = core.backlogLength() + ledger.scheduled(ExecutionType::AnyThread) +
                  ledger.scheduled(ExecutionType::MainThread),
        .running = ledger.executing(ExecutionType::AnyThread) + ledger.executing(ExecutionType::MainThread),
        .completed = completed,
        .failed = ledger.sum({Failed}),
        .workerSleeps = service ? service->gate().sleeps() : 0,
    };
}

}  // namespace EntropyEngine::Core::Concurrency
