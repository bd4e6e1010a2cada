// The API used in the ways that EntropyCore's documentation shows, through the headers that it names.

#include <EntropyCore.h>
#include <EventBus.h>
#include <FileHandle.h>
#include <SlotPool.h>
#include <TimerService.h>
#include <WorkContractGroup.h>
#include <entropy/concurrency.h>
#include <gtest/gtest.h>

#include <atomic>
#include <filesystem>
#include <future>
#include <random>

#include "logging/CapturedLog.h"

using namespace EntropyEngine::Core;
using namespace EntropyEngine::Core::Concurrency;

namespace {

struct DoorOpened {
    int room;
};

struct Alarm {
    void onDoor(const DoorOpened& door) { rooms.push_back(door.room); }
    std::vector<int> rooms;
};

}  // namespace

TEST(DocumentedUsage, ACustomExecutorSelectsExecutesAndCompletes) {
    WorkContractGroup group(1024, "ByHand");
    int sum = 0;
    group.createContract([&] { sum += 1; }).schedule();
    group.createContract([&] { sum += 10; }, ExecutionType::MainThread).schedule();

    while (true) {
        const WorkContractHandle handle = group.selectForExecution(std::nullopt);
        if (!handle.valid()) break;
        group.executeContract(handle);
        group.completeExecution(handle);
    }
    EXPECT_EQ(sum, 1);

    uint64_t bias = 0;
    while (auto handle = group.selectForMainThreadExecution(std::ref(bias))) {
        group.executeContract(handle);
        group.completeMainThreadExecution(handle);
    }
    EXPECT_EQ(sum, 11);
}

TEST(DocumentedUsage, WorkersAndTheMainThreadShareAGroup) {
    WorkContractGroup group(1024);
    WorkService service(4);
    service.addWorkContractGroup(&group);
    service.start();

    std::atomic<int> runs = 0;
    std::vector<WorkContractHandle> handles;
    for (int i = 0; i < 10; ++i) {
        auto handle =
            group.createContract([&] { ++runs; }, i == 0 ? ExecutionType::MainThread : ExecutionType::AnyThread);
        handle.schedule();
        handles.push_back(handle);
    }
    while (group.hasMainThreadWork()) group.executeMainThreadWork(5);
    group.wait();
    service.stop();
    EXPECT_EQ(runs, 10);
}

TEST(DocumentedUsage, AServiceTakesAConfigAndASchedulerAndOutlivesItsGroup) {
    WorkService::Config config;
    config.threadCount = 4;
    const IWorkScheduler::Config schedulerConfig;
    auto scheduler = std::make_unique<RoundRobinScheduler>(schedulerConfig);
    WorkService service(config, std::move(scheduler));
    WorkContractGroup group(512);
    service.addWorkContractGroup(&group);
    service.start();

    bool ran = false;
    group.createContract([&] { ran = true; }).schedule();
    group.wait();
    service.stop();
    EXPECT_TRUE(ran);
}

TEST(DocumentedUsage, TimersComeFromTheRegistry) {
    EntropyServiceRegistry services;
    auto workers = std::make_shared<WorkService>(1);
    services.registerService<WorkService>(workers);
    services.registerService<TimerService>(std::make_shared<TimerService>());
    services.loadAll();
    auto& timers = services.get<TimerService>();
    timers->setWorkService(workers.get());
    services.startAll();

    std::promise<void> fired;
    auto once = timers->scheduleTimer(std::chrono::milliseconds(1), [&] { fired.set_value(); });
    auto hourly = timers->scheduleTimer(std::chrono::hours(1), [] {}, true, ExecutionType::MainThread);
    timers->processReadyTimers();
    EXPECT_EQ(fired.get_future().wait_for(std::chrono::seconds(60)), std::future_status::ready);
    hourly.invalidate();
    EXPECT_FALSE(hourly.isValid());
    services.stopAll();
}

TEST(DocumentedUsage, HandlersAreGenericLambdasOrBoundMembers) {
    EventBus bus;
    Alarm alarm;
    const EventBus::HandlerId id = bus.subscribe<DoorOpened>([&](auto& door) { alarm.rooms.push_back(-door.room); });
    // NOLINTNEXTLINE(modernize-avoid-bind): the form under test
    bus.subscribe<DoorOpened>(std::bind(&Alarm::onDoor, &alarm, std::placeholders::_1));
    bus.publish(DoorOpened{1});
    EXPECT_TRUE(bus.unsubscribe<DoorOpened>(id));
    bus.publish(DoorOpened{2});
    EXPECT_EQ(alarm.rooms, (std::vector{-1, 1, 2}));
}

TEST(DocumentedUsage, APoolStampsAnObject) {
    SlotPool<int> pool(1);
    EntropyObject object;
    auto slot = pool.allocate();
    if (!slot) FAIL();
    slot->data = 7;
    pool.stamp(object, slot->index);
    EXPECT_EQ(*pool.getIfValid(&object), 7);
    pool.release(object, slot->index);
    EXPECT_FALSE(pool.isValid(&object, slot->index));
}

TEST(DocumentedUsage, AFileIsWrittenReadAndLoggedWithoutWorkers) {
    Testing::CapturedLog log;
    WorkContractGroup group(2000);
    const IO::VirtualFileSystem files(&group);
    const std::string name = "entropy-usage-" + std::to_string(std::random_device()());
    auto file = files.createFileHandle((std::filesystem::temp_directory_path() / name).string());
    file.writeAll("a {} b").wait();
    auto read = file.readAll();
    read.wait();
    file.remove().wait();

    ASSERT_EQ(read.status(), IO::FileOpStatus::Complete);
    ENTROPY_LOG_INFO(read.contentsText());
    LOG_WARN("{} files", 1);
    EXPECT_EQ(log.take(), (std::vector<std::string>{"INFO General a {} b", "WARN General 1 files"}));
}

TEST(DocumentedUsage, CCodePostsIntoALentGroup) {
    WorkContractGroup group(1);
    int runs = 0;
    const entropy_task count = [](void* counter) { ++*static_cast<int*>(counter); };
    EXPECT_EQ(entropy_group_post(group.nativeHandle(), count, &runs, ENTROPY_ANY_THREAD), ENTROPY_OK);
    group.executeAllBackgroundWork();
    EXPECT_EQ(runs, 1);
}
