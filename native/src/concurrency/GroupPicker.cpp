#include "concurrency/GroupPicker.h"

#include <algorithm>

#include "concurrency/Candidates.h"
#include "core/Failures.h"

namespace EntropyEngine::Core::Concurrency {

GroupPicker::GroupPicker(ServiceCore& service, WorkerGate::Berth& berth, bool isNativeOnly) noexcept
    : _service(service),
      _status(berth.status),
      _worker(berth.number),
      _isNativeOnly(isNativeOnly),
      _builtIn(isNativeOnly ? &_forNativeWork : dynamic_cast<BuiltInScheduler*>(&service.scheduler())) {}

void GroupPicker::refreshRoster() noexcept {
    const uint64_t revision = _service.revision();
    if (_roster && revision == _revision) return;
    if (std::exchange(_revision, revision) != revision) _memories = {};
    _roster = _service.roster();
    const bool hasChoice = _builtIn == nullptr || _roster->members.size() != 1;
    _onlyChoice = hasChoice ? nullptr : _roster->members[0].get();
    _nextPick = nullptr;
    _serving = nullptr;
}

bool GroupPicker::mayBeBusy(const GroupCore& group, const TaskQueue* aboutToClaim) const noexcept {
    return _isNativeOnly ? group.hasNativeWork() : group.mayBeBusy(aboutToClaim);
}

bool GroupPicker::mayBeBusy(size_t level, const TaskQueue* aboutToClaim) const noexcept {
    return std::ranges::any_of(_roster->levels[level].cores,
                               [&](const GroupCore* group) { return mayBeBusy(*group, aboutToClaim); });
}

bool GroupPicker::mayFindWork(const TaskQueue* aboutToClaim) const noexcept {
    for (size_t level = 0; level < Roster::kLevels; ++level) {
        if (mayBeBusy(level, aboutToClaim) && (level != kBackground || hasBackgroundPlaceForAnother())) return true;
    }
    return false;
}

bool GroupPicker::hasBackgroundPlaceForAnother() const noexcept {
    return _isNativeOnly || _service.gate().backgroundPlaces.load() > 0;
}

bool GroupPicker::hasMoreUrgentThan(const GroupCore& group) const noexcept {
    if (_onlyChoice != nullptr) return false;
    const auto own = static_cast<size_t>(group.priority());
    for (size_t level = 0; level < own; ++level) {
        if (mayBeBusy(level)) return true;
    }
    if (_builtIn == nullptr || !_builtIn->prefersEarlierGroups()) return false;
    for (const GroupCore* earlier : _roster->levels[own].cores) {
        if (earlier == &group) break;
        if (mayBeBusy(*earlier)) return true;
    }
    return false;
}

std::optional<size_t> GroupPicker::chooseLevel() noexcept {
    constexpr auto kNormal = static_cast<size_t>(Priority::Normal);
    if (_roster->levels[kNormal].cores.size() == _roster->members.size()) return kNormal;
    std::optional<size_t> chosen;
    Deadline now = 0;
    for (size_t level = 0; level < Roster::kLevels; ++level) {
        const bool hasPlace = level != kBackground || _holdsBackgroundPlace || hasBackgroundPlaceForAnother();
        if (!mayBeBusy(level) || !hasPlace) {
            _patience[level].renew();
        } else if (!chosen || _patience[level].isOver(now = now != 0 ? now : steadyNow(), _tasksRun)) {
            chosen = level;
        }
    }
    if (chosen) _patience[*chosen].renew();
    return chosen;
}

GroupPicker::Pick GroupPicker::pick() noexcept {
    const bool shouldSleep = _builtIn == nullptr || _builtIn->letsWorkersSleep();
    if (_onlyChoice != nullptr) return {mayFindWork(nullptr) ? _onlyChoice : nullptr, shouldSleep};
    if (_nextPick != nullptr) return {std::exchange(_nextPick, nullptr), shouldSleep};
    const std::optional<size_t> level = chooseLevel();
    if (!level) return {nullptr, shouldSleep};
    const Roster::Level& groups = _roster->levels[*level];
    if (_builtIn == nullptr) return askScheduler(groups);
    const size_t position = _builtIn->pick(Candidates(groups.cores, _isNativeOnly), _memories[*level]);
    return {position != Candidates::kNone ? groups.members[position] : nullptr, shouldSleep};
}

// Makes the call unless the roster has changed, in which case its groups may be gone.
template <typename Call>
bool GroupPicker::consultScheduler(Call call) noexcept {
    _status.pickingRevision.store(_revision);
    const bool current = isCurrent();
    if (current) callAndReport("a scheduler", [&] { call(_service.scheduler()); });
    _status.pickingRevision.store(0, std::memory_order_release);
    return current;
}

GroupPicker::Pick GroupPicker::askScheduler(const Roster::Level& level) noexcept {
    const Candidates candidates(level.cores, false);
    const bool hadWork = candidates.nextBusy(0) != Candidates::kNone;
    std::optional<IWorkScheduler::ScheduleResult> answer;
    const bool asked = consultScheduler([&](IWorkScheduler& scheduler) {
        _offered.clear();
        for (const Membership* member : level.members) {
            if (!member->core().isStopped()) _offered.push_back(member->group());
        }
        answer = scheduler.selectNextGroup(_offered);
    });
    if (!asked) return {};
    if (answer && answer->group == nullptr) return {nullptr, answer->shouldSleep, hadWork};
    for (const Membership* member : level.members) {
        if (answer && member->group() == answer->group && !member->core().isStopped()) return {member, true};
    }
    const size_t firstBusy = candidates.nextBusy(0);
    return {firstBusy != Candidates::kNone ? level.members[firstBusy] : nullptr, true};
}

bool GroupPicker::beginRun(const Membership& member) noexcept {
    if (!mayBeBusy(member.core())) return false;
    if (member.priority() == Priority::Background && !_isNativeOnly) {
        std::atomic<int32_t>& places = _service.gate().backgroundPlaces;
        for (int32_t free = places.load(); !_holdsBackgroundPlace;) {
            if (free <= 0) return false;
            _holdsBackgroundPlace = places.compare_exchange_weak(free, free - 1);
        }
    }
    _serving = &member;
    _status.running.store(&member.core());
    return true;
}

bool GroupPicker::staysAfter(size_t tasks) noexcept {
    if (tasks == 0 || _onlyChoice != nullptr) return isCurrent();
    _tasksRun += tasks;
    if (_builtIn == nullptr || !isCurrent()) return false;
    _memories[static_cast<size_t>(_serving->priority())].count(tasks);
    const Membership* next = pick().member;
    _nextPick = next != _serving ? next : nullptr;
    return next == _serving;
}

size_t GroupPicker::tasksUntilPick() const noexcept {
    if (_onlyChoice != nullptr) return SIZE_MAX;
    const auto own = static_cast<size_t>(_serving->priority());
    for (size_t level = 0; level < own; ++level) {
        if (!_roster->levels[level].cores.empty()) return 1;
    }
    if (_builtIn == nullptr) return 1;
    return _roster->levels[own].cores.size() == 1 ? SIZE_MAX : _builtIn->runsUntilPick(_memories[own]);
}

bool GroupPicker::endRun() noexcept {
    _status.running.store(nullptr);
    if (_service.changes().hasWaiters()) _service.changes().signal();
    if (_holdsBackgroundPlace) _service.gate().backgroundPlaces.fetch_add(1);
    return std::exchange(_holdsBackgroundPlace, false);
}

void GroupPicker::reportRun() noexcept {
    if (_builtIn != nullptr) return;
    const GroupCore& group = _serving->core();
    const auto notify = [&](IWorkScheduler& scheduler) {
        if (const auto* member = _roster->find(group)) scheduler.notifyWorkExecuted((*member)->group(), _worker);
    };
    while (!consultScheduler(notify)) refreshRoster();
}

}  // namespace EntropyEngine::Core::Concurrency
