#include <gtest/gtest.h>

#include <thread>

#include "DebugRegistry.h"
#include "DebugScopes.h"
#include "Profiling.h"
#include "logging/CapturedLog.h"

using namespace EntropyEngine::Core::Debug;
using namespace EntropyEngine::Core::Testing;

namespace {

struct Mesh final : Named {
    using Named::Named;
    DebugRegistration registration{*this, "Mesh"};
};

TEST(DebugRegistry, FindsByCurrentNameAndByType) {
    auto& registry = DebugRegistry::getInstance();
    Mesh rock("rock");
    const Mesh tree("tree");
    rock.setName("tree");
    EXPECT_TRUE(registry.findByName("rock").empty());
    ASSERT_EQ(registry.findByName("tree").size(), 2U);
    EXPECT_EQ(registry.findByName("tree")[0].object, &rock);
    registry.registerObject(&tree, "Plant");
    EXPECT_EQ(registry.findByType("Mesh").size(), 1U);
    EXPECT_TRUE(registry.unregisterObject(&tree));
    EXPECT_FALSE(registry.unregisterObject(&tree));
    EXPECT_THROW(registry.registerObject(nullptr, "Mesh"), std::invalid_argument);
}

TEST(DebugRegistry, LogsWhatIsStillRegistered) {
    CapturedLog log;
    const Mesh kept("kept");
    EXPECT_FALSE(Mesh("").hasName());
    DebugRegistry::getInstance().logAllObjects();
    EXPECT_EQ(log.take(), (Lines{"INFO DebugRegistry Registered objects: 1", "INFO DebugRegistry Mesh \"kept\""}));
}

TEST(DebugRegistry, MayBeSearchedWhileObjectsComeAndGo) {
    std::thread churn([] {
        for (int i = 0; i < 2000; ++i) {
            Mesh("brief").setName("a name that is too long for the small-string buffer");
        }
    });
    for (int i = 0; i < 2000; ++i) {
        EXPECT_LE(DebugRegistry::getInstance().findByType("Mesh").size(), 1U);
    }
    churn.join();
}

TEST(DebugScopes, LogAsTheyEnd) {
    CapturedLog log;
    {
        const ScopeTracer tracer("load");
        const ScopedTimer timer("parse");
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
        EXPECT_GE(timer.getDuration(), 2.0);
    }
    const Lines lines = log.take();
    ASSERT_EQ(lines.size(), 3U);
    EXPECT_EQ(lines[0], "TRACE Scope Entering load");
    const std::string opening = "DEBUG Performance parse took ";
    ASSERT_TRUE(lines[1].starts_with(opening) && lines[1].ends_with(" ms"));
    EXPECT_GE(std::stod(lines[1].substr(opening.size())), 2.0);
    EXPECT_EQ(lines[2], "TRACE Scope Leaving load");
}

TEST(Profiling, EvaluatesArgumentsOnlyWhenEnabled) {
    int evaluations = 0;
    const auto count = [&] { return ++evaluations; };
    ENTROPY_PROFILE_ZONE();
    {
        ENTROPY_PROFILE_ZONE_N("inner");
        ENTROPY_PROFILE_ALLOC(&evaluations, sizeof evaluations);
        ENTROPY_PROFILE_PLOT("evaluations", count());
        ENTROPY_PROFILE_FREE(&evaluations);
    }
    ENTROPY_PROFILE_FRAME_MARK();
    ENTROPY_PROFILE_FRAME_MARK_N("test");
    EXPECT_EQ(evaluations, kProfilingEnabled ? 1 : 0);
}

}  // namespace
