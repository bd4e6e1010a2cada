#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <memory>
#include <stdexcept>

#include "RefObject.h"
#include "WorkSchedulers.h"
#include "WorkService.h"
#include "concurrency/GroupCore.h"
#include "concurrency/Helpers.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

using Status = WorkService::GroupOperationStatus;

WorkService::Config threads(uint32_t count) {
    WorkService::Config config;
    config.threadCount = count;
    return config;
}

std::vector<std::shared_ptr<IWorkScheduler>> everyScheduler() {
    return {std::make_shared<AdaptiveRankingScheduler>(), std::make_shared<RoundRobinScheduler>(),
            std::make_shared<RandomScheduler>(), std::make_shared<DirectScheduler>(),
            std::make_shared<SpinningDirectScheduler>()};
}

struct ScriptedScheduler : IWorkScheduler {
    using Select = std::function<ScheduleResult(const std::vector<WorkContractGroup*>&)>;

    explicit ScriptedScheduler(Select script) : select(std::move(script)) {}
    ScheduleResult selectNextGroup(const std::vector<WorkContractGroup*>& groups) override { return select(groups); }
    void notifyWorkExecuted(WorkContractGroup* /*group*/, size_t /*threadId*/) override { ++runs; }
    void notifyGroupsChanged(const std::vector<WorkContractGroup*>& groups) override { groupCount = groups.size(); }
    const char* getName() const override { return "Scripted"; }

    Select select;
    std::atomic<int> runs{0};
    std::atomic<size_t> groupCount{0};
};

}  // namespace

TEST(WorkService, EverySchedulerRunsEverything) {
    for (const auto& scheduler : everyScheduler()) {
        WorkContractGroup small(4);
        WorkContractGroup large(512);
        WorkService service(threads(3), scheduler);
        service.addWorkContractGroup(&small);
        service.addWorkContractGroup(&large);
        service.start();
        std::atomic<int> runs{0};
        for (int i = 0; i < 2000; ++i) (i % 4 == 0 ? small : large).post([&] { ++runs; });
        small.wait();
        large.wait();
        EXPECT_EQ(runs, 2000) << scheduler->getName();
    }
}

TEST(WorkService, RetainsAGroupUntilItIsRemoved) {
    WorkService service(1);
    auto group = makeRef<WorkContractGroup>(size_t{4});
    const WeakRef<WorkContractGroup> weak(group);
    WorkContractGroup* raw = group.get();
    EXPECT_EQ(service.addWorkContractGroup(raw), Status::Added);
    EXPECT_EQ(service.addWorkContractGroup(raw), Status::Exists);
    EXPECT_EQ(raw->getConcurrencyProvider(), &service);
    group.reset();
    EXPECT_TRUE(weak.lock());
    EXPECT_EQ(service.removeWorkContractGroup(raw), Status::Removed);
    EXPECT_FALSE(weak.lock());
}

TEST(WorkService, RefusesBadArguments) {
    EXPECT_THROW(WorkService(WorkService::kMaxThreads + 1), std::invalid_argument);
    WorkContractGroup group(1);
    WorkService first(1);
    WorkService second(1);
    EXPECT_THROW(first.addWorkContractGroup(nullptr), std::invalid_argument);
    first.addWorkContractGroup(&group);
    EXPECT_THROW(second.addWorkContractGroup(&group), std::logic_error);
    EXPECT_THROW(group.setConcurrencyProvider(nullptr), std::logic_error);
    EXPECT_EQ(second.removeWorkContractGroup(&group), Status::NotFound);
    EXPECT_EQ(group.refCount(), 2U);
    EXPECT_FALSE(group.isStopping());
}

TEST(WorkService, AMovedGroupStaysInItsService) {
    WorkService service(1);
    WorkContractGroup source(4);
    service.addWorkContractGroup(&source);
    service.start();
    WorkContractGroup target(std::move(source));
    bool ran = false;
    target.post([&] { ran = true; });
    target.wait();
    EXPECT_TRUE(ran);
    EXPECT_EQ(service.getWorkContractGroupCount(), 1U);
}

TEST(WorkService, ALongTaskStrandsNoOther) {
    constexpr int kWorkers = 6;
    WorkContractGroup group(64);
    WorkService service(kWorkers);
    service.addWorkContractGroup(&group);
    service.start();
    for (int round = 0; round < 100; ++round) {
        Countdown allRunning(kWorkers);
        for (int i = 0; i < kWorkers; ++i) {
            group.post([&] {
                allRunning.arrive();
                EXPECT_TRUE(allRunning.await());
            });
        }
        group.wait();
    }
}

TEST(WorkService, AWorkerThatWaitsForAnotherGroupRunsIt) {
    WorkContractGroup outer(1);
    WorkContractGroup inner(1);
    WorkService service(1);
    service.addWorkContractGroup(&outer);
    service.addWorkContractGroup(&inner);
    service.start();
    bool ranFirst = false;
    outer.post([&] {
        bool ran = false;
        inner.post([&] { ran = true; });
        inner.wait();
        ranFirst = ran;
    });
    outer.wait();
    EXPECT_TRUE(ranFirst);
}

TEST(WorkService, ATaskMayStopOrDestroyItsService) {
    WorkContractGroup group(2);
    auto service = std::make_unique<WorkService>(2);
    service->addWorkContractGroup(&group);
    service->start();
    group.post([&] {
        EXPECT_THROW(service->waitForStop(), std::logic_error);
        service->stop();
        EXPECT_THROW(service->start(), std::logic_error);
        service.reset();
    });
    group.wait();
    EXPECT_EQ(group.getConcurrencyProvider(), nullptr);
}

