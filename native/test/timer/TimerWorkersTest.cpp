// Timers on real workers and the real clock, and through the C ABI.
#include <gtest/gtest.h>

#include <atomic>
#include <future>
#include <thread>
#include <vector>

#include "TimerService.h"
#include "entropy/timer.h"
#include "timer/TimerCore.h"

namespace EntropyEngine::Core {
namespace {

using namespace std::chrono_literals;
using Concurrency::WorkContractGroup;
using Concurrency::WorkService;

template <typename Condition>
bool comesTrue(Condition condition) {
    const auto deadline = std::chrono::steady_clock::now() + 60s;
    while (!condition() && std::chrono::steady_clock::now() < deadline) std::this_thread::sleep_for(200us);
    return condition();
}

class TimersOnWorkers : public ::testing::TestWithParam<uint32_t> {
public:
    TimersOnWorkers() {
        work.start();
        timers.load();
        timers.setWorkService(&work);
    }

    std::atomic<int> runs{0};
    std::atomic<int> faults{0};
    WorkService work{GetParam()};
    TimerService timers;
};

INSTANTIATE_TEST_SUITE_P(Threads, TimersOnWorkers, ::testing::Values(1U, 3U));

TEST_P(TimersOnWorkers, EachFiresOnceAndNeverEarly) {
    const Timer distant = timers.scheduleTimer(1h, [] {});
    std::vector<Timer> held;
    for (int i = 0; i < 3000; ++i) {
        const auto delay = i * 37 % 2000 * 10us;
        held.push_back(timers.scheduleTimer(delay, [this, due = std::chrono::steady_clock::now() + delay] {
            faults += std::chrono::steady_clock::now() < due ? 1 : 0;
            ++runs;
        }));
    }
    ASSERT_TRUE(comesTrue([&] { return timers.getActiveTimerCount() == 1; }));
    EXPECT_EQ(runs, 3000);
    EXPECT_EQ(faults, 0);
}

TEST_P(TimersOnWorkers, FireWhileEveryWorkerIsBusyWithShortTasks) {
    WorkContractGroup busy(64);
    work.addWorkContractGroup(&busy);
    std::atomic<bool> done{false};
    std::function<void()> again = [&] {
        if (!done) busy.post(again);
    };
    for (int i = 0; i < 16; ++i) busy.post(again);
    const Timer timer = timers.scheduleTimer(2ms, [&] { ++runs; }, true);
    EXPECT_TRUE(comesTrue([&] { return runs >= 3; }));
    done = true;
    busy.wait();
    work.removeWorkContractGroup(&busy);
}

TEST_P(TimersOnWorkers, ASlowRepeatingTimerNeverOverlapsAndStopAwaitsIt) {
    std::atomic<int> inside{0};
    const auto body = [&] {
        faults += inside++;
        std::this_thread::sleep_for(1ms);
        ++runs;
        --inside;
    };
    const Timer timer = timers.scheduleTimer(10us, body, true);
    EXPECT_TRUE(comesTrue([&] { return runs >= 10; }));
    timers.stop();
    EXPECT_EQ(inside, 0);
    EXPECT_EQ(faults, 0);
}

TEST_P(TimersOnWorkers, ATimerEitherRunsOrIsReportedCancelled) {
    constexpr int kEach = 5000;
    std::atomic<int> prevented{0};
    const auto churn = [&] {
        std::vector<Timer> recent(64);
        for (size_t i = 0; i < kEach + recent.size(); ++i) {
            Timer& slot = recent[i % recent.size()];
            prevented += slot.invalidate() ? 1 : 0;
            if (i < kEach) slot = timers.scheduleTimer(i % 3 * 20us, [&] { ++runs; });
        }
    };
    std::thread other(churn);
    churn();
    other.join();
    EXPECT_EQ(timers.getActiveTimerCount(), 0U);
    timers.stop();
    EXPECT_EQ(runs + prevented, 2 * kEach);
}

TEST_P(TimersOnWorkers, AMainThreadTimerWakesTheMainLoop) {
    const Timer timer = timers.scheduleTimer(2ms, [&] { ++runs; }, false, Concurrency::ExecutionType::MainThread);
    ASSERT_TRUE(work.waitForMainThreadWork(60s));
    EXPECT_EQ(runs, 0);
    work.executeMainThreadWork();
    EXPECT_EQ(runs, 1);
}

TEST_P(TimersOnWorkers, ATimerMayDestroyItsServiceAndTheHandlerGetsWhatItThrows) {
    std::promise<void> scheduled;
    TimerService::Config config;
    config.errorHandler = [this](const std::exception_ptr&) { ++faults; };
    auto doomed = std::make_unique<TimerService>(config);
    doomed->load();
    doomed->setWorkService(&work);
    const Timer thrower = doomed->scheduleTimer(0s, [] { throw std::runtime_error("boom"); });
    ASSERT_TRUE(comesTrue([&] { return faults == 1; }));
    const auto destroy = [&] {
        scheduled.get_future().wait();
        doomed.reset();
        ++runs;
    };
    const Timer timer = doomed->scheduleTimer(1ms, destroy, true);
    scheduled.set_value();
    ASSERT_TRUE(comesTrue([&] { return runs == 1; }));
    EXPECT_FALSE(timer.isValid());
    EXPECT_EQ(work.getWorkContractGroupCount(), 1U);
}

TEST(TimerCore, AMillionTimersReuseTheirSlots) {
    const WorkContractGroup group(4);
    const auto core = Timers::TimerCore::create(coreOf(group));
    std::vector<Timers::TimerId> ids(10'000);
    for (int round = 0; round < 100; ++round) {
        bool isEarliest = false;
        for (auto& id : ids) id = core->setForHost({3'600'000'000'000}, isEarliest);
        for (const auto id : ids) ASSERT_EQ(core->cancel(id), Timers::TimerCore::kWasPending);
    }
    EXPECT_EQ(core->activeCount(), 0U);
    EXPECT_LT(core->slotCount(), 11'000U);
}

TEST(TimerCore, ACriticalCallGivesUpRatherThanAllocateOrDestroy) {
    using Timers::TimerCore;
    const WorkContractGroup group(4);
    const auto core = TimerCore::create(coreOf(group));
    bool isEarliest = false;
    EXPECT_EQ(core->trySetForHost({1000}, isEarliest), TimerCore::kBusy);
    const auto native = core->set({3'600'000'000'000}, [] {});
    EXPECT_EQ(core->cancel(native, TimerCore::Patience::None), TimerCore::kBusy);
    const auto hosted = core->trySetForHost({1000}, isEarliest);
    EXPECT_TRUE(isEarliest);
    EXPECT_EQ(core->cancel(hosted, TimerCore::Patience::None), TimerCore::kWasPending);
    EXPECT_EQ(core->activeCount(), 1U);
}

struct CCounts {
    std::atomic<int> runs{0};
    std::atomic<int> disposals{0};

    static void run(void* counts) { ++static_cast<CCounts*>(counts)->runs; }
    static void dispose(void* counts) { ++static_cast<CCounts*>(counts)->disposals; }
};

TEST(TimersInC, RunRepeatCancelAndDispose) {
    CCounts once;
    CCounts repeating;
    CCounts distant;
    WorkContractGroup group(8);
    WorkService work(1);
    work.addWorkContractGroup(&group);
    work.start();
    entropy_timers* timers = nullptr;
    ASSERT_EQ(entropy_timers_create(reinterpret_cast<entropy_group*>(&group), &timers), ENTROPY_OK);
    const auto schedule = [&](int64_t delay, int64_t period, CCounts& counts) {
        return entropy_timers_schedule(timers, delay, period, ENTROPY_ANY_THREAD, CCounts::run, &counts,
                                       CCounts::dispose);
    };

    EXPECT_EQ(schedule(-1, 0, once), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(schedule(0, -1, once), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_timers_schedule(timers, 0, 0, 0, nullptr, nullptr, nullptr), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_timers_active_count(nullptr), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_timers_cancel(timers, 12345), 0);
    EXPECT_EQ(once.disposals, 0);

    EXPECT_GT(schedule(1000, 0, once), 0);
    EXPECT_GT(schedule(INT64_MAX, 0, distant), 0);
    const int64_t id = schedule(0, 100'000, repeating);
    EXPECT_TRUE(comesTrue([&] { return repeating.runs >= 3 && once.disposals == 1; }));
    EXPECT_EQ(entropy_timers_is_active(timers, id), 1);
    EXPECT_EQ(entropy_timers_cancel(timers, id), 1);
    EXPECT_EQ(entropy_timers_is_active(timers, id), 0);
    EXPECT_TRUE(comesTrue([&] { return repeating.disposals == 1 && entropy_timers_active_count(timers) == 1; }));
    entropy_timers_destroy(timers);
    EXPECT_EQ(once.runs, 1);
    EXPECT_EQ(distant.disposals, 1);
}

TEST(TimersInC, CloseWithTheirGroup) {
    CCounts counts;
    entropy_timers* timers = nullptr;
    {
        WorkContractGroup group(8);
        ASSERT_EQ(entropy_timers_create(reinterpret_cast<entropy_group*>(&group), &timers), ENTROPY_OK);
        EXPECT_GT(entropy_timers_schedule(timers, 0, 0, ENTROPY_MAIN_THREAD, CCounts::run, &counts, CCounts::dispose),
                  0);
    }
    EXPECT_EQ(counts.disposals, 1);
    EXPECT_EQ(entropy_timers_schedule(timers, 0, 0, ENTROPY_ANY_THREAD, CCounts::run, &counts, nullptr),
              ENTROPY_ERROR_STATE);
    entropy_timers_destroy(timers);
    EXPECT_EQ(counts.runs, 0);
}

}  // namespace
}  // namespace EntropyEngine::Core
