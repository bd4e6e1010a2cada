#pragma once

#include <array>
#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "TraceRecorder.h"
#include "WorkContractTypes.h"
#include "monitor/Slice.h"

namespace EntropyEngine::Core::Trace {

/// The slices of one recording, in a ring, and the names of their tracks. Thread-safe.
class TraceBuffer {
public:
    static constexpr size_t kMaxNameBytes = 90;
    static constexpr size_t kMaxNamedTracks = 4096;

    struct Slice {
        int64_t start = 0;  ///< nanoseconds since the recording began
        int64_t duration = 0;
        uint32_t track = 0;
        Category category : 4 = Category::Task;
        Concurrency::Priority priority : 4 = Concurrency::Priority::Normal;
        uint8_t nameLength = 0;
        std::array<char, kMaxNameBytes> name{};
    };

    explicit TraceBuffer(size_t capacity) : _cells(capacity) {}

    /// No two recordings have the same id, and none has 0.
    uint64_t id() const noexcept { return _id; }

    /// Ignores a slice that began before the recording.
    void add(uint32_t track, Category category, Concurrency::Priority priority, std::string_view name, int64_t start,
             int64_t end) noexcept;
    void nameTrack(uint32_t track, std::string_view name) noexcept;

    size_t capacity() const noexcept { return _cells.size(); }
    std::optional<Slice> at(size_t index) const noexcept;
    uint64_t dropped() const noexcept;
    std::map<uint32_t, std::string> trackNames() const;

private:
    struct Cell {
        mutable std::atomic<bool> busy{false};  // a spin lock, acquire and release, for the other two
        uint64_t serial = 0;                    // of its slice, from 1
        Slice slice;
    };

    static inline constinit std::atomic<uint64_t> gRecordings{0};  // relaxed

    std::vector<Cell> _cells;
    const uint64_t _id = gRecordings.fetch_add(1, std::memory_order_relaxed) + 1;
    const int64_t _origin = Concurrency::steadyNow();

    alignas(64) std::atomic<uint64_t> _added{0};  // relaxed: only deals out the cells

    mutable std::mutex _namesMutex;
    std::map<uint32_t, std::string> _trackNames;
};

const TraceBuffer& bufferOf(const TraceRecorder& recorder) noexcept;

}  // namespace EntropyEngine::Core::Trace
