#pragma once

#include <exception>

#include "IWorkScheduler.h"
#include "core/HostCallback.h"

namespace EntropyEngine::Core::Concurrency {

/// A scheduler written in the host's language. It knows a group by the context of that group's host callback.
class HostScheduler final : public IWorkScheduler {
public:
    enum Event : int32_t {
        Select,         ///< (contexts, count); gives a position, kSleep, kSpin, or anything else for "the first busy"
        WorkExecuted,   ///< (context, worker number)
        GroupsChanged,  ///< (contexts, count); gives a positive number for a failure that the host holds back
        Reset,
        ReportFailure,  ///< (that number)
    };

    /// Thrown by notifyGroupsChanged, which runs under a lock that the host's error handler may need.
    struct HeldFailure : std::exception {
        HeldFailure(HostCallback holder, int64_t held) noexcept : host(holder), number(held) {}
        void report() const noexcept { host(ReportFailure, number); }

        HostCallback host;
        int64_t number;
    };

    static constexpr int64_t kSleep = -1;
    static constexpr int64_t kSpin = -2;

    explicit HostScheduler(HostCallback host) noexcept : _host(host) {}

    ScheduleResult selectNextGroup(const std::vector<WorkContractGroup*>& groups) override;
    void notifyWorkExecuted(WorkContractGroup* group, size_t threadId) override;
    void notifyGroupsChanged(const std::vector<WorkContractGroup*>& groups) override;
    void reset() override { _host(Reset); }
    const char* getName() const override { return "Host"; }

private:
    int64_t callWith(Event event, const std::vector<WorkContractGroup*>& groups) const;

    HostCallback _host;
};

}  // namespace EntropyEngine::Core::Concurrency
