#include "EntropyApplication.h"

#include <gtest/gtest.h>

#include <csignal>
#include <cstdlib>
#include <map>
#include <thread>

#include "TimerService.h"
#include "WorkContractGroup.h"
#include "WorkService.h"
#include "application/LoopControl.h"
#include "application/StepClock.h"
#include "service/ScriptedService.h"

using namespace EntropyEngine::Core;
using namespace std::chrono_literals;
using EntropyEngine::Core::Testing::ScriptedService;

namespace {

struct ApplicationTest : testing::Test, EntropyAppDelegate {
    void SetUp() override {
        config.workerThreads = 1;
        config.mainLoopInterval = 1ms;
        app.setDelegate(this);
    }

    void TearDown() override {
        app.setDelegate(nullptr);
        app.setFixedStep(std::nullopt);
        for (const char* name : {"a", "b"}) {
            app.getServices().unregisterService(ScriptedService::typeNamed(name));
        }
        EXPECT_EQ(app.getServices().serviceCount(), 0U);
    }

    void call(const std::string& hook) {
        calls += hook + " ";
        if (scripts.contains(hook)) {
            scripts[hook]();
        }
    }

    void willFinishLaunching() override { call("will"); }
    void didFinishLaunching() override { call("did"); }
    void mainLoop() override { call("frame"); }
    void willTerminate() override { call("end"); }
    void didCatchUnhandledException(std::exception_ptr /*failure*/) override { call("caught"); }

    bool shouldTerminate() override {
        call("ask");
        return vetoes-- <= 0;
    }

    void addService(const std::string& name, const std::vector<std::string>& dependencies = {}) {
        app.getServices().registerService(
            std::make_shared<ScriptedService>(name, dependencies, [this](const std::string& hook) { call(hook); }));
    }

    int run() {
        app.configure(config);
        return app.run();
    }

    static void fail() { throw std::runtime_error("scripted"); }

