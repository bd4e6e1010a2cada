#include "entropy/host/range.h"

#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "concurrency/RangeLoop.h"

using namespace EntropyEngine::Core;

struct entropy_range : Concurrency::RangeLoop {
    using RangeLoop::RangeLoop;
};

int64_t entropy_range_create(entropy_group* group, int64_t begin, int64_t end, int64_t min_chunk, int32_t per_index) {
    // The stack is checked here because the later steps, which call back, must not refuse.
    return CApi::guardedWithCallbacks([&] {
        const int64_t maxChunk = per_index != 0 ? entropy_range::kMaxChunkOfIndices : INT64_MAX;
        return reinterpret_cast<intptr_t>(
            new entropy_range(*coreOf(CApi::fromC(group)), begin, end, min_chunk, maxChunk));
    });
}

void entropy_range_release(entropy_range* loop) {
    delete loop;
}

void entropy_range_recruit(entropy_range* loop, entropy_group* group, entropy_callback helper, uint64_t context) {
    loop->recruit(*coreOf(CApi::fromC(group)), Concurrency::HostCall{{helper, context}});
}

void entropy_range_dismiss(entropy_range* loop, entropy_group* group) {
    loop->dismiss(*coreOf(CApi::fromC(group)));
}

int64_t entropy_range_claim(entropy_range* loop) {
    CApi::clearVectorState();
    return loop->claim();
}

int64_t entropy_range_end_of_chunk(entropy_range* loop, int64_t from) {
    return loop->endOfChunk(from);
}

void entropy_range_finish(entropy_range* loop, int64_t from, int32_t failed) {
    CApi::clearVectorState();
    loop->finish(from, failed != 0);
}

int64_t entropy_range_is_done(entropy_range* loop) {
    return loop->isDone() ? 1 : 0;
}

entropy_wait_point* entropy_range_done_point(entropy_range* loop) {
    return CApi::toC(loop->donePoint());
}
