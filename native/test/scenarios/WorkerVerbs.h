#pragma once

#include "WorkContractGroup.h"
#include "WorkService.h"
#include "scenarios/World.h"

namespace EntropyEngine::Core::Scenarios {

/// As much of the `g.` and `s.` verbs as it takes to publish from a worker.
class WorkerVerbs {
public:
    explicit WorkerVerbs(World& world) {
        using namespace Concurrency;
        world.act("g.new",
                  [this](const Step& step) { _groups.try_emplace(step.arg(0), static_cast<size_t>(step.number(1))); });
        world.act("s.new", [this](const Step& step) {
            _services.try_emplace(step.arg(0), static_cast<uint32_t>(step.number(1)));
        });
        world.act("s.start", [this](const Step& step) { named(_services, step).start(); });
        world.ask("s.add", [this](const Step& step) {
            const auto status = named(_services, step).addWorkContractGroup(&named(_groups, step, 1));
            return status == WorkService::GroupOperationStatus::Added ? "Added" : "NotAdded";
        });
        world.ask("g.post", [this, &world](const Step& step) {
            const auto contract =
                named(_groups, step).createContract([&world, name = step.arg(1)] { world.invoke(name); });
            return contract.schedule() == ScheduleResult::Scheduled ? "Scheduled" : "NotScheduled";
        });
    }

private:
    std::map<std::string, Concurrency::WorkContractGroup> _groups;
    std::map<std::string, Concurrency::WorkService> _services;
};

}  // namespace EntropyEngine::Core::Scenarios
