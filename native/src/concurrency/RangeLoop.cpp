#include "concurrency/RangeLoop.h"

#include <algorithm>
#include <stdexcept>

#include "concurrency/HelperOffers.h"
#include "concurrency/LoopCosts.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

// In nanoseconds. Less work than the first would be over before a sleeping worker had woken.
constexpr double kWorthHelp = 20'000;
constexpr double kWorthAClaim = 1'000;
constexpr double kHelpersFirstChunk = 100'000;

constexpr uint64_t kSharesPerPart = 4;
constexpr uint64_t kFirstShareAlone = 16;
constexpr uint64_t kMaxChunkOfIndices = 65'536;

uint64_t wholeIndices(double indices) noexcept {
    return static_cast<uint64_t>(std::min(indices, 0x1p63));
}

}  // namespace

RangeLoop::RangeLoop(GroupCore& group, int64_t begin, int64_t end, int64_t minChunk, bool perIndex, uint64_t site)
    : _group(group),
      _count(distance(begin, end)),
      _minChunk(static_cast<uint64_t>(minChunk)),
      _maxChunk(perIndex ? kMaxChunkOfIndices : INT64_MAX),
      _site(site),
      _knownCost(LoopCosts::of(site).value_or(0)) {
    if (begin > end) {
        throw std::invalid_argument("the range starts at " + std::to_string(begin) + ", after its end at " +
                                    std::to_string(end));
    }
    if (minChunk < 1) throw std::invalid_argument("minChunk must be at least 1, but is " + std::to_string(minChunk));
    if (group.isClosed()) throw std::logic_error("group '" + group.name() + "' is closed");
    _caller.loop = this;
    _caller.own.next.store(begin, std::memory_order_relaxed);
    _caller.own.end = end;
    _caller.largestChunk = _count / kFirstShareAlone;
}

RangeLoop::~RangeLoop() {
    Deadline time = _caller.timeSpent;
    uint64_t indices = _caller.indicesRun;
    for (const Seat& seat : _helpers) {
        _group.release(seat.offer);
        time += seat.timeSpent;
        indices += seat.indicesRun;
    }
    if (indices > _minChunk) LoopCosts::record(_site, static_cast<double>(time) / static_cast<double>(indices));
}

// Enough pieces to keep many threads busy even with few indices, and few enough to cost nothing beside many.
int64_t RangeLoop::pieceSize(int64_t begin, int64_t end) noexcept {
    if (begin >= end) return 1;
    const uint64_t count = distance(begin, end);
    const uint64_t mostPieces = std::clamp<uint64_t>(count / 1024, 64, 1024);
    return static_cast<int64_t>((count - 1) / mostPieces + 1);
}

RangeLoop::Step RangeLoop::next(Seat& seat) noexcept {
    const Deadline now = steadyNow();
    const bool hadChunk = seat.from != seat.to;
    if (hadChunk) {
        endChunk(seat, now);
    } else {
        seat.turnBegan = now;
    }
    if (&seat != &_caller) {
        if (hadChunk && helperShouldLeave(_group, now - seat.turnBegan)) {
            if (findsIndices(seat)) offer(seat);
            return Step::Leave;
        }
    } else if (_isAlone && helpPays(_count - seat.indicesRun)) {
        _isAlone = false;
        seat.largestChunk = UINT64_MAX;
        return Step::Recruit;
    }
    seat.chunkBegan = now;
    return claim(seat) ? Step::RunChunk : Step::Leave;
}

bool RangeLoop::isKnownToBeLong() const noexcept {
    return _knownCost * static_cast<double>(_count) >= kWorthHelp;
}

bool RangeLoop::helpPays(uint64_t left) const noexcept {
    constexpr uint64_t kMostThreadsThatMeet = 1024;
    if (left <= _minChunk) return false;
    if (_caller.indicesRun != 0) {
        const double cost = static_cast<double>(_caller.timeSpent) / static_cast<double>(_caller.indicesRun);
        return cost * static_cast<double>(left) >= kWorthHelp;
    }
    if (_knownCost == 0 || isKnownToBeLong()) return true;
    // With an index for each thread, they may wait for each other, however quick that was the last time.
    return left <= kMostThreadsThatMeet && left <= threadsServing(_group) + 1;
}