    EntropyApplication& app = EntropyApplication::shared();
    EntropyApplicationConfig config;
    std::string calls;
    std::map<std::string, std::function<void()>> scripts;
    int vetoes = 0;
};

TEST(StepClockTest, KeepsTheRemainderAndGivesUpStepsBeyondTheBound) {
    const StepClock::Clock::time_point start{1h};
    StepClock clock;
    clock.begin(8ms, 3, start);
    EXPECT_EQ(clock.stepsDue(start + 6ms), 0U);
    EXPECT_EQ(clock.remainder(), 0.75);
    EXPECT_EQ(clock.stepsDue(start + 18ms), 2U);
    EXPECT_EQ(clock.remainder(), 0.25);
    EXPECT_EQ(clock.stepsDue(start + 804ms), 3U);
    EXPECT_EQ(clock.remainder(), 0.5);
    EXPECT_EQ(clock.stepsDue(start + 808ms), 1U);
    EXPECT_EQ(clock.remainder(), 0.0);
}

TEST_F(ApplicationTest, AFixedStepUpdatesThenCallsTheDelegateThenRenders) {
    int frames = 0;
    FixedStep simulation{1ms, 2, [this] { call("update"); },
                         [&](double /*remainder*/) {
                             call("render");
                             if (++frames == 1) calls.clear();
                             if (frames == 3) app.terminate(0);
                             std::this_thread::sleep_for(5ms);
                         }};
    app.setFixedStep(simulation);
    simulation.step = 0ms;
    EXPECT_THROW(app.setFixedStep(simulation), std::invalid_argument);
    EXPECT_THROW(app.setFixedStep(FixedStep{}), std::invalid_argument);
    EXPECT_EQ(run(), 0);
    EXPECT_EQ(calls, "update update frame render update update frame render end ");
}

TEST_F(ApplicationTest, RunsItsStepsInOrderAndCanRunAgain) {
    addService("a");
    scripts["frame"] = [this] {
        EXPECT_TRUE(app.isRunning());
        EXPECT_THROW(app.run(), std::logic_error);
        EXPECT_THROW(app.setDelegate(nullptr), std::logic_error);
        app.terminate(7);
        app.terminate(8);
    };
    for (int round = 0; round < 2; ++round) {
        EXPECT_EQ(run(), 7);
        EXPECT_EQ(std::exchange(calls, ""), "a:load will a:start did frame end a:stop a:unload ");
    }
}

TEST_F(ApplicationTest, ShutsDownWhenMainLoopThrows) {
    addService("a");
    scripts["frame"] = fail;
    EXPECT_EQ(run(), 1);
    EXPECT_EQ(calls, "a:load will a:start did frame caught end a:stop a:unload ");
}

TEST_F(ApplicationTest, UndoesOnlyWhatAFailedLaunchDid) {
    addService("a");
    scripts["will"] = [this] { addService("b", {"a"}); };
    scripts["b:start"] = fail;
    EXPECT_THROW(run(), std::runtime_error);
    EXPECT_EQ(calls, "a:load will b:load a:start b:start end a:stop b:unload a:unload ");
    EXPECT_FALSE(app.isRunning());
}

TEST_F(ApplicationTest, ShutsEveryServiceDownWhateverHappenedToIt) {
    addService("a");
    addService("b", {"a"});
    scripts["did"] = [this] { app.getServices().unregisterService(ScriptedService::typeNamed("a")); };
    scripts["b:stop"] = fail;
    app.terminate(0);
    EXPECT_EQ(run(), 1);
    EXPECT_TRUE(calls.ends_with("did end b:stop caught a:stop b:unload a:unload ")) << calls;
}

TEST_F(ApplicationTest, RunsMainThreadTimersBetweenFrames) {
    config.mainLoopInterval = std::chrono::nanoseconds::max();
    std::optional<Timer> timer;
    scripts["frame"] = [&, loopThread = std::this_thread::get_id()] {
        auto& timers = app.getServices().get<TimerService>();
        timer = timers->scheduleTimer(
            2ms, [this, loopThread] { app.terminate(std::this_thread::get_id() == loopThread ? 3 : 4); }, false,
            Concurrency::ExecutionType::MainThread);
    };
    EXPECT_EQ(run(), 3);
    EXPECT_EQ(calls, "will did frame end ");
}

TEST_F(ApplicationTest, ReachesItsFramesDespiteEndlessMainThreadWork) {
    Concurrency::WorkContractGroup group(1);
    std::function<void()> repost = [&] {
        group.createContract(repost, Concurrency::ExecutionType::MainThread).schedule();
    };
    scripts["did"] = [&] {
        app.getServices().get<Concurrency::WorkService>()->addWorkContractGroup(&group);
        repost();
    };
    scripts["frame"] = [this] { app.terminate(5); };
    EXPECT_EQ(run(), 5);
}

TEST_F(ApplicationTest, RefusesBadSettings) {
    config.shutdownDeadline = -1ms;
    EXPECT_THROW(app.configure(config), std::invalid_argument);
}

#ifndef _WIN32

using ApplicationDeathTest = ApplicationTest;

TEST_F(ApplicationTest, AsksAtEachFirstSignalAndRestoresTheHandlers) {
    config.shutdownDeadline = 1h;
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
        const auto inherited = std::signal(number, SIG_DFL);
        vetoes = 1;
        scripts["frame"] = [number] { EXPECT_EQ(std::raise(number), 0); };
        EXPECT_EQ(run(), 0);
        EXPECT_EQ(std::exchange(calls, ""), "will did frame ask frame ask end ");
        EXPECT_EQ(std::signal(number, inherited), SIG_DFL);
    }
}

TEST_F(ApplicationDeathTest, ExitsAtASecondSignal) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    config.shutdownDeadline = 1h;
    scripts["frame"] = scripts["end"] = [] { EXPECT_EQ(std::raise(SIGTERM), 0); };
    EXPECT_EXIT(run(), testing::ExitedWithCode(1), "");
}

TEST_F(ApplicationDeathTest, ExitsAtTheDeadlineWhenTheLoopIsStuck) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    config.shutdownDeadline = 10ms;
    scripts["frame"] = [] {
        EXPECT_EQ(std::raise(SIGTERM), 0);
        std::this_thread::sleep_for(30s);
        std::_Exit(2);
    };
    EXPECT_EXIT(run(), testing::ExitedWithCode(1), "");
}

#endif

TEST(LoopControl, SleepsBetweenFramesAndSkipsMissedOnes) {
    using Turn = LoopControl::Turn;
    const LoopControl::Clock::time_point start;
    LoopControl control;
    control.begin(10ms, start);
    EXPECT_EQ(control.nextTurn(start), Turn::Frame);
    EXPECT_EQ(control.nextTurn(start + 4ms), Turn::Sleep);
    EXPECT_EQ(control.nextTurn(start + 13ms), Turn::Frame);
    EXPECT_EQ(control.sleepTime(start + 13ms), 7ms);
    EXPECT_EQ(control.nextTurn(start + 2s), Turn::Frame);
    EXPECT_EQ(control.nextTurn(start + 2s), Turn::Sleep);
    EXPECT_EQ(control.sleepTime(start + 2s), 10ms);
}

}  // namespace
