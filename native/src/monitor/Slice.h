#pragma once

#include <atomic>
#include <cstdint>
#include <string_view>

#include "concurrency/Deadline.h"

namespace EntropyEngine::Core::Trace {

enum class Category : uint8_t { Task, NativeTask, Node, Timer, File, Loop, Wait, Fork };

/// Whether a TraceRecorder is recording. Relaxed: record() finds the recorder under a lock.
inline constinit std::atomic<bool> gRecording{false};

/// Adds a slice to the calling thread's track, if a recorder is recording. Times are those of steadyNow().
/// Returns whether the host should now call nameThread, which it is asked once per thread and recording.
bool record(Category category, std::string_view name, int64_t start, int64_t end, bool fromHost = false) noexcept;

/// Names the calling thread's track.
void nameThread(std::string_view name) noexcept;

/// Calls `body`, which must not throw, as a slice. With no recorder this costs one branch.
template <typename Body>
void traced(Category category, std::string_view name, Body body) noexcept {
    if (gRecording.load(std::memory_order_relaxed)) [[unlikely]] {
        const int64_t start = Concurrency::steadyNow();
        body();
        record(category, name, start, Concurrency::steadyNow());
    } else {
        body();
    }
}

}  // namespace EntropyEngine::Core::Trace