// The caller's chunks are not limited by time, so a body whose every call is slow still gets few of them.
void RangeLoop::endChunk(Seat& seat, Deadline now) const noexcept {
    const uint64_t size = distance(seat.from, seat.to);
    const Deadline time = std::max<Deadline>(1, now - seat.chunkBegan);
    seat.from = seat.to;
    seat.indicesRun += size;
    seat.timeSpent += time;
    if (&seat != &_caller) {
        const double growth = std::min(8.0, static_cast<double>(kHelperTurn) / static_cast<double>(time));
        seat.largestChunk = wholeIndices(growth * static_cast<double>(size));
    } else if (_isAlone) {
        seat.largestChunk = wholeIndices(4 * static_cast<double>(size));
    }
}

bool RangeLoop::findsIndices(Seat& seat) noexcept {
    while (seat.part != nullptr && seat.part->next.load(std::memory_order_relaxed) == seat.part->end) {
        seat.part = seat.part->following != &seat.own ? seat.part->following : nullptr;
    }
    return seat.part != nullptr;
}

bool RangeLoop::claim(Seat& seat) const noexcept {
    while (findsIndices(seat)) {
        if (claimFrom(*seat.part, seat)) return true;
    }
    return false;
}

bool RangeLoop::claimFrom(Part& part, Seat& seat) const noexcept {
    for (int64_t from = part.next.load(std::memory_order_relaxed); from != part.end;) {
        const uint64_t left = distance(from, part.end);
        const uint64_t wanted = std::min({std::max(left / _shares, _smallestShare), seat.largestChunk, _maxChunk});
        const uint64_t size = wanted >= left ? left : std::min(left, std::max(wanted - wanted % _minChunk, _minChunk));
        const auto to = static_cast<int64_t>(static_cast<uint64_t>(from) + size);
        if (!part.next.compare_exchange_weak(from, to, std::memory_order_relaxed)) continue;
        seat.from = from;
        seat.to = to;
        return true;
    }
    return false;
}

void RangeLoop::recruit(std::function<Work(Seat&)> helperFor) noexcept {
    try {
        _helpers = std::vector<Seat>(std::min(threadsServing(_group), (_count - _caller.indicesRun - 1) / _minChunk));
    } catch (const std::bad_alloc&) {
        return;  // the loop needs no helper to finish
    }
    if (_helpers.empty()) return;
    _helperFor = std::move(helperFor);
    _shares = kSharesPerPart;
    divide();
    uint64_t firstChunk = 1;
    // Otherwise the history has just proved wrong, or was overruled.
    if (isKnownToBeLong()) {
        // Smaller chunks would cost enough to make a loop that has become short look long for ever.
        _smallestShare = std::min(wholeIndices(kWorthAClaim / _knownCost), _count / (_shares * (_helpers.size() + 1)));
        firstChunk = wholeIndices(kHelpersFirstChunk / _knownCost);
    }
    for (Seat& seat : _helpers) {
        seat.loop = this;
        seat.largestChunk = firstChunk;
        offer(seat);
    }
}

// Cuts the helpers' parts off the end of the caller's. Only the last may end in less than the smallest chunk.
void RangeLoop::divide() noexcept {
    Part& first = _caller.own;
    const int64_t begin = first.next.load(std::memory_order_relaxed);
    uint64_t unitsLeft = (distance(begin, first.end) - 1) / _minChunk + 1;
    for (size_t before = _helpers.size(); before > 0; --before) {
        unitsLeft -= unitsLeft / (before + 1);
        const auto cut = static_cast<int64_t>(static_cast<uint64_t>(begin) + unitsLeft * _minChunk);
        Part& part = _helpers[before - 1].own;
        part.next.store(cut, std::memory_order_relaxed);
        part.end = std::exchange(first.end, cut);
        part.following = std::exchange(first.following, &part);
    }
}

void RangeLoop::offer(Seat& seat) noexcept {
    try {
        offerHelper(_group, _helperFor(seat), seat.offer);
    } catch (const std::bad_alloc&) {
        // The seat stays empty.
    }
}

}  // namespace EntropyEngine::Core::Concurrency
