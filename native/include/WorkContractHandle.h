#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "EntropyObject.h"
#include "WorkContractTypes.h"

namespace EntropyEngine::Core::Concurrency {

class GroupCore;
class WorkContractGroup;

/// Names one contract. Copies name the same contract, and dropping a handle does nothing to it.
///
/// A handle goes stale when its contract starts to run or is released, or when its group is destroyed. Using a stale
/// or empty handle is safe. One handle object must not be assigned or released while another thread uses it.
class WorkContractHandle : public EntropyObject {
public:
    WorkContractHandle() = default;
    WorkContractHandle(const WorkContractHandle& other) noexcept;
    WorkContractHandle(WorkContractHandle&& other) noexcept;
    WorkContractHandle& operator=(const WorkContractHandle& other) noexcept;
    WorkContractHandle& operator=(WorkContractHandle&& other) noexcept;
    ~WorkContractHandle() override = default;

    /// Makes the contract ready to run.
    ScheduleResult schedule() const;

    /// Takes the contract back from the ready ones. NotScheduled means that it is now merely allocated.
    ScheduleResult unschedule() const;

    /// Frees the contract unrun, unless it is already selected, and empties this handle.
    void release();

    bool valid() const noexcept { return state() != ContractState::Free; }
    bool isScheduled() const noexcept { return state() == ContractState::Scheduled; }
    bool isExecuting() const noexcept { return state() == ContractState::Executing; }
    explicit operator bool() const noexcept { return valid(); }

    const char* className() const override { return "WorkContractHandle"; }

private:
    friend class WorkContractGroup;

    WorkContractHandle(std::shared_ptr<GroupCore> core, int64_t contract) noexcept;
    ContractState state() const noexcept;
    void restamp() noexcept;

    std::shared_ptr<GroupCore> _core;  // shared with the group, so that the handle may outlive it
    int64_t _contract = -1;
};

}  // namespace EntropyEngine::Core::Concurrency
