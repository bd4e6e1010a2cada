#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "WorkSchedulers.h"
#include "concurrency/Patience.h"
#include "concurrency/ServiceCore.h"

namespace EntropyEngine::Core::Concurrency {

/// One worker's choice of a group: the most urgent priority that has work for it, and within that the scheduler's.
///
/// Background work takes one of a limited number of places, for as long as the run lasts. A worker that gives one up
/// then searches, so a poster that found none free need wake nobody.
class GroupPicker {
public:
    struct Pick {
        const Membership* member = nullptr;  ///< in the roster
        bool shouldSleep = false;
        bool declinedWork = false;
    };

    GroupPicker(ServiceCore& service, WorkerGate::Berth& berth, bool isNativeOnly) noexcept;

    /// Comes before the others, at first and after forgetRoster(). Earlier picks may be out of date afterwards.
    void refreshRoster() noexcept;
    /// So that removed groups can be freed while the worker sleeps.
    void forgetRoster() noexcept { _roster.reset(); }
    bool isCurrent() const noexcept { return _service.revision() == _revision; }
    bool isPicking() const noexcept { return _status.pickingRevision.load(std::memory_order_relaxed) != 0; }

    Pick pick() noexcept;

    /// False if there is nothing for this worker after all.
    bool beginRun(const Membership& member) noexcept;
    /// Whether the run goes on. If not, the next pick() may be made already.
    bool staysAfter(size_t tasks) noexcept;
    bool hasPickedNext() const noexcept { return _nextPick != nullptr; }
    size_t tasksUntilPick() const noexcept;
    /// Returns whether that gave up a place for background work.
    bool endRun() noexcept;
    /// Tells a scheduler that is not built in. May refresh the roster.
    void reportRun() noexcept;

    bool holdsBackgroundPlace() const noexcept { return _holdsBackgroundPlace; }

    /// Whether a pick may find something, not counting one task of `aboutToClaim`. False is certain.
    bool mayFindWork(const TaskQueue* aboutToClaim) const noexcept;

    /// Never blocks. Whether work is ready that a pick would always prefer to more of this group's.
    bool hasMoreUrgentThan(const GroupCore& group) const noexcept;

private:
    static constexpr size_t kBackground = static_cast<size_t>(Priority::Background);

    bool mayBeBusy(const GroupCore& group, const TaskQueue* aboutToClaim = nullptr) const noexcept;
    bool mayBeBusy(size_t level, const TaskQueue* aboutToClaim = nullptr) const noexcept;
    bool hasBackgroundPlaceForAnother() const noexcept;
    std::optional<size_t> chooseLevel() noexcept;
    Pick askScheduler(const Roster::Level& level) noexcept;
    template <typename Call>
    bool consultScheduler(Call call) noexcept;

    ServiceCore& _service;
    WorkerGate::Status& _status;
    const uint32_t _worker;
    const bool _isNativeOnly;
    const RoundRobinScheduler _forNativeWork;  // since a scheduler may be the host's
    const BuiltInScheduler* const _builtIn;    // that one, the service's, or null

    std::shared_ptr<const Roster> _roster;
    uint64_t _revision = 0;
    const Membership* _onlyChoice = nullptr;  // these three are in _roster; the first is set if no pick is needed
    const Membership* _serving = nullptr;
    const Membership* _nextPick = nullptr;
    bool _holdsBackgroundPlace = false;

    size_t _tasksRun = 0;
    std::array<BuiltInScheduler::Memory, Roster::kLevels> _memories{};
    std::array<Patience, Roster::kLevels> _patience{};
    std::vector<WorkContractGroup*> _offered;
};

}  // namespace EntropyEngine::Core::Concurrency
