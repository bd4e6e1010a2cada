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
    ContractId reserve(uint32_t& cursor, int64_t traits) noexcept {
        int64_t word = wordAt(cursor).load();
        if (stateIn(word) != State::Free || !wordAt(cursor).compare_exchange_strong(word, held(word | traits))) {
            return reserveElsewhere(cursor, traits);
        }
        return advance(cursor, cursor, word | traits);
    }

    /// Moves a Held slot to Allocated or Scheduled.
    void publish(ContractId id, State state) noexcept {
        wordAt(Contract::index(id)).store(wordFor(id, state));
        if (state == State::Scheduled) signalReady(id);
    }

    /// Moves a contract between states; false if it was not in `from`.
    bool move(ContractId id, State from, State to) noexcept {
        int64_t expected = wordFor(id, from);
        if (!wordAt(Contract::index(id)).compare_exchange_strong(expected, wordFor(id, to))) return false;
        if (to == State::Scheduled) signalReady(id);
        return true;
    }

    /// Moves a Scheduled contract of the lane to `to`, or gives kNoContract.
    ContractId claim(uint32_t& cursor, ExecutionType lane, State to) noexcept {
        int64_t word = wordAt(cursor).load();
        if (!isReady(word, lane)) return claimElsewhere(cursor, cursor, lane, to);
        if (wordAt(cursor).compare_exchange_strong(word, wordFor(word, to))) return advance(cursor, cursor, word);
        return claimElsewhere(cursor, nextBlockStart(cursor), lane, to);
    }

    /// Frees a Held slot.
    void vacate(ContractId id) noexcept {
        const int64_t generation = (id & Contract::kGenerationMask) + (int64_t{1} << Contract::kGenerationShift);
        wordAt(Contract::index(id)).store(generation & Contract::kGenerationMask);
        _free.raise(Contract::index(id) / kBlockSize);
    }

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

    struct alignas(64) Line {
        std::array<std::atomic<int64_t>, kWordsPerLine> words{};
    };

    static State stateIn(int64_t word) noexcept { return static_cast<State>(word & Contract::kIndexMask); }
    static ContractId idIn(int64_t word, uint32_t index) noexcept { return (word & ~Contract::kIndexMask) | index; }
    static int64_t wordFor(ContractId id, State state) noexcept {
        return (id & ~Contract::kIndexMask) | static_cast<int64_t>(state);
    }
    static int64_t held(int64_t word) noexcept { return wordFor(word, State::Held); }
    static bool isReady(int64_t word, ExecutionType lane) noexcept {
        constexpr int64_t kLaneAndState = int64_t{1} << Contract::kLaneShift | Contract::kIndexMask;
        return (word & kLaneAndState) == wordFor(Contract::traits(ContractKind::Native, lane), State::Scheduled);
    }

    std::atomic<int64_t>& wordAt(uint32_t index) const noexcept {
        return _lines[index / kWordsPerLine].words[index % kWordsPerLine];
    }
    Work* bodyAt(ContractId id) const noexcept { return _bodies.get() + Contract::index(id); }

    ContractId advance(uint32_t& cursor, uint32_t index, int64_t word) const noexcept {
        cursor = index + 1 < _capacity ? index + 1 : 0;
        return idIn(word, index);
    }
    uint32_t nextBlockStart(uint32_t index) const noexcept {
        const uint32_t start = (index / kBlockSize + 1) * kBlockSize;
        return start < _capacity ? start : 0;
    }
    void signalReady(ContractId id) noexcept {
        _ready[static_cast<size_t>(Contract::lane(id))].raise(Contract::index(id) / kBlockSize);
    }

    ContractId reserveElsewhere(uint32_t& cursor, int64_t traits) noexcept;
    ContractId claimElsewhere(uint32_t& cursor, uint32_t from, ExecutionType lane, State to) noexcept;
    uint32_t findReady(uint32_t from, ExecutionType lane) noexcept;
    template <typename Match>
    uint32_t find(SignalTree& tree, uint32_t from, Match matches) noexcept;
    template <typename Match>
    uint32_t scanRestOfBlock(uint32_t from, Match matches) const noexcept;

    uint32_t _capacity;
    std::unique_ptr<Line[]> _lines;
    std::unique_ptr<Work, FreeMemory> _bodies;  // raw storage, so a group of HostTasks never touches its pages
    SignalTree _free;
    std::array<SignalTree, 2> _ready;  // by lane
};

}  // namespace EntropyEngine::Core::Concurrency
