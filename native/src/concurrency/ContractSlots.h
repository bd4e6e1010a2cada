#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <memory>

#include "concurrency/Contract.h"
#include "concurrency/SignalTree.h"

namespace EntropyEngine::Core::Concurrency {

/// The slots of a group and the state machine of each.
///
/// A slot is one word: its contract's id, with the state in place of the index. That word is the only truth, and every
/// access to it is seq_cst.
///
///     from        to          by
///     Free        Held        reserve
///     Held        Allocated   publish, for createContract
///     Held        Scheduled   publish, for post
///     Allocated   Scheduled   schedule
///     Scheduled   Allocated   unschedule
///     Scheduled   Selected    claim, for select
///     Scheduled   Held        claim, for a worker or a drain; release; close
///     Scheduled   Free        the same claim of a HostTask, which has no body here: Held and vacate in one step
///     Allocated   Held        release; close
///     Selected    Held        execute; abort; close
///     Held        Free        vacate, which advances the generation
///
/// A Held slot belongs to one thread, which alone may touch its body or move it on; to handles it looks free. Every
/// other move is a compare-and-swap of the whole word, so exactly one thread wins and a stale id never matches.
///
/// Threads walk the slots as a ring, each with its own cursors, so the usual step touches one word, threads in
/// different places share no cache line, and no ready contract is passed over for more than a lap. When the slot at
/// the cursor will not do, signal trees tell which blocks of slots are worth scanning.
class ContractSlots {
public:
    enum class State : int64_t { Free, Held, Allocated, Scheduled, Selected };

    /// Relaxed, since any slot is a correct place to start.
    using Cursor = std::atomic<uint32_t>;

    static constexpr uint32_t kBlockSize = 32;

    explicit ContractSlots(uint32_t capacity);

    uint32_t capacity() const noexcept { return _capacity; }

    /// Free for a stale, Held or made-up id.
    State stateOf(ContractId id) const noexcept {
        if (id < 0 || Contract::index(id) >= _capacity) return State::Free;
        const int64_t word = wordAt(Contract::index(id)).load();
        const bool current = (word & ~Contract::kIndexMask) == (id & ~Contract::kIndexMask);
        return current && stateIn(word) != State::Held ? stateIn(word) : State::Free;
    }

    /// The id of whatever is in a slot now.
    ContractId idAt(uint32_t index) const noexcept { return idIn(wordAt(index).load(), index); }

    /// Takes a free slot, or gives kNoContract.
    ContractId reserve(Cursor& cursor, int64_t traits) noexcept;

    /// The usual reserve: takes the slot at the cursor if that is free.
    ENTROPY_ALWAYS_INLINE ContractId reserveNext(Cursor& cursor, int64_t traits) noexcept {
        const uint32_t index = cursor.load(std::memory_order_relaxed);
        std::atomic<int64_t>& slot = wordAt(index);
        int64_t word = slot.load();
        if (stateIn(word) != State::Free || !slot.compare_exchange_strong(word, held(word | traits))) [[unlikely]] {
            return kNoContract;
        }
        prefetchForWrite(&slot + kPrefetchDistance);
        return advance(cursor, index, word | traits);
    }

    /// Moves a Held slot to Allocated or Scheduled. A Scheduled one must then be signalled.
    void publish(ContractId id, State state) noexcept { wordAt(Contract::index(id)).store(wordFor(id, state)); }

    void signalReady(ContractId id) noexcept { readyTree(id).raise(blockOf(id)); }
    void signalFree(ContractId id) noexcept { _free.raise(blockOf(id)); }

    /// True if the signal would have nothing to do.
    ENTROPY_ALWAYS_INLINE bool isSignalledReady(ContractId id) noexcept {
        return readyTree(id).isSurelyRaised(blockOf(id));
    }
    ENTROPY_ALWAYS_INLINE bool isSignalledFree(ContractId id) const noexcept {
        return _free.isSurelyRaised(blockOf(id));
    }

    /// Moves a contract between states; false if it was not in `from`.
    bool move(ContractId id, State from, State to) noexcept {
        int64_t expected = wordFor(id, from);
        if (!wordAt(Contract::index(id)).compare_exchange_strong(expected, wordFor(id, to))) return false;
        if (to == State::Scheduled) signalReady(id);
        return true;
    }

    /// Moves a Scheduled contract of the lane to `to`, or gives kNoContract.
    ContractId claim(Cursor& cursor, ExecutionType lane, State to) noexcept;

