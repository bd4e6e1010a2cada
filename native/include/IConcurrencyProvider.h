#pragma once

namespace EntropyEngine::Core::Concurrency {

class WorkContractGroup;

/// Something that runs a group's work and wants to hear when there is some. Called on the scheduling thread.
class IConcurrencyProvider {
public:
    virtual ~IConcurrencyProvider() = default;

    /// An AnyThread contract was scheduled.
    virtual void notifyWorkAvailable(WorkContractGroup* group) = 0;

    /// A MainThread contract was scheduled.
    virtual void notifyMainThreadWorkAvailable(WorkContractGroup* group) { notifyWorkAvailable(group); }

    /// The group is being destroyed and must not be used once this returns.
    virtual void notifyGroupDestroyed(WorkContractGroup* group) = 0;
};

}  // namespace EntropyEngine::Core::Concurrency
