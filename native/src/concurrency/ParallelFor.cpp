#include "ParallelFor.h"

#include <exception>
#include <stdexcept>

#include "concurrency/RangeLoop.h"
#include "trace/Slice.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

using ChunkBody = std::function<void(int64_t, int64_t)>;

// Shared with the helpers, since one may start after the caller has returned. It then finds no chunk.
struct SharedLoop : RangeLoop {
    using RangeLoop::RangeLoop;

    const ChunkBody* body = nullptr;     // the caller's, who stays while any chunk is unfinished
    std::atomic<bool> hasFailed{false};  // relaxed: picks the one writer of `failure`, which finish() publishes
    std::exception_ptr failure;

    void runChunks() noexcept {
        for (int64_t from = claim(); from != end(); from = claim()) {
            bool failed = false;
            Trace::traced(Trace::Category::Loop, "parallelFor", [&] { failed = !tryChunk(from); });
            finish(from, failed);
        }
    }

    bool tryChunk(int64_t from) noexcept {
        try {
            (*body)(from, endOfChunk(from));
            return true;
        } catch (...) {
            if (!hasFailed.exchange(true, std::memory_order_relaxed)) failure = std::current_exception();
            return false;
        }
    }
};

void runLoop(WorkContractGroup& group, int64_t begin, int64_t end, int64_t minChunk, int64_t maxChunk,
             const ChunkBody& body) {
    const std::shared_ptr<GroupCore> core = coreOf(group);  // the body may destroy the group
    const auto loop = std::make_shared<SharedLoop>(*core, begin, end, minChunk, maxChunk);
    loop->body = &body;
    loop->recruit(*core, [loop] { loop->runChunks(); });
    loop->runChunks();
    loop->dismiss(*core);
    loop->donePoint().waitUntil([&] { return loop->isDone(); });
    if (loop->failure) std::rethrow_exception(std::exchange(loop->failure, nullptr));
}

}  // namespace

void parallelFor(WorkContractGroup& group, int64_t begin, int64_t end, const std::function<void(int64_t)>& body) {
    if (!body) throw std::invalid_argument("the loop's body is empty");
    runLoop(group, begin, end, 1, RangeLoop::kMaxChunkOfIndices, [&](int64_t from, int64_t to) {
        for (int64_t index = from; index < to; ++index) body(index);
    });
}

void parallelFor(WorkContractGroup& group, int64_t begin, int64_t end, int64_t minChunk, const ChunkBody& body) {
    if (!body) throw std::invalid_argument("the loop's body is empty");
    runLoop(group, begin, end, minChunk, INT64_MAX, body);
}

}  // namespace EntropyEngine::Core::Concurrency
