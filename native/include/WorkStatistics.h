#pragma once

#include <cstdint>

namespace EntropyEngine::Core::Concurrency {

class WorkContractGroup;

/// A group's counts, over both lanes. They are exact at rest; while work flows they are not of one instant.
struct WorkStatistics {
    uint64_t queued = 0;        ///< scheduled, or waiting for a slot
    uint64_t running = 0;       ///< selected or running
    uint64_t completed = 0;     ///< have run to their end, those that failed included
    uint64_t failed = 0;        ///< ended with an exception
    uint64_t workerSleeps = 0;  ///< times that a worker of the group's service has gone to sleep; 0 with no service
};

WorkStatistics statisticsOf(const WorkContractGroup& group);

}  // namespace EntropyEngine::Core::Concurrency
