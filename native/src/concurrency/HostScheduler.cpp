#include "concurrency/HostScheduler.h"

#include "WorkSchedulers.h"
#include "concurrency/GroupCore.h"

namespace EntropyEngine::Core::Concurrency {

int64_t HostScheduler::callWith(Event event, const std::vector<WorkContractGroup*>& groups) const {
    std::vector<uint64_t> contexts;
    contexts.reserve(groups.size());
    for (const WorkContractGroup* group : groups) contexts.push_back(coreOf(*group)->host().context);
    return _host(event, reinterpret_cast<intptr_t>(contexts.data()), static_cast<int64_t>(contexts.size()));
}

IWorkScheduler::ScheduleResult HostScheduler::selectNextGroup(const std::vector<WorkContractGroup*>& groups) {
    // The host cannot see a group that native code made, and so would never pick it.
    for (WorkContractGroup* group : groups) {
        if (!coreOf(*group)->host() && coreOf(*group)->isBusy()) return {group, false};
    }
    const int64_t answer = callWith(Select, groups);
    if (answer == kSleep || answer == kSpin) return {nullptr, answer == kSleep};
    if (answer >= 0 && static_cast<size_t>(answer) < groups.size()) return {groups[static_cast<size_t>(answer)], false};
    return DirectScheduler().selectNextGroup(groups);
}

void HostScheduler::notifyWorkExecuted(WorkContractGroup* group, size_t threadId) {
    _host(WorkExecuted, static_cast<int64_t>(coreOf(*group)->host().context), static_cast<int64_t>(threadId));
}

void HostScheduler::notifyGroupsChanged(const std::vector<WorkContractGroup*>& groups) {
    if (const int64_t failure = callWith(GroupsChanged, groups); failure > 0) throw HeldFailure(_host, failure);
}

}  // namespace EntropyEngine::Core::Concurrency
