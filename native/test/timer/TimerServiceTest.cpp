// Timers under an injected clock, on the main-thread lane: no thread and no sleep.
#include "TimerService.h"

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "EntropyServiceRegistry.h"
#include "logging/CapturedLog.h"

namespace EntropyEngine::Core {
namespace {

using namespace std::chrono_literals;
using Concurrency::ExecutionType;
using Concurrency::WorkService;

class ManualTimers : public ::testing::Test {
public:
    ManualTimers() {
        timers.load();
        timers.setWorkService(&work);
        timers.start();
    }

    TimerService::Config config() {
        TimerService::Config result;
        result.workContractGroupSize = 4;
        result.clock = [this] { return now; };
        return result;
    }

    Timer after(Timer::Duration interval, Timer::WorkFunction body, bool repeating = false) {
        return timers.scheduleTimer(interval, std::move(body), repeating, ExecutionType::MainThread);
    }

    Timer::WorkFunction noting(char letter) {
        return [this, letter] { log += letter; };
    }

    size_t advance(Timer::Duration time) {
        now += time;
        const size_t woken = timers.processReadyTimers();
        work.executeMainThreadWork();
        return woken;
    }

    Timer::TimePoint now{-5h};
    std::string log;
    WorkService work{1};
    TimerService timers{config()};
};

TEST_F(ManualTimers, IsNotEarlyByANanosecond) {
    const Timer timer = after(10s, noting('a'));
    EXPECT_EQ(advance(10s - 1ns), 0U);
    EXPECT_EQ(advance(1ns), 1U);
    EXPECT_EQ(log, "a");
}

TEST_F(ManualTimers, StartInDeadlineOrderThenArrivalOrderBeyondTheGroupsSize) {
    std::vector<Timer> held;
    for (const char letter : std::string("hcafbged")) held.push_back(after((letter - 'a') * 1s, noting(letter)));
    for (const char letter : std::string("123")) held.push_back(after(2s, noting(letter)));
    EXPECT_EQ(advance(1h), 11U);
    EXPECT_EQ(log, "abc123defgh");
}

TEST_F(ManualTimers, AOneShotIsActiveWhileItRunsAndThenFreed) {
    const auto payload = std::make_shared<int>();
    Timer timer;
    timer = after(1s, [&, payload] { log += timer.isValid() ? 'v' : '-'; });
    advance(1s);
    EXPECT_EQ(log, "v");
    EXPECT_FALSE(timer.isValid());
    EXPECT_FALSE(timer.invalidate());
    EXPECT_EQ(timers.getActiveTimerCount(), 0U);
    EXPECT_EQ(payload.use_count(), 1);
    EXPECT_EQ(timer.getInterval(), 1s);
}

TEST_F(ManualTimers, RepeatsWithoutDriftAndSkipsMissedBeats) {
    const Timer timer = after(10ms, noting('a'), true);
    EXPECT_TRUE(timer.isRepeating());
    EXPECT_EQ(advance(13ms), 1U);
    EXPECT_EQ(advance(7ms), 1U);
    EXPECT_EQ(advance(2005ms), 1U);
    EXPECT_EQ(advance(5ms - 1ns), 0U);
    EXPECT_EQ(advance(1ns), 1U);
    EXPECT_EQ(log, "aaaa");
}

TEST_F(ManualTimers, ARunningTimerIsNotWokenAgain) {
    const Timer timer = after(1s, [&] { log += std::to_string(advance(10s)); }, true);
    advance(1s);
    EXPECT_EQ(log, "0");
}

TEST_F(ManualTimers, ARepeatingTimerThatThrowsIsReportedAndGoesOn) {
    Testing::CapturedLog captured;
    const auto body = [&] {
        log += 'a';
        if (log.size() == 2) throw std::runtime_error("second");
    };
    const Timer timer = after(1s, body, true);
    for (int i = 0; i < 3; ++i) advance(1s);
    EXPECT_EQ(log, "aaa");
    EXPECT_EQ(captured.take(), std::vector<std::string>{"ERROR Callback a timer threw: second"});
    EXPECT_EQ(timers.getActiveTimerCount(), 1U);
}

TEST_F(ManualTimers, ACallbackMayScheduleAndCancel) {
    Timer self;
    Timer successor;
    Timer victim = after(2s, noting('x'));
    const auto body = [&] {
        successor = after(1s, noting('b'));
        EXPECT_TRUE(victim.invalidate());
        EXPECT_TRUE(self.invalidate());
        EXPECT_FALSE(self.invalidate());
        EXPECT_EQ(timers.getActiveTimerCount(), 1U);
    };
    self = after(1s, body, true);
    EXPECT_EQ(advance(2s), 2U);
    EXPECT_EQ(advance(1s), 1U);
    EXPECT_EQ(log, "b");
    EXPECT_EQ(timers.getActiveTimerCount(), 0U);
}

TEST_F(ManualTimers, TheHandleOwnsItsTimer) {
    static_cast<void>(after(1s, noting('x')));
    Timer overwritten = after(1s, noting('y'));
    Timer moved = after(1s, noting('a'));
    overwritten = std::move(moved);
    const Timer last(std::move(overwritten));
    EXPECT_EQ(timers.getActiveTimerCount(), 1U);
    advance(1s);
    EXPECT_EQ(log, "a");
    EXPECT_FALSE(Timer().isValid());
}

TEST_F(ManualTimers, ABodyMayOwnAnotherTimer) {
    const auto owning = [&] { return after(1s, [inner = std::make_shared<Timer>(after(1h, noting('x')))] {}); };
    Timer cancelled = owning();
    const Timer fired = owning();
    cancelled.invalidate();
    advance(1s);
    EXPECT_EQ(timers.getActiveTimerCount(), 0U);
    const Timer stopped = owning();
    timers.stop();
    EXPECT_FALSE(stopped.isValid());
}

TEST_F(ManualTimers, TheLongestDelayNeverFires) {
    advance(1s);
    Timer distant = after(Timer::Duration::max(), noting('x'), true);
    const Timer soon = after(10ms, noting('a'));
    advance(24h * 365 * 200);
    EXPECT_EQ(log, "a");
    EXPECT_TRUE(distant.invalidate());
}

TEST_F(ManualTimers, BadInputChangesNothing) {
    EXPECT_THROW(static_cast<void>(after(-1ns, noting('x'))), std::invalid_argument);
    EXPECT_THROW(static_cast<void>(after(0s, noting('x'), true)), std::invalid_argument);
    EXPECT_THROW(static_cast<void>(after(1s, nullptr)), std::invalid_argument);
    EXPECT_THROW(timers.setWorkService(nullptr), std::invalid_argument);
    WorkService other(1);
    EXPECT_THROW(timers.setWorkService(&other), std::logic_error);
    EXPECT_EQ(timers.getActiveTimerCount(), 0U);
    EXPECT_EQ(other.getWorkContractGroupCount(), 0U);
    TimerService::Config empty;
    empty.workContractGroupSize = 0;
    EXPECT_THROW(TimerService{empty}, std::invalid_argument);
}

TEST_F(ManualTimers, StopsFromACallbackAndStartsAgain) {
    Timer stopper = after(1s, [&] { timers.stop(); }, true);
    const Timer due = after(2s, noting('x'));
    advance(2s);
    EXPECT_EQ(work.getWorkContractGroupCount(), 0U);
    EXPECT_THROW(static_cast<void>(after(1s, noting('x'))), std::logic_error);
    timers.start();
    const Timer next = after(1s, noting('a'));
    EXPECT_FALSE(stopper.invalidate());
    advance(1s);
    EXPECT_EQ(log, "a");
}

TEST(TimerServiceLife, NeedsLoadAndAWorkServiceAndSurvivesEitherOrderOfDestruction) {
    Timer survivor;
    TimerService timers;
    auto work = std::make_unique<WorkService>(1);
    EXPECT_THROW(timers.setWorkService(work.get()), std::logic_error);
    timers.load();
    EXPECT_THROW(static_cast<void>(timers.scheduleTimer(1s, [] {})), std::logic_error);
    timers.setWorkService(work.get());
    survivor = timers.scheduleTimer(1h, [] {});
    work.reset();
    EXPECT_TRUE(survivor.isValid());
    timers.stop();
    timers.start();
    EXPECT_THROW(static_cast<void>(timers.scheduleTimer(1s, [] {})), std::logic_error);
}

TEST(TimerServiceLife, ComesAfterTheWorkServiceInARegistry) {
    EntropyServiceRegistry services;
    services.registerService<TimerService>(std::make_shared<TimerService>());
    EXPECT_THROW(services.loadAll(), std::logic_error);
    services.registerService<WorkService>(std::make_shared<WorkService>(1));
    EXPECT_STREQ(services.dependencyOrder().back()->id(), "com.entropy.core.timers");
}

}  // namespace
}  // namespace EntropyEngine::Core