TEST(WorkService, TheDefaultSchedulerStarvesNoGroup) {
    WorkContractGroup first(256);
    WorkContractGroup second(256);
    WorkContractGroup quiet(1);
    std::atomic<bool> quietRan{false};
    std::function<void(WorkContractGroup&)> refill = [&](WorkContractGroup& group) {
        group.post([&] {
            if (!quietRan) refill(group);
        });
    };
    WorkService service(1);
    for (WorkContractGroup* group : {&first, &second, &quiet}) service.addWorkContractGroup(group);
    for (int i = 0; i < 200; ++i) refill(i % 2 == 0 ? first : second);
    Countdown done;
    quiet.post([&] { done.arrive(); });
    service.start();
    EXPECT_TRUE(done.await());
    quietRan = true;
    service.stop();
}

TEST(WorkService, ASleepingOrBusyWorkerServesADeadline) {
    for (const bool busy : {false, true}) {
        WorkContractGroup group(4);
        WorkService service(1);
        service.addWorkContractGroup(&group);
        service.start();
        std::function<void()> again = [&] { group.post(again); };
        if (busy) again();
        const Deadline due = deadlineAfter(5'000'000);
        Countdown checked;
        coreOf(group)->hooks().deferrals.add([&] {
            EXPECT_GE(steadyNow(), due);
            checked.arrive();
            return size_t{0};
        });
        coreOf(group)->wakeAt(due);
        EXPECT_TRUE(checked.await());
        service.stop();
    }
}

TEST(WorkService, ThePumpSharesOneLimitAndCanBeAwaited) {
    WorkContractGroup first(4);
    WorkContractGroup second(4);
    WorkService service(1);
    service.addWorkContractGroup(&first);
    service.addWorkContractGroup(&second);
    EXPECT_FALSE(service.waitForMainThreadWork(std::chrono::milliseconds(1)));
    std::thread poster([&] {
        for (WorkContractGroup* group : {&first, &second, &second}) group->post([] {}, ExecutionType::MainThread);
    });
    EXPECT_TRUE(service.waitForMainThreadWork(std::chrono::nanoseconds::max()));
    poster.join();
    const auto partial = service.executeMainThreadWork(2);
    EXPECT_EQ(partial.contractsExecuted, 2U);
    EXPECT_EQ(partial.groupsWithWork, 2U);
    EXPECT_TRUE(partial.moreWorkAvailable);
    EXPECT_FALSE(service.executeMainThreadWork(1).moreWorkAvailable);
}

TEST(CustomScheduler, IsAskedAndToldForEveryContract) {
    const auto scheduler = std::make_shared<ScriptedScheduler>(
        [](const auto& groups) { return DirectScheduler().selectNextGroup(groups); });
    WorkContractGroup group(128);
    WorkService service(threads(2), scheduler);
    service.addWorkContractGroup(&group);
    EXPECT_EQ(scheduler->groupCount, 1U);
    service.start();
    for (int i = 0; i < 100; ++i) group.post([] {});
    group.wait();
    service.stop();
    EXPECT_EQ(scheduler->runs, 100);
}

TEST(CustomScheduler, ThatDeclinesWorkIsAskedAgainAfterTheFailureSleepTime) {
    constexpr int64_t kSleep = 20'000'000;
    std::vector<Deadline> asked;
    const auto scheduler = std::make_shared<ScriptedScheduler>([&](const auto& groups) {
        asked.push_back(steadyNow());
        return IWorkScheduler::ScheduleResult{asked.size() > 3 ? groups[0] : nullptr, true};
    });
    WorkService::Config config = threads(1);
    config.maxSoftFailureCount = 1;
    config.failureSleepTime = kSleep;
    WorkContractGroup group(1);
    WorkService service(config, scheduler);
    service.addWorkContractGroup(&group);
    group.post([] {});
    service.start();
    group.wait();
    service.stop();
    EXPECT_GE(asked[3] - asked[0], 3 * kSleep);
}

TEST(BuiltInScheduler, RandomPicksEachBusyGroupAlike) {
    WorkContractGroup first(1);
    WorkContractGroup idle(1);
    WorkContractGroup last(1);
    first.post([] {});
    last.post([] {});
    RandomScheduler scheduler;
    std::map<WorkContractGroup*, int> picks;
    for (int i = 0; i < 10'000; ++i) ++picks[scheduler.selectNextGroup({&first, &idle, &last}).group];
    EXPECT_EQ(picks.size(), 2U);
    EXPECT_NEAR(picks[&first], 5000, 500);  // ten standard deviations
}

TEST(BuiltInScheduler, AdaptiveStaysEightRunsAndRanksAgainAfterSixteen) {
    WorkContractGroup small(4);
    WorkContractGroup large(64);
    small.post([] {});
    for (int i = 0; i < 50; ++i) large.post([] {});
    IWorkScheduler::Config config;
    config.threadCount = 4;
    AdaptiveRankingScheduler scheduler(config);
    std::string picks;
    for (int i = 0; i < 24; ++i) {
        WorkContractGroup* group = scheduler.selectNextGroup({&small, &large}).group;
        picks += group == &large ? 'L' : 's';
        scheduler.notifyWorkExecuted(group, 0);
    }
    EXPECT_EQ(picks, "LLLLLLLLssssssssLLLLLLLL");
}

}  // namespace EntropyEngine::Core::Concurrency
