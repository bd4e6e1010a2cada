#include "entropy/host/monitor.h"

#include <optional>

#include "WorkStatistics.h"
#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "concurrency/GroupCore.h"
#include "monitor/ChromeJson.h"

using namespace EntropyEngine::Core;

struct entropy_trace {
    std::optional<Trace::TraceRecorder> recorder;  // empty once closed
};

static_assert(ENTROPY_SLICE_TASK == static_cast<int>(Trace::Category::Task) &&
              ENTROPY_SLICE_NODE == static_cast<int>(Trace::Category::Node) &&
              ENTROPY_SLICE_TIMER == static_cast<int>(Trace::Category::Timer) &&
              ENTROPY_SLICE_FILE == static_cast<int>(Trace::Category::File) &&
              ENTROPY_SLICE_LOOP == static_cast<int>(Trace::Category::Loop) &&
              ENTROPY_SLICE_WAIT == static_cast<int>(Trace::Category::Wait) &&
              ENTROPY_SLICE_FORK == static_cast<int>(Trace::Category::Fork));

void entropy_group_statistics(entropy_group* group, int64_t* figures) {
    const Concurrency::WorkStatistics now = Concurrency::statisticsOf(CApi::fromC(group));
    for (const uint64_t figure : {now.queued, now.running, now.completed, now.failed, now.workerSleeps}) {
        *figures++ = static_cast<int64_t>(figure);
    }
}

void entropy_group_count_failure(entropy_group* group) {
    coreOf(CApi::fromC(group))->ledger().mine().add(Concurrency::Ledger::Failed);
}

int64_t entropy_trace_start(int64_t max_slices) {
    return CApi::guarded([&] {
        auto trace = std::make_unique<entropy_trace>();
        trace->recorder.emplace(static_cast<size_t>(max_slices));
        return reinterpret_cast<intptr_t>(trace.release());
    });
}

void entropy_trace_stop(entropy_trace* trace) {
    trace->recorder->stop();
}

void entropy_trace_close(entropy_trace* trace) {
    trace->recorder.reset();
}

void entropy_trace_release(entropy_trace* trace) {
    delete trace;
}

int64_t entropy_trace_dropped(entropy_trace* trace) {
    return static_cast<int64_t>(trace->recorder->droppedSlices());
}

int64_t entropy_trace_piece_count(entropy_trace* trace) {
    return static_cast<int64_t>(jsonPieceCount(bufferOf(*trace->recorder)));
}

char* entropy_trace_piece(entropy_trace* trace, int64_t index) {
    return CApi::guardedText([&] { return jsonPiece(bufferOf(*trace->recorder), static_cast<size_t>(index)); });
}

int32_t entropy_trace_is_recording(void) {
    return Trace::gRecording.load(std::memory_order_relaxed) ? 1 : 0;
}

int64_t entropy_trace_now(void) {
    CApi::clearVectorState();
    return Concurrency::steadyNow();
}

int32_t entropy_trace_add_slice(int32_t category, const char* name, int64_t length, int64_t start, int64_t end) {
    CApi::clearVectorState();
    const std::string_view text(name, static_cast<size_t>(length));
    return Trace::record(static_cast<Trace::Category>(category), text, start, end, true) ? 1 : 0;
}

void entropy_trace_name_thread(const char* name, int64_t length) {
    Trace::nameThread({name, static_cast<size_t>(length)});
}
