#include <gtest/gtest.h>

#include <atomic>
#include <memory>
#include <thread>

#include "WorkContractGroup.h"
#include "WorkService.h"
#include "entropy/host/task.h"
#include "entropy/plugin.h"

using namespace EntropyEngine::Core::Concurrency;

namespace {

struct Outcomes {
    std::atomic<int> ran{0};
    std::atomic<int> dropped{0};

    static void run(void* self) { ++static_cast<Outcomes*>(self)->ran; }
    static void drop(void* self) { ++static_cast<Outcomes*>(self)->dropped; }
};

class PluginGroupTest : public testing::Test {
protected:
    ~PluginGroupTest() override { entropy_plugin_group_release(handle); }

    entropy_group* asC() { return reinterpret_cast<entropy_group*>(group.get()); }
    entropy_status post(int32_t lane = ENTROPY_ANY_THREAD) {
        return entropy_plugin_group_post(handle, Outcomes::run, &outcomes, lane, Outcomes::drop);
    }

    Outcomes outcomes;
    std::unique_ptr<WorkContractGroup> group = std::make_unique<WorkContractGroup>(2, "shared");
    entropy_plugin_group* handle = reinterpret_cast<entropy_plugin_group*>(entropy_group_share(asC()));
};

TEST_F(PluginGroupTest, PostsIntoEitherLaneBeyondTheCapacity) {
    EXPECT_EQ(handle->table->version, uint32_t{ENTROPY_PLUGIN_VERSION});
    for (int i = 0; i < 5; ++i) ASSERT_EQ(post(), ENTROPY_OK);
    ASSERT_EQ(post(ENTROPY_MAIN_THREAD), ENTROPY_OK);
    group->executeAllBackgroundWork();
    EXPECT_EQ(outcomes.ran.load(), 5);
    EXPECT_EQ(group->executeAllMainThreadWork(), 1U);
    EXPECT_EQ(outcomes.dropped.load(), 0);
}

TEST_F(PluginGroupTest, ARefusedTaskIsNeitherRunNorDropped) {
    EXPECT_EQ(post(7), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_plugin_group_post(handle, nullptr, &outcomes, ENTROPY_ANY_THREAD, Outcomes::drop),
              ENTROPY_ERROR_ARGUMENT);
    group.reset();
    EXPECT_EQ(post(), ENTROPY_ERROR_REJECTED);
    EXPECT_STREQ(entropy_plugin_group_last_error(handle), "group 'shared' is closed");
    EXPECT_EQ(outcomes.ran + outcomes.dropped, 0);
}

TEST_F(PluginGroupTest, EachAcceptedTaskIsRunOrDroppedWhenACloseRacesThePoster) {
    WorkService::Config config;
    config.threadCount = 2;
    WorkService service(config);
    service.addWorkContractGroup(group.get());
    service.start();
    int accepted = 0;
    entropy_plugin_group_retain(handle);
    std::thread poster([&] {
        for (; post() == ENTROPY_OK; ++accepted) std::this_thread::yield();
        entropy_plugin_group_release(handle);
    });
    while (outcomes.ran.load() < 100) std::this_thread::yield();
    group.reset();
    poster.join();
    service.stop();
    EXPECT_EQ(outcomes.ran + outcomes.dropped, accepted);
}

TEST_F(PluginGroupTest, APinIsInUseUntilItsTasksHaveEnded) {
    auto* pin = reinterpret_cast<entropy_pin*>(entropy_pin_create());
    for (int i = 0; i < 3; ++i) ASSERT_GE(entropy_task_post(asC(), Outcomes::run, &outcomes, pin, 0), 0);
    ASSERT_EQ(entropy_pin_try_free(pin), 0);
    group->executeContract(group->selectForExecution());
    ASSERT_EQ(entropy_pin_try_free(pin), 0);
    group.reset();
    EXPECT_EQ(entropy_pin_try_free(pin), 1);
}

}  // namespace
