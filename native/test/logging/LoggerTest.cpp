#include "Logger.h"

#include <gtest/gtest.h>

#include <thread>

#include "ConsoleSink.h"
#include "core/Failures.h"
#include "entropy/logging.h"
#include "logging/CapturedLog.h"

using namespace EntropyEngine::Core;
using namespace EntropyEngine::Core::Logging;
using namespace EntropyEngine::Core::Testing;

namespace {

struct ScriptedSink : ILogSink {
    explicit ScriptedSink(std::function<void(const LogEntry&)> action) : script(std::move(action)) {}
    void write(const LogEntry& entry) override { script(entry); }
    void flush() override { ++flushes; }

    std::function<void(const LogEntry&)> script;
    int flushes = 0;
};

struct LoggerTest : testing::Test {
    std::shared_ptr<ScriptedSink> addScript(std::function<void(const LogEntry&)> script) {
        auto added = std::make_shared<ScriptedSink>(std::move(script));
        logger.addSink(added);
        return added;
    }

    Logger logger{"Test"};
    std::shared_ptr<RecordingSink> sink = std::make_shared<RecordingSink>();
};

TEST_F(LoggerTest, FiltersByLevelCategoryAndSink) {
    logger.addSink(sink);
    logger.addSink(sink);
    logger.log(LogLevel::Trace, "a", "default");
    logger.setMinLevel(LogLevel::Info);
    logger.log(LogLevel::Debug, "a", "too low");
    logger.setCategoryEnabled("a", false);
    logger.log(LogLevel::Fatal, "a", "disabled");
    logger.log(LogLevel::Info, "b", "other");
    logger.setCategoryEnabled("a", true);
    sink->setMinLevel(LogLevel::Warning);
    logger.log(LogLevel::Info, "a", "too low for the sink");
    logger.log(LogLevel::Warning, "a", "back");
    logger.log(LogLevel::Off, "a", "no level");
    EXPECT_EQ(sink->take(), (Lines{"TRACE a default", "INFO b other", "WARN a back"}));
    EXPECT_THROW(logger.addSink(nullptr), std::invalid_argument);
}

TEST_F(LoggerTest, CallsSinksInOrderAndFlushesFromErrorUp) {
    std::string order;
    const auto first = addScript([&](const LogEntry&) { order += '1'; });
    addScript([&](const LogEntry&) { order += '2'; });
    logger.log(LogLevel::Warning, "a", "");
    EXPECT_EQ(first->flushes, 0);
    logger.log(LogLevel::Error, "a", "");
    logger.flush();
    EXPECT_EQ(first->flushes, 2);
    EXPECT_TRUE(logger.removeSink(first));
    EXPECT_FALSE(logger.removeSink(first));
    logger.log(LogLevel::Info, "a", "");
    EXPECT_EQ(order, "12122");
}

TEST_F(LoggerTest, ReportsAThrowingSinkToTheOthers) {
    addScript([](const LogEntry&) { throw std::runtime_error("disk full"); });
    logger.addSink(sink);
    logger.log(LogLevel::Info, "a", "text");
    EXPECT_EQ(sink->take(), (Lines{"ERROR Logger A log sink threw: disk full", "INFO a text"}));
}

TEST_F(LoggerTest, EndsTheEchoOfASinkThatLogs) {
    int writes = 0;
    addScript([&](const LogEntry&) {
        ++writes;
        logger.log(LogLevel::Info, "a", "echo");
    });
    logger.log(LogLevel::Info, "a", "text");
    EXPECT_EQ(writes, Logger::kMaxNesting);
}

TEST_F(LoggerTest, LetsASinkRemoveItself) {
    addScript([&](const LogEntry&) { logger.clearSinks(); });
    logger.addSink(sink);
    logger.log(LogLevel::Info, "a", "first");
    logger.log(LogLevel::Info, "a", "second");
    EXPECT_EQ(sink->take(), Lines{"INFO a first"});
}

TEST_F(LoggerTest, LosesNothingWhileSinksComeAndGo) {
    logger.addSink(sink);
    std::thread writer([&] {
        for (int i = 0; i < 2000; ++i) {
            logger.log(LogLevel::Info, "a", "text");
        }
    });
    for (int i = 0; i < 2000; ++i) {
        logger.removeSink(addScript([](const LogEntry&) {}));
    }
    writer.join();
    EXPECT_EQ(sink->take().size(), 2000U);
}

TEST(LogLevel, ParsesNamesAndFallsBackToInfo) {
    EXPECT_EQ(stringToLogLevel("Trace"), LogLevel::Trace);
    EXPECT_EQ(stringToLogLevel("OFF"), LogLevel::Off);
    EXPECT_EQ(stringToLogLevel("WARN"), LogLevel::Warning);
    EXPECT_EQ(stringToLogLevel("WARNING"), LogLevel::Warning);
    EXPECT_EQ(stringToLogLevel("error"), LogLevel::Info);
}

TEST(LogMacros, FormatOnlyWhatPasses) {
    CapturedLog log;
    int evaluations = 0;
    Logger::global().setMinLevel(LogLevel::Debug);
    ENTROPY_LOG_TRACE("{}", ++evaluations);
    LOG_DEBUG("Processed {} tasks: {}", 3, true);
    ENTROPY_LOG_INFO(std::string("kept {}"));
    ENTROPY_LOG_ERROR_CAT(std::string("Net"), "{} and", "{}", 2.5);
    EXPECT_EQ(evaluations, 0);
    EXPECT_EQ(log.take(),
              (Lines{"DEBUG General Processed 3 tasks: true", "INFO General kept {}", "ERROR Net {} and 2.5"}));
}

TEST(LogMacros, RecordWhereTheyStand) {
    const CapturedLog log;
    SourceLocation location;
    Logger::global().addSink(std::make_shared<ScriptedSink>([&](const LogEntry& entry) { location = entry.location; }));
    ENTROPY_LOG_INFO("here");
    EXPECT_EQ(location.line, __LINE__ - 1U);
    EXPECT_EQ(location.file, __FILE__);
}

TEST(GlobalLogger, HearsOfCallbackFailuresAndFromC) {
    CapturedLog log;
    reportFailure("A contract", std::make_exception_ptr(std::runtime_error("boom")));
    EXPECT_EQ(entropy_log(ENTROPY_LEVEL_WARNING, "C", "text"), ENTROPY_OK);
    EXPECT_EQ(entropy_log(ENTROPY_LEVEL_FATAL + 1, "C", "text"), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_log(ENTROPY_LEVEL_INFO, "C", nullptr), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(log.take(), (Lines{"ERROR Callback A contract threw: boom", "WARN C text"}));
}

TEST(GlobalLogger, StartsWithAConsoleThatSendsErrorsToStderr) {
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    ENTROPY_LOG_WARNING("mild");
    ENTROPY_LOG_ERROR("grave");
    const std::string errors = testing::internal::GetCapturedStderr();
    const std::string output = testing::internal::GetCapturedStdout();
    EXPECT_NE(output.find("[General] mild"), std::string::npos);
    EXPECT_NE(errors.find("[General] grave"), std::string::npos);
    EXPECT_EQ(output.find("grave"), std::string::npos);
}

// The warnings are the lines that Java's LoggerTest expects.
TEST(ConsoleSink, FormatsALine) {
    const auto time = std::chrono::system_clock::from_time_t(86400) + std::chrono::milliseconds(9007);
    const LogEntry entry{time, 4, LogLevel::Warning, "Net", "down", {"Net.java", 12}};
    constexpr size_t kLocalPart = std::string_view("[HH:MM").size();
    ConsoleSink console;
    EXPECT_EQ(console.format(entry, false).substr(kLocalPart), ":09.007] [WARN] [4] [Net] down\n");
    EXPECT_EQ(console.format(entry, true).substr(kLocalPart), ":09.007] \033[33m[WARN]\033[0m [4] [Net] down\n");
    const LogEntry info{time, 4, LogLevel::Info, "Net", "up", {"net.cpp", 12}};
    EXPECT_EQ(console.format(info, false).substr(kLocalPart), ":09.007] [INFO] [4] [Net] up\n");
    EXPECT_EQ(console.format(info, true).substr(kLocalPart), ":09.007] \033[32m[INFO]\033[0m [4] [Net] up\n");
    console.setUseColor(false);
    console.setShowThreadId(false);
    console.setShowLocation(true);
    EXPECT_EQ(console.format(entry, true).substr(kLocalPart), ":09.007] [WARN] [Net] down (Net.java:12)\n");
}

}  // namespace
