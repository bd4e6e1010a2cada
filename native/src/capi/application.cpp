#include "entropy/host/application.h"

#include <bit>

#include "application/LoopControl.h"
#include "application/StepClock.h"

using namespace EntropyEngine::Core;

namespace {

LoopControl& hostLoop() noexcept {
    static LoopControl control;
    return control;
}

constinit StepClock gHostSteps;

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

void entropy_loop_begin_steps(int64_t step_ns, int32_t most_per_frame) {
    gHostSteps.begin(std::chrono::nanoseconds(step_ns), static_cast<uint32_t>(most_per_frame), StepClock::Clock::now());
}

int32_t entropy_loop_steps_due(void) {
    return static_cast<int32_t>(gHostSteps.stepsDue(StepClock::Clock::now()));
}

int64_t entropy_loop_step_remainder(void) {
    return std::bit_cast<int64_t>(gHostSteps.remainder());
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
