#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <utility>

#include "concurrency/Contract.h"
#include "concurrency/SignalTree.h"

namespace EntropyEngine::Core::Concurrency {

/// The slots of a group and the state machine of each.
///
/// A slot is one word: its contract's id, with the state and any ticket in place of the index. That word is the only
/// truth, and every access to it is seq_cst.
///
///     from        to          by
///     Free        Held        reserve
///     Held        Allocated   publish, for createContract
///     Held        Scheduled   publish, for post
///     Free        Scheduled   the post of a HostTask with a ticket: reserve and publish in one step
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
/// different places share no cache line, and every ready contract is reached within a lap. Only a thread that loses a
/// race skips slots. When the slot at the cursor will not do, signal trees tell which blocks of slots are worth
/// scanning.
class ContractSlots {
public:
    enum class State : int64_t { Free, Held, Allocated, Scheduled, Selected };

    /// Relaxed, since any slot is a correct place to start.
    using Cursor = std::atomic<uint32_t>;

    /// A slot's word at one moment.
    struct Sighting {
        uint32_t index;
        int64_t word;

        ContractId id() const noexcept { return idIn(word, index); }
        Ticket ticket() const noexcept { return static_cast<Ticket>((word & Contract::kIndexMask) >> kTicketShift); }
        bool isFree() const noexcept { return stateIn(word) == State::Free; }
    };

    /// A thread that will soon be back leaves the flag of its cursor's block up, so that a poster which is one step
    /// ahead need not raise it for every contract. Such a search may miss a contract that is moved while it runs.
    enum class Search : bool { Thorough, WillReturn };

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

    ENTROPY_ALWAYS_INLINE Sighting at(uint32_t index) const noexcept { return {index, wordAt(index).load()}; }
    ENTROPY_ALWAYS_INLINE Sighting at(const Cursor& cursor) const noexcept {
        return at(cursor.load(std::memory_order_relaxed));
    }
    bool isReadyAt(const Cursor& cursor, ExecutionType lane) const noexcept { return isReady(at(cursor).word, lane); }

    /// Takes a free slot, or gives kNoContract. With `spread`, a thread that is in another's way moves far off.
    ContractId reserve(Cursor& cursor, int64_t traits, bool spread) noexcept;

    /// The usual post: makes the free slot at the cursor a Scheduled HostTask, which must then be signalled. False if
    /// another thread took the slot first.
    ENTROPY_ALWAYS_INLINE bool postAt(Cursor& cursor, Sighting free, Ticket ticket) noexcept {
        constexpr int64_t kPosted =
            Contract::traits(ContractKind::HostTask, ExecutionType::AnyThread) | static_cast<int64_t>(State::Scheduled);
        std::atomic<int64_t>& slot = wordAt(free.index);
        int64_t word = free.word;
        if (!slot.compare_exchange_strong(word, word + kPosted + (int64_t{ticket} << kTicketShift))) [[unlikely]] {
            return false;
        }
        if (free.index % kWordsPerLine == 0) prefetchForWrite(&slot + kPrefetchDistance);
        advance(cursor, free.index, word);
        return true;
    }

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
    void publish(ContractId id, State state, Ticket ticket) noexcept {
        wordAt(Contract::index(id)).store(wordFor(id, state, ticket));
    }

    void signalReady(uint32_t index, ExecutionType lane) noexcept {
        _ready[static_cast<size_t>(lane)].raise(index / kBlockSize);
    }
    void signalFree(uint32_t index) noexcept { _free.raise(index / kBlockSize); }

    /// True if the signal would have nothing to do.
    ENTROPY_ALWAYS_INLINE bool isSignalledReady(uint32_t index, ExecutionType lane) const noexcept {
        return _ready[static_cast<size_t>(lane)].isSurelyRaised(index / kBlockSize);
    }
    ENTROPY_ALWAYS_INLINE bool isSignalledFree(uint32_t index) const noexcept {
        return _free.isSurelyRaised(index / kBlockSize);
    }

    /// Moves a contract between states; false if it was not in `from`.
    bool move(ContractId id, State from, State to) noexcept {
        int64_t expected = wordFor(id, from, at(Contract::index(id)).ticket());
        if (!wordAt(Contract::index(id)).compare_exchange_strong(expected, inState(expected, to))) return false;
        if (to == State::Scheduled) signalReady(Contract::index(id), Contract::lane(id));
        return true;
    }

    /// Moves a Scheduled contract of the lane to `to`, or gives kNoContract.
    ContractId claim(Cursor& cursor, ExecutionType lane, State to, Search search) noexcept;

