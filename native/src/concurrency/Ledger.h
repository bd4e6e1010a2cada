#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <vector>

#include "WorkContractTypes.h"
#include "core/ThreadContext.h"

namespace EntropyEngine::Core::Concurrency {

/// A group's counts, kept per thread so that no two threads write the same cache line for a task.
///
/// Tallies are written with release and read with acquire. A count is what began minus what ended. Each ending is
/// tallied after its beginning and read before it, and neither is then taken back. So a count is never too low, and 0
/// means that at some moment during the read nothing was under way.
class Ledger {
public:
    /// Those in pairs are by lane.
    enum Tally : size_t {
        Created,
        Released,  ///< freed without being claimed
        Posted,
        PostedMain,
        Withdrawn,  ///< unscheduled or released while scheduled
        WithdrawnMain,
        Claimed,
        ClaimedMain,
        Finished,
        FinishedMain,
        HoldsBegun,  ///< a hold keeps the group from looking idle during a claim or a callback
        HoldsEnded,
        Aborted,  ///< finished without having run
        Failed,
        TallyCount,
    };

    static Tally inLane(Tally tally, ExecutionType lane) noexcept {
        return static_cast<Tally>(tally + static_cast<size_t>(lane));
    }

    /// One thread's tallies, and its places in the ring of slots.
    class alignas(128) Stripe {
    public:
        ENTROPY_ALWAYS_INLINE void add(Tally tally) noexcept {
            if (_shared) [[unlikely]] {
                _tallies[tally].fetch_add(1, std::memory_order_release);
            } else {
                addAlone(tally);
            }
        }
        ENTROPY_ALWAYS_INLINE void add(Tally tally, ExecutionType lane) noexcept { add(inLane(tally, lane)); }

        /// These two are for a stripe that is not shared. The second takes back a beginning that came to nothing.
        ENTROPY_ALWAYS_INLINE void addAlone(Tally tally) noexcept {
            _tallies[tally].store(_tallies[tally].load(std::memory_order_relaxed) + 1, std::memory_order_release);
        }
        void retract(Tally tally) noexcept {
            _tallies[tally].store(_tallies[tally].load(std::memory_order_relaxed) - 1, std::memory_order_release);
        }

        bool isShared() const noexcept { return _shared; }

        // Relaxed: any slot is a correct place to start.
        std::atomic<uint32_t> reserveCursor{0};
        std::array<std::atomic<uint32_t>, 2> claimCursors{};  // by lane

    private:
        friend class Ledger;

        bool _shared = false;
        std::array<std::atomic<uint64_t>, TallyCount> _tallies{};
    };

    Ledger() : _stripes(ThreadContext::stripeCount()) {
        for (size_t i = ThreadContext::exclusiveStripes(); i < _stripes.size(); ++i) _stripes[i]._shared = true;
    }

    Stripe& stripeOf(const ThreadContext& thread) noexcept { return _stripes[thread.stripe]; }
    Stripe& mine() noexcept { return stripeOf(ThreadContext::current()); }

    uint64_t sum(std::initializer_list<Tally> tallies) const noexcept {
        uint64_t total = 0;
        for (const Stripe& stripe : _stripes) {
            for (const Tally tally : tallies) total += stripe._tallies[tally].load(std::memory_order_acquire);
        }
        return total;
    }

    size_t underWay(std::initializer_list<Tally> began, std::initializer_list<Tally> ended) const noexcept {
        const uint64_t endings = sum(ended);
        // A close can abort a contract before its selector, whose hold stands in, has tallied the claim.
        return std::max(sum(began), endings) - endings;
    }

    size_t active() const noexcept { return underWay({Created}, {Released, Finished, FinishedMain}); }
    size_t scheduled(ExecutionType lane) const noexcept {
        return underWay({inLane(Posted, lane)}, {inLane(Withdrawn, lane), inLane(Claimed, lane)});
    }
    size_t executing(ExecutionType lane) const noexcept {
        return underWay({inLane(Claimed, lane)}, {inLane(Finished, lane)});
    }

private:
    std::vector<Stripe> _stripes;
};

}  // namespace EntropyEngine::Core::Concurrency
