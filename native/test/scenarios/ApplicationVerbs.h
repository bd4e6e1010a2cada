#pragma once

#include "EntropyApplication.h"
#include "WorkContractGroup.h"
#include "WorkService.h"
#include "scenarios/RegistryVerbs.h"

namespace EntropyEngine::Core::Scenarios {

/// The `a.` verbs.
class ApplicationVerbs : EntropyAppDelegate {
public:
    ApplicationVerbs(World& world, RegistryVerbs& registries) : _world(world) {
        world.act("a.new", [this, &registries](const Step& step) {
            _app.configure({.workerThreads = 1, .mainLoopInterval = {}, .installSignalHandlers = false});
            _app.setDelegate(this);
            registries.bind(step.arg(0), _app.getServices());
        });
        world.act("a.steps", [this](const Step& step) {
            _app.setFixedStep(FixedStep{std::chrono::milliseconds(step.number(0)),
                                        static_cast<uint32_t>(step.number(1)), [this] { _world.invoke("update"); },
                                        [this](double) { _world.invoke("render"); }});
        });
        world.act("a.post", [this](const Step& step) {
            _app.getServices().get<Concurrency::WorkService>()->addWorkContractGroup(&_group);
            _group.post([this, name = step.arg(0)] { _world.invoke(name); }, Concurrency::ExecutionType::MainThread);
        });
        world.act("a.agree", [this](const Step& step) { _agrees = step.arg(0) == "true"; });
        world.act("a.terminate", [this](const Step& step) { _app.terminate(step.number(0)); });
        world.act("a.request", [this](const Step&) { _app.requestTermination(); });
        world.ask("a.run", [this](const Step&) { return std::to_string(_app.run()); });
        world.ask("a.running", [this](const Step&) { return answer(_app.isRunning()); });
        world.ask("a.dropWorkers", [this](const Step&) {
            return answer(_app.getServices().unregisterService<Concurrency::WorkService>());
        });
    }

    ApplicationVerbs(const ApplicationVerbs&) = delete;
    ApplicationVerbs& operator=(const ApplicationVerbs&) = delete;

    ~ApplicationVerbs() override {
        _app.setDelegate(nullptr);
        _app.setFixedStep(std::nullopt);
    }

private:
    void willFinishLaunching() override { _world.invoke("willLaunch"); }
    void didFinishLaunching() override { _world.invoke("didLaunch"); }
    void mainLoop() override { _world.invoke("frame"); }
    void willTerminate() override { _world.invoke("willTerminate"); }
    void didCatchUnhandledException(std::exception_ptr /*failure*/) override { _world.invoke("caught"); }
    bool shouldTerminate() override {
        _world.invoke("asked");
        return _agrees;
    }

    World& _world;
    EntropyApplication& _app = EntropyApplication::shared();
    Concurrency::WorkContractGroup _group{8};
    bool _agrees = true;
};

}  // namespace EntropyEngine::Core::Scenarios