    /// What claimAndVacateAt() looks for in a lane.
    static int64_t readyHostTask(ExecutionType lane) noexcept {
        return wordFor(Contract::traits(ContractKind::HostTask, lane), State::Scheduled);
    }

    /// The usual claim: if the slot at the cursor holds a `wanted` task, takes that and frees the slot, which must then
    /// be signalled.
    ENTROPY_ALWAYS_INLINE bool claimAndVacateAt(Cursor& cursor, Sighting next, int64_t wanted) noexcept {
        constexpr int64_t kTraitsAndState = ~(Contract::kGenerationMask | Contract::kIndexMask) | kStateMask;
        int64_t word = next.word;
        if ((word & kTraitsAndState) != wanted) [[unlikely]] {
            return false;
        }
        if (!wordAt(next.index).compare_exchange_strong(word, vacated(word))) [[unlikely]] {
            cursor.store(giveWayToClaimer(next.index, Contract::lane(wanted)), std::memory_order_relaxed);
            return false;
        }
        advance(cursor, next.index, word);
        return true;
    }

    /// Frees a Held slot.
    void vacate(ContractId id) noexcept {
        wordAt(Contract::index(id)).store(vacated(id));
        signalFree(Contract::index(id));
    }

    /// Whether the slot `distance` after `index` holds a ready contract of the lane. If so, fetches those before it.
    /// The distance must be below the capacity.
    bool isReadyAhead(uint32_t index, uint32_t distance, ExecutionType lane) const noexcept;

    /// Starts fetching, all at once, the cache lines that a claim at the cursor and a search after it will need.
    void prepareToClaim(const Cursor& cursor) const noexcept {
        const uint32_t index = cursor.load(std::memory_order_relaxed);
        prefetchForWrite(&wordAt(index));
        for (uint32_t later = index + kWordsPerLine; later % kBlockSize >= kWordsPerLine; later += kWordsPerLine) {
            prefetchForRead(&wordAt(later));
        }
    }

    /// False is certain; true needs confirming.
    bool mayHaveReady(ExecutionType lane) const noexcept { return !_ready[static_cast<size_t>(lane)].empty(); }
    bool hasReady(const Cursor& cursor, ExecutionType lane, Search search) noexcept;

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
    static_assert(kPrefetchDistance <= kBlockSize);

    static constexpr int kTicketShift = 3;
    static constexpr int64_t kStateMask = (1 << kTicketShift) - 1;
    static_assert(int64_t{kTicketLimit} << kTicketShift == Contract::kIndexMask + 1);

    static State stateIn(int64_t word) noexcept { return static_cast<State>(word & kStateMask); }
    static ContractId idIn(int64_t word, uint32_t index) noexcept { return (word & ~Contract::kIndexMask) | index; }
    static int64_t wordFor(ContractId id, State state, Ticket ticket = 0) noexcept {
        return (id & ~Contract::kIndexMask) | int64_t{ticket} << kTicketShift | static_cast<int64_t>(state);
    }
    static int64_t inState(int64_t word, State state) noexcept {
        return (word & ~kStateMask) | static_cast<int64_t>(state);
    }
    static int64_t held(int64_t word) noexcept { return wordFor(word, State::Held); }
    static int64_t vacated(int64_t word) noexcept {
        return (word + Contract::kIndexMask + 1) & Contract::kGenerationMask;
    }
    static bool isReady(int64_t word, ExecutionType lane) noexcept {
        constexpr int64_t kLaneAndState = int64_t{1} << Contract::kLaneShift | kStateMask;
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

    template <typename Match>
    uint32_t giveWay(uint32_t index, Match matches) const noexcept;
    ENTROPY_NEVER_INLINE uint32_t giveWayToClaimer(uint32_t index, ExecutionType lane) const noexcept;
    uint32_t findReady(uint32_t from, ExecutionType lane, Search search) noexcept;
    template <typename Scan>
    uint32_t find(SignalTree& tree, uint32_t from, Search search, Scan scanFrom) noexcept;
    template <size_t... Offsets>
    bool mayHoldReady(uint32_t block, std::index_sequence<Offsets...> offsets) const noexcept;
    template <typename Match>
    uint32_t scanRestOfBlock(uint32_t from, Match matches) const noexcept;

    uint32_t _capacity;
    std::unique_ptr<std::atomic<int64_t>[]> _padded;  // so that a whole last block, and a prefetch, stay inside
    std::atomic<int64_t>* _words;                     // in _padded, starting at a cache line
    std::unique_ptr<Work, FreeMemory> _bodies;        // raw storage, so a group of HostTasks never touches its pages
    SignalTree _free;
    std::array<SignalTree, 2> _ready;  // by lane
};

}  // namespace EntropyEngine::Core::Concurrency
