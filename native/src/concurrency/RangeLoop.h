#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <vector>

#include "concurrency/GroupCore.h"

namespace EntropyEngine::Core::Concurrency {

/// Deals out the range of one loop in chunks, and decides whether and for how long workers help.
///
/// Helpers are recruited at once, unless the call site's history says that the loop is short. Then the caller starts
/// alone with a small chunk, and recruits when the clock says otherwise. With helpers, each seat begins in a part of
/// its own, so that threads share no cursor and a repeated loop finds its data in the same cache. It then goes on to
/// the other parts. A chunk is a share of what a part has left, so they start large and end small: few claims, and
/// threads finish together.
///
/// The caller, having claimed all it can, admits no more helpers and waits for those that are inside. So one that never
/// starts delays nobody. Those inside wait, if at all, for loops nested in their chunks, and no wait can form a cycle.
class RangeLoop {
public:
    /// Indices that have yet to be claimed.
    struct alignas(64) Part {
        std::atomic<int64_t> next{0};  ///< relaxed: only deals out the indices
        int64_t end = 0;
        Part* following = this;  ///< in a ring of the loop's parts
    };

    /// The place of the caller or of one helper, used by one thread at a time.
    struct alignas(64) Seat {
        int64_t from = 0;  ///< these two are the chunk to run, and are read by the host
        int64_t to = 0;
        RangeLoop* loop = nullptr;
        ContractId offer = kNoContract;
        Deadline turnBegan = 0;
        Deadline chunkBegan = 0;
        Deadline timeSpent = 0;
        uint64_t indicesRun = 0;
        uint64_t largestChunk = 0;
        Part* part = &own;  ///< to claim from; null once it has found them all used up
        Part own;
    };

    enum class Step : int32_t { Leave, RunChunk, Recruit };

    /// A body that is called per index stops after a failure within this many.
    static constexpr int64_t kIndicesPerLook = 4096;

    /// Throws as parallelFor does. `group` must outlive this. `site` is for LoopCosts.
    RangeLoop(GroupCore& group, int64_t begin, int64_t end, int64_t minChunk, bool perIndex, uint64_t site);
    RangeLoop(const RangeLoop&) = delete;
    RangeLoop& operator=(const RangeLoop&) = delete;

    /// Withdraws the helpers that have not started, and records the cost. No helper may be inside. May call back.
    ~RangeLoop();

    /// The indices in each piece of a reduction but the last. As `minChunk`, it makes every chunk whole pieces.
    static int64_t pieceSize(int64_t begin, int64_t end) noexcept;

    /// Exact even where the signed difference would overflow.
    static uint64_t distance(int64_t from, int64_t to) noexcept {
        return static_cast<uint64_t>(to) - static_cast<uint64_t>(from);
    }

    Seat& callersSeat() noexcept { return _caller; }

    /// Ends the seat's chunk, if it has one. Only the caller is told to recruit, at most once, and may decline. A
    /// helper that is told to leave has lost its seat. May call back.
    Step next(Seat& seat) noexcept;

    /// Offers as many helpers as are useful. `helperFor` makes the work that takes a seat's steps. May call back.
    void recruit(std::function<Work(Seat&)> helperFor) noexcept;

private:
    bool isKnownToBeLong() const noexcept;
    bool helpPays(uint64_t left) const noexcept;
    void endChunk(Seat& seat, Deadline now) const noexcept;
    bool claim(Seat& seat) const noexcept;
    bool claimFrom(Part& part, Seat& seat) const noexcept;
    static bool findsIndices(Seat& seat) noexcept;
    void divide() noexcept;
    void offer(Seat& seat) noexcept;

    Seat _caller;

    // Helpers read these, which do not change once there are any.
    GroupCore& _group;
    uint64_t _count;
    uint64_t _minChunk;
    uint64_t _maxChunk;
    uint64_t _site;
    double _knownCost;  // per index; 0 without a history
    bool _isAlone = true;
    uint64_t _shares = 1;
    uint64_t _smallestShare = 0;
    std::function<Work(Seat&)> _helperFor;
    std::vector<Seat> _helpers;
};

}  // namespace EntropyEngine::Core::Concurrency
