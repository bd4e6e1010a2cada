#pragma once

#include <cstdint>

namespace EntropyEngine::Core::Concurrency {

/// Where a contract is in its life. A finished contract is Free again, so Completed is never observed.
enum class ContractState : uint32_t { Free, Allocated, Scheduled, Executing, Completed };

/// The outcome of scheduling or unscheduling a contract.
enum class ScheduleResult : uint32_t { Scheduled, AlreadyScheduled, NotScheduled, Executing, Invalid };

/// The lane of a contract: workers run AnyThread work, and MainThread work waits for a pump.
enum class ExecutionType : uint32_t { AnyThread, MainThread };

}  // namespace EntropyEngine::Core::Concurrency
