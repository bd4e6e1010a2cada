#pragma once

#include <cstdint>
#include <functional>
#include <variant>

#include "WorkContractTypes.h"
#include "core/HostCallback.h"

namespace EntropyEngine::Core::Concurrency {

/// Names a contract within its group. Bits 0-23 are the slot, 24-59 its generation, 60-61 the kind and 62 the lane.
/// Negative means none. entropy/host/group.h repeats the parts that Java decodes.
using ContractId = int64_t;

inline constexpr ContractId kNoContract = -1;

/// Where the host put a task before it had a slot: a number below kTicketLimit, or 0 for none.
using Ticket = uint32_t;

inline constexpr Ticket kTicketLimit = Ticket{1} << 21;

enum class ContractKind : uint32_t {
    Native,    ///< a std::function
    HostTask,  ///< a task that the host keeps, under its Ticket or else the slot's index
    HostCall,  ///< a HostCall
};

/// Work for the host that native code posts. A host that is already running contracts makes the call without an upcall.
/// The target gets exactly one call, (kind, argument, kRun) or, if the contract is freed unrun, (kind, argument,
/// kDrop).
struct HostCall {
    static constexpr int64_t kRun = 0;
    static constexpr int64_t kDrop = 1;

    HostCallback target;
    int32_t kind = 0;
    int64_t argument = 0;
};

/// The body of any contract that is not a HostTask.
using Work = std::variant<std::function<void()>, HostCall>;

namespace Contract {

inline constexpr int kGenerationShift = 24;
inline constexpr int kKindShift = 60;
inline constexpr int kLaneShift = 62;
inline constexpr int64_t kIndexMask = (int64_t{1} << kGenerationShift) - 1;
inline constexpr int64_t kGenerationMask = (int64_t{1} << kKindShift) - 1 - kIndexMask;

constexpr uint32_t index(ContractId id) noexcept {
    return static_cast<uint32_t>(id & kIndexMask);
}

constexpr ContractKind kind(ContractId id) noexcept {
    return static_cast<ContractKind>(id >> kKindShift & 3);
}

constexpr ExecutionType lane(ContractId id) noexcept {
    return static_cast<ExecutionType>(id >> kLaneShift & 1);
}

constexpr int64_t traits(ContractKind kind, ExecutionType lane) noexcept {
    return static_cast<int64_t>(kind) << kKindShift | static_cast<int64_t>(lane) << kLaneShift;
}

}  // namespace Contract
}  // namespace EntropyEngine::Core::Concurrency
