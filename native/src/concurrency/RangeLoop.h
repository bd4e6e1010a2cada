#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "concurrency/GroupCore.h"

namespace EntropyEngine::Core::Concurrency {

/// The range of one parallelFor, which its caller and its helper contracts claim in chunks.
///
/// Each chunk is a share of what is left, so they start large and end small: few claims, and threads finish together.
/// The loop is done when every index has been finished or cancelled. Helpers play no part in that, so one that never
/// starts delays nobody, and the caller, having claimed all it can, waits only for chunks that other threads are in.
/// Those threads wait, if at all, for loops nested inside their chunks. So no wait can form a cycle.
class RangeLoop {
public:
    /// A body that is called per index cannot stop within a chunk, so after a failure this bounds what still runs.
    static constexpr int64_t kMaxChunkOfIndices = 4096;

    /// Throws as parallelFor does. `group` is used only to plan.
    RangeLoop(GroupCore& group, int64_t begin, int64_t end, int64_t minChunk, int64_t maxChunk);

    /// For the caller. Schedules copies of `helper`, as many as are useful and fit in the group.
    void recruit(GroupCore& group, const Work& helper) noexcept;

    /// For the caller. Frees the helpers that have not started.
    void dismiss(GroupCore& group) noexcept;

    /// Critical. The first index of a chunk that the caller must finish, or end() if none is left.
    int64_t claim() noexcept;

    /// Critical.
    int64_t endOfChunk(int64_t from) const noexcept;

    /// With `failed`, no further chunk is handed out. May call back.
    void finish(int64_t from, bool failed) noexcept;

    int64_t end() const noexcept { return _end; }

    /// Critical. donePoint() is signalled when this has become true.
    bool isDone() const noexcept { return _unfinished.load() == 0; }
    WaitPoint& donePoint() noexcept { return _done; }

private:
    // Exact even where the signed difference would overflow.
    uint64_t leftAfter(int64_t from) const noexcept {
        return static_cast<uint64_t>(_end) - static_cast<uint64_t>(from);
    }

    int64_t _end;
    uint64_t _minChunk;
    uint64_t _maxChunk;
    uint64_t _shares = 1;
    std::vector<ContractId> _helpers;

    std::atomic<int64_t> _next;         // relaxed: only deals out the indices
    std::atomic<uint64_t> _unfinished;  // seq_cst: carries what the chunks wrote to the caller
    WaitPoint _done;
};

}  // namespace EntropyEngine::Core::Concurrency
