// Races between threads. Under ThreadSanitizer the plain variables here also prove the happens-before edges.
#include <gtest/gtest.h>

#include <atomic>
#include <memory>

#include "WorkService.h"
#include "concurrency/Helpers.h"

namespace EntropyEngine::Core::Concurrency {

TEST(Race, EveryTaskOfManyPostersRunsOnce) {
    // More threads than there are stripes, so that some share one.
    constexpr int kPosters = 40;
    constexpr int kTasks = 1500;
    for (const size_t capacity : {1U, 50U, 4096U}) {
        WorkContractGroup group(capacity);
        WorkService service(4);
        service.addWorkContractGroup(&group);
        service.start();
        std::vector<int> runs(size_t{kPosters} * kTasks);
        Countdown allAlive(kPosters);
        onThreads(kPosters, [&](int poster) {
            for (int i = 0; i < kTasks; ++i) {
                group.post([&runs, cell = poster * kTasks + i] { ++runs[static_cast<size_t>(cell)]; });
                if (i > 0) continue;
                allAlive.arrive();
                allAlive.await();
            }
        });
        group.wait();
        EXPECT_EQ(runs, std::vector<int>(runs.size(), 1));
        EXPECT_EQ(countsOf(group), noContracts());
    }
}

TEST(Race, APostNeverMissesAWorkerThatIsFallingAsleep) {
    WorkService::Config config;
    config.threadCount = 2;
    config.maxSoftFailureCount = 0;
    WorkContractGroup group(8);
    WorkService service(config);
    service.addWorkContractGroup(&group);
    service.start();
    int runs = 0;
    for (int round = 1; round <= 20'000; ++round) {
        group.post([&] { ++runs; });
        group.wait();
        ASSERT_EQ(runs, round);
        ASSERT_EQ(group.activeCount(), 0U);
    }
}

TEST(Race, WaitCoversWorkThatTasksPost) {
    WorkContractGroup group(16);
    WorkService service(3);
    service.addWorkContractGroup(&group);
    service.start();
    std::atomic<int> runs{0};
    std::function<void(int)> spawn = [&](int depth) {
        group.post([&, depth] {
            for (int child = 0; child < 2 && depth > 0; ++child) spawn(depth - 1);
            ++runs;
        });
    };
    for (int round = 1; round <= 300; ++round) {
        spawn(6);
        group.wait();
        ASSERT_EQ(runs, round * 127);
    }
}

TEST(Race, AContractRunsOrIsWithdrawnButNotBoth) {
    WorkContractGroup group(4);
    WorkService service(2);
    service.addWorkContractGroup(&group);
    service.start();
    std::atomic<int> runs{0};
    std::atomic<int> withdrawn{0};
    onThreads(2, [&](int) {
        for (int i = 0; i < 30'000;) {
            WorkContractHandle handle = group.createContract([&] { ++runs; });
            if (handle.schedule() != ScheduleResult::Scheduled) continue;
            ++i;
            if (handle.unschedule() != ScheduleResult::NotScheduled) continue;
            ++withdrawn;
            handle.release();
        }
    });
    group.wait();
    EXPECT_EQ(runs + withdrawn, 60'000);
    EXPECT_EQ(countsOf(group), noContracts());
}

TEST(Race, AGroupWithASlotPerThreadIsNeverFull) {
    WorkContractGroup group(3);
    std::atomic<int> refusals{0};
    onThreads(3, [&](int) {
        for (int i = 0; i < 100'000; ++i) {
            WorkContractHandle handle = group.createContract([] {});
            if (!handle) ++refusals;
            handle.release();
        }
    });
    EXPECT_EQ(refusals, 0);
}

TEST(Race, NothingRunsOnceAStoppedGroupHasBeenAwaited) {
    WorkContractGroup group(8);
    WorkService service(2);
    service.addWorkContractGroup(&group);
    service.start();
    std::atomic<bool> forbidden{false};
    std::atomic<int> violations{0};
    std::function<void()> again = [&] {
        if (forbidden) ++violations;
        group.post(again);
    };
    for (int i = 0; i < 3; ++i) again();
    for (int round = 0; round < 3000; ++round) {
        group.stop();
        group.wait();
        forbidden = true;
        ASSERT_EQ(group.scheduledCount(), 3U);
        forbidden = false;
        group.resume();
    }
    service.stop();
    EXPECT_EQ(violations, 0);
}

TEST(Race, StoppingTheServiceLosesNothing) {
    WorkContractGroup group(512);
    WorkService service(3);
    service.addWorkContractGroup(&group);
    for (int round = 0; round < 100; ++round) {
        std::atomic<size_t> runs{0};
        service.start();
        for (int i = 0; i < 500; ++i) group.post([&] { ++runs; });
        service.stop();
        ASSERT_EQ(runs + group.scheduledCount(), 500U);
        group.executeAllBackgroundWork();
    }
}

TEST(Race, GroupsAreDestroyedWhileWorkersPickThem) {
    WorkService service(3);
    service.start();
    onThreads(3, [&](int) {
        for (int round = 0; round < 500; ++round) {
            const auto token = std::make_shared<int>();
            {
                const auto group = std::make_unique<WorkContractGroup>(16);
                service.addWorkContractGroup(group.get());
                for (int i = 0; i < 20; ++i) group->post([token] {});
            }
            EXPECT_EQ(token.use_count(), 1);
        }
    });
    EXPECT_EQ(service.getWorkContractGroupCount(), 0U);
}

TEST(Race, ARemovedCapacityCallbackIsNotRunning) {
    WorkContractGroup group(8);
    WorkService service(2);
    service.addWorkContractGroup(&group);
    service.start();
    std::function<void()> again = [&] { group.post(again); };
    again();
    for (int round = 0; round < 500; ++round) {
        const auto called = std::make_unique<Countdown>();
        const auto callback = group.addOnCapacityAvailable([target = called.get()] { target->arrive(); });
        EXPECT_TRUE(called->await());
        group.removeOnCapacityAvailable(callback);
    }
    service.stop();
}

}  // namespace EntropyEngine::Core::Concurrency
