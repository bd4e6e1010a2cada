#pragma once

#include <array>
#include <list>

#include "EntropyServiceRegistry.h"
#include "scenarios/World.h"
#include "service/ScriptedService.h"

namespace EntropyEngine::Core::Scenarios {

/// The `r.` verbs.
class RegistryVerbs {
public:
    explicit RegistryVerbs(World& world) {
        world.act("r.new", [this](const Step& step) { bind(step.arg(0), _owned.emplace_back()); });
        world.act("r.load", [this](const Step& step) { registry(step).loadAll(); });
        world.act("r.start", [this](const Step& step) { registry(step).startAll(); });
        world.act("r.stop", [this](const Step& step) { registry(step).stopAll(); });
        world.act("r.unload", [this](const Step& step) { registry(step).unloadAll(); });
        world.ask("r.add", [this, &world](const Step& step) {
            const auto service = std::make_shared<Testing::ScriptedService>(
                step.arg(1), step.argsFrom(3), [&world](const std::string& hook) { world.invoke(hook); });
            _services[step.arg(1)] = service;
            return answer(registry(step).registerService(type(step.arg(2)), service));
        });
        world.ask("r.remove",
                  [this](const Step& step) { return answer(registry(step).unregisterService(type(step.arg(1)))); });
        world.ask("r.has", [this](const Step& step) { return answer(registry(step).has(type(step.arg(1)))); });
        world.ask("r.valid",
                  [this](const Step& step) { return answer(registry(step).isValid(_services[step.arg(1)].get())); });
        world.ask("r.size", [this](const Step& step) { return std::to_string(registry(step).serviceCount()); });
        world.ask("r.get", [this](const Step& step) {
            const auto service = registry(step).get(type(step.arg(1)));
            return std::string(service ? service->name() : "-");
        });
        world.ask("r.state", [this](const Step& step) {
            constexpr std::array kStates{"Registered", "Loaded", "Started", "Stopped", "Unloaded"};
            return kStates.at(static_cast<size_t>(named(_services, step)->state()));
        });
    }

    RegistryVerbs(const RegistryVerbs&) = delete;
    RegistryVerbs& operator=(const RegistryVerbs&) = delete;

    /// The application's registry outlives the scenario.
    ~RegistryVerbs() {
        for (const auto& [name, registry] : _registries) {
            for (const char* typeName : {"A", "B", "C", "D"}) registry->unregisterService(type(typeName));
        }
    }

    void bind(const std::string& name, EntropyServiceRegistry& registry) { _registries[name] = &registry; }

private:
    static TypeSystem::TypeID type(const std::string& name) { return Testing::ScriptedService::typeNamed(name); }

    EntropyServiceRegistry& registry(const Step& step) { return *named(_registries, step); }

    std::list<EntropyServiceRegistry> _owned;
    std::map<std::string, EntropyServiceRegistry*> _registries;
    std::map<std::string, std::shared_ptr<EntropyService>> _services;
};

}  // namespace EntropyEngine::Core::Scenarios