    /// The usual claim: takes a HostTask of the lane at the cursor and frees its slot, which must then be signalled.
    /// Otherwise gives kNoContract.
    ENTROPY_ALWAYS_INLINE ContractId claimAndVacateNext(Cursor& cursor, ExecutionType lane) noexcept {
        const uint32_t index = cursor.load(std::memory_order_relaxed);
        std::atomic<int64_t>& slot = wordAt(index);
        int64_t word = slot.load();
        const int64_t wanted = wordFor(Contract::traits(ContractKind::HostTask, lane), State::Scheduled);
        if ((word & ~Contract::kGenerationMask) != wanted) [[unlikely]] {
            return kNoContract;
        }
        if (!slot.compare_exchange_strong(word, vacated(word))) [[unlikely]] {
            cursor.store(nextBlockStart(index), std::memory_order_relaxed);
            return kNoContract;
        }
        return advance(cursor, index, word);
    }

    /// Frees a Held slot.
    void vacate(ContractId id) noexcept {
        wordAt(Contract::index(id)).store(vacated(id));
        signalFree(id);
    }

    /// Whether the slot `distance` after `index` holds a ready contract of the lane. If so, fetches those before it.
    bool isReadyAhead(uint32_t index, uint32_t distance, ExecutionType lane) const noexcept;

    /// False is certain; true needs confirming.
    bool mayHaveReady(ExecutionType lane) const noexcept { return !_ready[static_cast<size_t>(lane)].empty(); }
    bool hasReady(uint32_t cursor, ExecutionType lane) noexcept;

    /// Only the holder of a slot may store or take its body.
    void storeBody(ContractId id, Work&& work) noexcept { std::construct_at(bodyAt(id), std::move(work)); }
    Work takeBody(ContractId id) noexcept {
        Work work = std::move(*bodyAt(id));
        std::destroy_at(bodyAt(id));
        return work;
    }

private:
    struct FreeMemory {
        void operator()(Work* memory) const noexcept { std::free(memory); }
    };

    static constexpr uint32_t kWordsPerLine = 8;
    static constexpr uint32_t kPrefetchDistance = 3 * kWordsPerLine;

    static State stateIn(int64_t word) noexcept { return static_cast<State>(word & Contract::kIndexMask); }
    static ContractId idIn(int64_t word, uint32_t index) noexcept { return (word & ~Contract::kIndexMask) | index; }
    static int64_t wordFor(ContractId id, State state) noexcept {
        return (id & ~Contract::kIndexMask) | static_cast<int64_t>(state);
    }
    static int64_t held(int64_t word) noexcept { return wordFor(word, State::Held); }
    static int64_t vacated(int64_t word) noexcept {
        return ((word & Contract::kGenerationMask) + Contract::kIndexMask + 1) & Contract::kGenerationMask;
    }
    static bool isReady(int64_t word, ExecutionType lane) noexcept {
        constexpr int64_t kLaneAndState = int64_t{1} << Contract::kLaneShift | Contract::kIndexMask;
        return (word & kLaneAndState) == wordFor(Contract::traits(ContractKind::Native, lane), State::Scheduled);
    }

    std::atomic<int64_t>& wordAt(uint32_t index) const noexcept { return _words[index]; }
    Work* bodyAt(ContractId id) const noexcept { return _bodies.get() + Contract::index(id); }

    ContractId advance(Cursor& cursor, uint32_t index, int64_t word) const noexcept {
        cursor.store(index + 1 < _capacity ? index + 1 : 0, std::memory_order_relaxed);
        return idIn(word, index);
    }
    uint32_t nextBlockStart(uint32_t index) const noexcept {
        const uint32_t start = (index / kBlockSize + 1) * kBlockSize;
        return start < _capacity ? start : 0;
    }
    static uint32_t blockOf(ContractId id) noexcept { return Contract::index(id) / kBlockSize; }
    SignalTree& readyTree(ContractId id) noexcept { return _ready[static_cast<size_t>(Contract::lane(id))]; }

    uint32_t findReady(uint32_t from, ExecutionType lane) noexcept;
    template <typename Match>
    uint32_t find(SignalTree& tree, uint32_t from, Match matches) noexcept;
    template <typename Match>
    uint32_t scanRestOfBlock(uint32_t from, Match matches) const noexcept;

    uint32_t _capacity;
    std::unique_ptr<std::atomic<int64_t>[]> _padded;
    std::atomic<int64_t>* _words;               // in _padded, starting at a cache line
    std::unique_ptr<Work, FreeMemory> _bodies;  // raw storage, so a group of HostTasks never touches its pages
    SignalTree _free;
    std::array<SignalTree, 2> _ready;  // by lane
};

}  // namespace EntropyEngine::Core::Concurrency
