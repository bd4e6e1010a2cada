#include "concurrency/ContractSlots.h"

#include <algorithm>
#include <new>

namespace EntropyEngine::Core::Concurrency {
namespace {

constexpr uint32_t kNoSlot = SignalTree::kNone;

uint32_t blocksFor(uint32_t capacity) {
    return (capacity + ContractSlots::kBlockSize - 1) / ContractSlots::kBlockSize;
}

}  // namespace

ContractSlots::ContractSlots(uint32_t capacity)
    : _capacity(capacity),
      _padded(std::make_unique<std::atomic<int64_t>[]>(size_t{capacity} + kWordsPerLine + kBlockSize)),
      _words(_padded.get() + (0 - reinterpret_cast<uintptr_t>(_padded.get()) / sizeof(int64_t)) % kWordsPerLine),
      _bodies(static_cast<Work*>(std::malloc(sizeof(Work) * (size_t{capacity} + 1)))),
      _free(blocksFor(capacity)),
      _ready{SignalTree(blocksFor(capacity)), SignalTree(blocksFor(capacity))} {
    if (!_bodies) throw std::bad_alloc();
    for (uint32_t block = 0; block < blocksFor(capacity); ++block) _free.raise(block);
}

// A quick test for the usual, empty block. Its loads need no comparison each, nor a loop.
template <size_t... Offsets>
ENTROPY_ALWAYS_INLINE bool ContractSlots::mayHoldReady(uint32_t block, std::index_sequence<Offsets...>) const noexcept {
    constexpr auto kScheduled = static_cast<int64_t>(State::Scheduled);
    const std::atomic<int64_t>* const words = &wordAt(block * kBlockSize);
    return ((words[Offsets].load() | ...) & kScheduled) == kScheduled;
}

template <typename Match>
uint32_t ContractSlots::scanRestOfBlock(uint32_t from, Match matches) const noexcept {
    const uint32_t end = std::min(_capacity, (from / kBlockSize + 1) * kBlockSize);
    const std::atomic<int64_t>* const words = _words;
    for (size_t index = from; index < end; ++index) {
        if (matches(words[index].load())) return static_cast<uint32_t>(index);
    }
    return kNoSlot;
}

// The first match in ring order from `from`. A lap can miss a match that moves while it runs, but then the tree is not
// empty afterwards. The laps are counted because a stalled thread can keep a flag up for nothing.
template <typename Scan>
uint32_t ContractSlots::find(SignalTree& tree, uint32_t from, Search search, Scan scanFrom) noexcept {
    constexpr int kMaxLaps = 4;
    uint32_t found = kNoSlot;
    const auto searchBlocks = [&](uint32_t first, uint32_t end) {
        for (uint32_t block = tree.next(first); block < end; block = tree.next(block + 1)) {
            const auto occupied = [&] { return (found = scanFrom(block * kBlockSize)) != kNoSlot; };
            if (!occupied()) tree.lower(block, occupied);
            if (found != kNoSlot) return true;
        }
        return false;
    };
    const uint32_t home = from / kBlockSize;
    for (int lap = 0; lap < kMaxLaps && !tree.empty(); ++lap) {
        if (search == Search::WillReturn && tree.isOnlyFlag(home) && scanFrom(home * kBlockSize) == kNoSlot) break;
        found = scanFrom(from);
        if (found != kNoSlot || searchBlocks(home + 1, SignalTree::kNone) || searchBlocks(0, home)) break;
        if (search == Search::WillReturn) return scanFrom(home * kBlockSize);
        if (searchBlocks(home, home + 1)) break;
    }
    return found;
}

uint32_t ContractSlots::findReady(uint32_t from, ExecutionType lane, Search search) noexcept {
    return find(_ready[static_cast<size_t>(lane)], from, search, [this, lane](uint32_t start) {
        if (!mayHoldReady(start / kBlockSize, std::make_index_sequence<kBlockSize>())) return kNoSlot;
        return scanRestOfBlock(start, [lane](int64_t word) { return isReady(word, lane); });
    });
}

bool ContractSlots::hasReady(const Cursor& cursor, ExecutionType lane, Search search) noexcept {
    return isReadyAt(cursor, lane) || findReady(cursor.load(std::memory_order_relaxed), lane, search) != kNoSlot;
}

bool ContractSlots::isReadyAhead(uint32_t index, uint32_t distance, ExecutionType lane) const noexcept {
    const auto after = [&](uint32_t step) {
        return index + step < _capacity ? index + step : index + step - _capacity;
    };
    if (!isReady(wordAt(after(distance)).load(), lane)) return false;
    for (uint32_t step = 1; step + kWordsPerLine <= distance; step += kWordsPerLine) {
        prefetchForWrite(&wordAt(after(step)));
    }
    return true;
}

// Where to go on after losing a slot to another thread, so that the two stop sharing cache lines and do not soon meet
// again: the farthest of a few blocks that starts with a match, or else the next.
template <typename Match>
uint32_t ContractSlots::giveWay(uint32_t index, Match matches) const noexcept {
    for (uint32_t distance = _capacity / 2; distance > kBlockSize; distance /= 2) {
        const uint32_t start = (index + distance) % _capacity / kBlockSize * kBlockSize;
        if (matches(wordAt(start).load())) return start;
    }
    return nextBlockStart(index);
}

uint32_t ContractSlots::giveWayToClaimer(uint32_t index, ExecutionType lane) const noexcept {
    return giveWay(index, [lane](int64_t word) { return isReady(word, lane); });
}

ContractId ContractSlots::reserve(Cursor& cursor, int64_t traits, bool spread) noexcept {
    if (const ContractId id = reserveNext(cursor, traits); id >= 0) return id;
    const auto isFree = [](int64_t word) { return stateIn(word) == State::Free; };
    const uint32_t taken = cursor.load(std::memory_order_relaxed);
    for (uint32_t from = spread ? giveWay(taken, isFree) : nextBlockStart(taken);;) {
        const uint32_t index =
            find(_free, from, Search::Thorough, [&](uint32_t start) { return scanRestOfBlock(start, isFree); });
        if (index == kNoSlot) return kNoContract;
        int64_t word = wordAt(index).load();
        if (isFree(word) && wordAt(index).compare_exchange_strong(word, held(word | traits))) {
            return advance(cursor, index, word | traits);
        }
        from = giveWay(index, isFree);
    }
}

ContractId ContractSlots::claim(Cursor& cursor, ExecutionType lane, State to, Search search) noexcept {
    for (uint32_t from = cursor.load(std::memory_order_relaxed);;) {
        uint32_t index = isReady(wordAt(from).load(), lane) ? from : findReady(from, lane, search);
        // The search may have passed a slot just before it was filled. A second look keeps that one from waiting a lap.
        if (index != kNoSlot && index != from) index = findReady(from, lane, search);
        if (index == kNoSlot) return kNoContract;
        int64_t word = wordAt(index).load();
        if (isReady(word, lane) && wordAt(index).compare_exchange_strong(word, inState(word, to))) {
            return advance(cursor, index, word);
        }
        from = giveWayToClaimer(index, lane);
    }
}

}  // namespace EntropyEngine::Core::Concurrency
