#include <gtest/gtest.h>

#include <atomic>
#include <sstream>
#include <stdexcept>
#include <thread>

#include "TraceRecorder.h"
#include "WorkContractGroup.h"
#include "WorkService.h"
#include "WorkStatistics.h"
#include "monitor/Slice.h"

using namespace EntropyEngine::Core;
using namespace EntropyEngine::Core::Concurrency;

namespace {

std::string jsonOf(const Trace::TraceRecorder& recorder) {
    std::ostringstream out;
    recorder.writeTo(out);
    return out.str();
}

size_t occurrences(const std::string& text, const std::string& part) {
    size_t count = 0;
    for (size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
    return count;
}

void addSlice(std::string_view name) {
    Trace::traced(Trace::Category::Node, name, [] {});
}

TEST(TraceRecorder, GivesEachContractASliceOnItsWorkersTrack) {
    WorkContractGroup group(8);
    WorkService::Config config;
    config.threadCount = 1;
    WorkService service(config);
    service.addWorkContractGroup(&group);
    service.start();
    const Trace::TraceRecorder recorder;
    for (int i = 0; i < 100; ++i) group.post([] {});
    group.wait();
    const std::string json = jsonOf(recorder);
    EXPECT_EQ(occurrences(json, R"("name":"native task")"), 100U);
    EXPECT_EQ(occurrences(json, "thread_name"), 1U);
    EXPECT_EQ(occurrences(json, R"("name":"worker 1")"), 1U);
}

TEST(TraceRecorder, ReplacesBytesThatAreNotUtf8) {
    const Trace::TraceRecorder recorder(8);
    addSlice("stray\x80");
    addSlice("long\xC0\xAF");
    addSlice("half\xED\xA0\x80");
    addSlice("cut\xE2\x82");
    addSlice("fine\xE2\x82\xAC");
    const std::string json = jsonOf(recorder);
    for (const char* name : {"\"stray\\ufffd\"", "\"long\\ufffd\\ufffd\"", "\"half\\ufffd\\ufffd\\ufffd\"",
                             "\"cut\\ufffd\\ufffd\"", "\"fine\xE2\x82\xAC\""}) {
        EXPECT_EQ(occurrences(json, name), 1U) << name;
    }
}

TEST(TraceRecorder, OneRecordsAtATime) {
    EXPECT_THROW(static_cast<void>(Trace::TraceRecorder{0}), std::invalid_argument);
    Trace::TraceRecorder first(4);
    EXPECT_THROW(static_cast<void>(Trace::TraceRecorder{4}), std::logic_error);
    EXPECT_TRUE(first.stop());
    const Trace::TraceRecorder second(4);
    EXPECT_FALSE(first.stop());
    addSlice("late");
    EXPECT_EQ(occurrences(jsonOf(first), "late"), 0U);
    EXPECT_EQ(occurrences(jsonOf(second), "late"), 1U);
}

TEST(TraceRecorder, ComesAndGoesWhileThreadsLapItsRing) {
    std::atomic<bool> done{false};
    const auto write = [&](char letter) {
        while (!done.load()) {
            addSlice(std::string(80, letter));
            std::this_thread::yield();
        }
    };
    std::thread first(write, 'a');
    std::thread second(write, 'b');
    for (int round = 0; round < 20; ++round) {
        const Trace::TraceRecorder recorder(1);
        while (recorder.droppedSlices() < 5) std::this_thread::yield();
        const std::string json = jsonOf(recorder);
        EXPECT_EQ(occurrences(json, std::string(80, 'a')) + occurrences(json, std::string(80, 'b')), 1U);
    }
    done.store(true);
    first.join();
    second.join();
}

TEST(WorkStatistics, CountsFailuresButNotAborts) {
    WorkContractGroup group(2);
    group.setErrorHandler([](const std::exception_ptr&) {});
    for (int i = 0; i < 5; ++i) group.post([] { throw std::runtime_error("boom"); });
    EXPECT_EQ(statisticsOf(group).queued, 5U);
    const WorkContractHandle selected = group.selectForExecution();
    EXPECT_EQ(statisticsOf(group).running, 1U);
    group.abortExecution(selected);
    group.executeAllBackgroundWork();
    const WorkStatistics statistics = statisticsOf(group);
    EXPECT_EQ(statistics.queued + statistics.running, 0U);
    EXPECT_EQ(statistics.completed, 4U);
    EXPECT_EQ(statistics.failed, 4U);
}

}  // namespace
