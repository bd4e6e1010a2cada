#include "ParallelFor.h"

#include <algorithm>
#include <exception>
#include <stdexcept>

#include "concurrency/RangeLoop.h"
#include "monitor/Slice.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

using ChunkBody = std::function<void(int64_t, int64_t)>;

// Lets helpers into a loop on the caller's stack. They share this, since one may start after the caller has returned.
class Admission {
public:
    template <typename Help>
    void admit(Help help) noexcept {
        for (uint32_t seen = _state.load(); (seen & kClosed) == 0;) {
            if (!_state.compare_exchange_weak(seen, seen + 1)) continue;
            help();
            if (_state.fetch_sub(1) == kClosed + 1 && _empty.hasWaiters()) _empty.signal();
            return;
        }
    }

    void closeAndAwait() {
        _state.fetch_or(kClosed);
        _empty.waitUntil([this] { return _state.load() == kClosed; });
    }

private:
    static constexpr uint32_t kClosed = 1U << 31;

    std::atomic<uint32_t> _state{0};  // counts those inside; seq_cst, and carries what they wrote to the caller
    WaitPoint _empty;
};

class NativeLoop {
public:
    NativeLoop(WorkContractGroup& group, int64_t begin, int64_t end, int64_t minChunk, bool perIndex, uint64_t site)
        : _core(coreOf(group)), _range(*_core, begin, end, minChunk, perIndex, site) {}

    void run(const char* name, const ChunkBody& body) {
        _name = name;
        _body = &body;
        takeSteps(_range.callersSeat());
        if (_admission) _admission->closeAndAwait();
        if (_failure) std::rethrow_exception(_failure);
    }

    /// Calls `part` for each `size` indices of a chunk, until the loop has failed.
    template <typename Part>
    void split(int64_t from, int64_t to, int64_t size, Part part) const {
        while (from != to && !hasFailed()) {
            const int64_t limit = RangeLoop::distance(from, to) > static_cast<uint64_t>(size) ? from + size : to;
            part(std::exchange(from, limit), limit);
        }
    }

private:
    bool hasFailed() const noexcept { return _hasFailed.load(std::memory_order_relaxed); }

    void takeSteps(RangeLoop::Seat& seat) noexcept {
        while (!hasFailed()) {
            const RangeLoop::Step step = _range.next(seat);
            if (step == RangeLoop::Step::Leave) return;
            if (step == RangeLoop::Step::Recruit) {
                recruit();
            } else {
                Trace::traced(Trace::Category::Loop, _name, [&] { runChunk(seat); });
            }
        }
    }

    void runChunk(const RangeLoop::Seat& seat) noexcept {
        try {
            (*_body)(seat.from, seat.to);
        } catch (...) {
            if (!_hasFailed.exchange(true, std::memory_order_relaxed)) _failure = std::current_exception();
        }
    }

    void recruit() noexcept {
        try {
            _admission = std::make_shared<Admission>();
            _range.recruit([this](RangeLoop::Seat& seat) -> Work {
                return [this, &seat, admission = _admission] { admission->admit([&] { takeSteps(seat); }); };
            });
        } catch (const std::bad_alloc&) {
            // The loop needs no helper to finish.
        }
    }

    const std::shared_ptr<GroupCore> _core;  // the body may destroy the group
    const char* _name = nullptr;
    const ChunkBody* _body = nullptr;
    std::shared_ptr<Admission> _admission;
    std::atomic<bool> _hasFailed{false};  // relaxed: picks the one writer of _failure, which the admission publishes
    std::exception_ptr _failure;
    RangeLoop _range;
};

}  // namespace

void parallelFor(WorkContractGroup& group, int64_t begin, int64_t end, const std::function<void(int64_t)>& body) {
    if (!body) throw std::invalid_argument("the loop's body is empty");
    NativeLoop loop(group, begin, end, 1, true, Detail::siteOf(body));
    loop.run("parallelFor", [&](int64_t from, int64_t to) {
        loop.split(from, to, RangeLoop::kIndicesPerLook, [&](int64_t first, int64_t limit) {
            for (int64_t index = first; index < limit; ++index) body(index);
        });
    });
}

void parallelFor(WorkContractGroup& group, int64_t begin, int64_t end, int64_t minChunk, const ChunkBody& body) {
    if (!body) throw std::invalid_argument("the loop's body is empty");
    NativeLoop(group, begin, end, minChunk, false, Detail::siteOf(body)).run("parallelFor", body);
}

size_t Detail::pieceCount(int64_t begin, int64_t end) noexcept {
    if (begin >= end) return 0;
    return (RangeLoop::distance(begin, end) - 1) / static_cast<uint64_t>(RangeLoop::pieceSize(begin, end)) + 1;
}

void Detail::forEachPiece(WorkContractGroup& group, int64_t begin, int64_t end, uint64_t site,
                          const std::function<void(size_t, int64_t, int64_t)>& body) {
    const int64_t size = RangeLoop::pieceSize(begin, end);
    NativeLoop loop(group, begin, end, size, false, site);
    loop.run("parallelReduce", [&](int64_t from, int64_t to) {
        size_t piece = RangeLoop::distance(begin, from) / static_cast<uint64_t>(size);
        loop.split(from, to, size, [&](int64_t first, int64_t limit) { body(piece++, first, limit); });
    });
}

}  // namespace EntropyEngine::Core::Concurrency
