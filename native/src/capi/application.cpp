#include "entropy/host/application.h"

#include "service/LoopControl.h"

using namespace EntropyEngine::Core;

namespace {

LoopControl& hostLoop() noexcept {
    static LoopControl control;
    return control;
}

}  // namespace

static_assert(std::is_trivially_destructible_v<LoopControl>);
static_assert(ENTROPY_LOOP_PUMP_LIMIT == LoopControl::kPumpLimit);
static_assert(ENTROPY_LOOP_EXIT == static_cast<int>(LoopControl::Turn::Exit) &&
              ENTROPY_LOOP_ASK_TO_TERMINATE == static_cast<int>(LoopControl::Turn::AskToTerminate) &&
              ENTROPY_LOOP_FRAME == static_cast<int>(LoopControl::Turn::Frame) &&
              ENTROPY_LOOP_SLEEP == static_cast<int>(LoopControl::Turn::Sleep));

void entropy_loop_begin(int64_t frame_interval_ns) {
    hostLoop().begin(std::chrono::nanoseconds(frame_interval_ns), LoopControl::Clock::now());
}

int32_t entropy_loop_next_turn(void) {
    return static_cast<int32_t>(hostLoop().nextTurn(LoopControl::Clock::now()));
}

int64_t entropy_loop_sleep_time_ns(void) {
    return hostLoop().sleepTime(LoopControl::Clock::now()).count();
}

void entropy_loop_fail(void) {
    hostLoop().fail();
}

int32_t entropy_loop_finish(void) {
    return hostLoop().finish();
}

void entropy_loop_terminate(int32_t code) {
    hostLoop().terminate(code);
}

void entropy_loop_request_termination(void) {
    hostLoop().requestTermination();
}
