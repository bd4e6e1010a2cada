#include "entropy/host/loop.h"

#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "concurrency/RangeLoop.h"

using namespace EntropyEngine::Core;

struct entropy_loop : Concurrency::RangeLoop {
    using RangeLoop::RangeLoop;
};

int64_t entropy_loop_create(entropy_group* group, int64_t begin, int64_t end, int64_t min_chunk, int32_t per_index) {
    // The stack is checked here because the later steps, which call back, must not refuse.
    return CApi::guardedWithCallbacks([&] {
        const int64_t maxChunk = per_index != 0 ? entropy_loop::kMaxChunkOfIndices : INT64_MAX;
        return reinterpret_cast<intptr_t>(
            new entropy_loop(*coreOf(CApi::fromC(group)), begin, end, min_chunk, maxChunk));
    });
}

void entropy_loop_release(entropy_loop* loop) {
    delete loop;
}

void entropy_loop_recruit(entropy_loop* loop, entropy_group* group, entropy_callback helper, uint64_t context) {
    loop->recruit(*coreOf(CApi::fromC(group)), Concurrency::HostCall{{helper, context}});
}

void entropy_loop_dismiss(entropy_loop* loop, entropy_group* group) {
    loop->dismiss(*coreOf(CApi::fromC(group)));
}

int64_t entropy_loop_claim(entropy_loop* loop) {
    return loop->claim();
}

int64_t entropy_loop_end_of_chunk(entropy_loop* loop, int64_t from) {
    return loop->endOfChunk(from);
}

void entropy_loop_finish(entropy_loop* loop, int64_t from, int32_t failed) {
    loop->finish(from, failed != 0);
}

int64_t entropy_loop_is_done(entropy_loop* loop) {
    return loop->isDone() ? 1 : 0;
}

entropy_wait_point* entropy_loop_done_point(entropy_loop* loop) {
    return CApi::toC(loop->donePoint());
}
