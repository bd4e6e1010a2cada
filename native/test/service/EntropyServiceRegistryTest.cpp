#include "EntropyServiceRegistry.h"

#include <gtest/gtest.h>

#include <map>

#include "service/ScriptedService.h"

using namespace EntropyEngine::Core;
using EntropyEngine::Core::Testing::ScriptedService;

namespace {

struct RegistryTest : testing::Test {
    std::shared_ptr<ScriptedService> add(const std::string& name, const std::vector<std::string>& dependencies = {}) {
        auto service = std::make_shared<ScriptedService>(name, dependencies, [this](const std::string& hook) {
            calls += hook + " ";
            if (scripts.contains(hook)) {
                scripts[hook]();
            }
        });
        registry.registerService(service);
        return service;
    }

    std::string loadError() const {
        try {
            registry.loadAll();
        } catch (const std::logic_error& error) {
            return error.what();
        }
        return "none";
    }

    std::string calls;
    std::map<std::string, std::function<void()>> scripts;
    EntropyServiceRegistry registry;
};

TEST_F(RegistryTest, HoldsOneServicePerType) {
    const auto old = add("a");
    EXPECT_EQ(old->handleOwner(), &registry);
    const auto replacement = add("a");
    EXPECT_FALSE(registry.isValid(old.get()));
    EXPECT_FALSE(old->hasHandle());
    EXPECT_EQ(registry.get(old->typeId()), replacement);
    EXPECT_FALSE(EntropyServiceRegistry().isValid(replacement.get()));
    EXPECT_TRUE(registry.unregisterService(old->typeId()));
    EXPECT_FALSE(registry.unregisterService(old->typeId()));
    EXPECT_THROW(registry.registerService(nullptr), std::invalid_argument);
    EXPECT_EQ(calls, "");
}

TEST_F(RegistryTest, RunsAServiceOnceUnderTwoTypes) {
    const auto service = add("a");
    EXPECT_TRUE(registry.registerService<ScriptedService>(service));
    auto& found = registry.get<ScriptedService>();
    EXPECT_EQ(found, service);
    registry.loadAll();
    EXPECT_EQ(calls, "a:load ");
    EXPECT_TRUE(registry.unregisterService<ScriptedService>());
    EXPECT_FALSE(registry.has<ScriptedService>());
    EXPECT_TRUE(registry.isValid(service.get()));
}

TEST_F(RegistryTest, FollowsDependenciesUpAndDown) {
    const auto top = add("c", {"b"});
    add("a");
    add("b", {"a"});
    registry.loadAll();
    registry.startAll();
    EXPECT_EQ(top->state(), ServiceState::Started);
    registry.stopAll();
    registry.unloadAll();
    EXPECT_EQ(calls, "a:load b:load c:load a:start b:start c:start c:stop b:stop a:stop c:unload b:unload a:unload ");
}

TEST_F(RegistryTest, NamesAMissingDependencyOrCycleBeforeAnyHook) {
    add("free");
    add("a", {"b"});
    EXPECT_EQ(loadError(), "service a depends on b, which is not registered");
    add("b", {"c"});
    add("c", {"b"});
    EXPECT_EQ(loadError(), "services depend on each other in a cycle: b -> c -> b");
    EXPECT_EQ(calls, "");
}

TEST_F(RegistryTest, LeavesTheStateOfAServiceWhoseLoadThrows) {
    const auto loaded = add("a");
    const auto failing = add("b");
    add("c");
    scripts["b:load"] = [] { throw std::runtime_error("no"); };
    EXPECT_THROW(registry.loadAll(), std::runtime_error);
    EXPECT_EQ(calls, "a:load b:load ");
    EXPECT_EQ(loaded->state(), ServiceState::Loaded);
    EXPECT_EQ(failing->state(), ServiceState::Registered);
}

TEST_F(RegistryTest, LetsAHookChangeTheRegistry) {
    add("a");
    add("b");
    scripts["a:load"] = [this] {
        registry.unregisterService(ScriptedService::typeNamed("a"));
        registry.unregisterService(ScriptedService::typeNamed("b"));
        add("late");
    };
    registry.loadAll();
    EXPECT_EQ(calls, "a:load ");
    EXPECT_EQ(registry.serviceCount(), 1U);
}

}  // namespace
