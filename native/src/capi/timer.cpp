#include "entropy/host/timer.h"

#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "capi/MemoryReserve.h"
#include "capi/NativeWork.h"
#include "capi/OwnedArgument.h"
#include "timer/TimerCore.h"

// The one owner of a core on the C side. Contracts in flight share the core, so it may be released from a timer.
struct entropy_timers {
    std::shared_ptr<EntropyEngine::Core::Timers::TimerCore> core;
};

using namespace EntropyEngine::Core;
using namespace EntropyEngine::Core::CApi;
using Concurrency::ExecutionType;
using Timers::Repeat;
using Timers::TimerCore;

static_assert(ENTROPY_TIMER_FROM_NOW == TimerCore::kNone && ENTROPY_TIMER_BUSY == TimerCore::kBusy &&
              ENTROPY_TIMER_RUN == TimerCore::kRun && ENTROPY_TIMER_SLOT_MASK == Timers::TimerSlab::kIndexMask);
static_assert(ENTROPY_TIMER_WAS_OVER == TimerCore::kWasOver && ENTROPY_TIMER_WAS_PENDING == TimerCore::kWasPending &&
              ENTROPY_TIMER_WAS_REPEATING_NOW == TimerCore::kWasRepeatingNow);
static_assert(ENTROPY_REPEAT_SKIP_MISSED == static_cast<int>(Repeat::SkipMissed) &&
              ENTROPY_REPEAT_CATCH_UP == static_cast<int>(Repeat::CatchUp) &&
              ENTROPY_REPEAT_AFTER_DELAY == static_cast<int>(Repeat::AfterDelay));

namespace {

TimerCore& checkedTimers(entropy_timers* timers) {
    return *required(timers, "timers")->core;
}

TimerCore::Request timerRequest(int64_t delay, int64_t period, int32_t repeat, int32_t lane,
                                int64_t start = TimerCore::kNone) noexcept {
    return {delay, period, static_cast<Repeat>(repeat), static_cast<ExecutionType>(lane), start};
}

TimerCore::Clock hostTimerClock(HostCallback host) {
    return [host] {
        int64_t time = 0;
        if (host(ENTROPY_TIMER_READ_CLOCK, reinterpret_cast<intptr_t>(&time)) == HostCallback::kFailed) {
            throw std::logic_error("the TimerService's clock threw an exception");
        }
        return time;
    };
}

}  // namespace

entropy_status entropy_timers_create(entropy_group* group, entropy_timers** timers) {
    return guarded([&] {
        required(timers, "timers");
        *timers = new entropy_timers{TimerCore::create(coreOf(fromC(required(group, "group"))))};
    });
}

void entropy_timers_destroy(entropy_timers* timers) {
    if (timers != nullptr) timers->core->close();
    delete timers;
}

int64_t entropy_timers_schedule(entropy_timers* timers, int64_t delay_ns, int64_t period_ns, int32_t lane,
                                entropy_task task, void* argument, entropy_task dispose) {
    return guardedWithCallbacks([&] {
        required(task, "task");
        const Repeat repeat = period_ns == 0 ? Repeat::Never : Repeat::SkipMissed;
        const TimerCore::Request request{delay_ns, period_ns, repeat, laneFromC(lane)};
        if (dispose == nullptr) return checkedTimers(timers).set(request, [task, argument] { task(argument); });
        const auto owned = std::make_shared<OwnedArgument>(argument);
        const int64_t id = checkedTimers(timers).set(request, [task, owned] { task(owned->value); });
        owned->dispose = dispose;
        return id;
    });
}

entropy_status entropy_timers_cancel(entropy_timers* timers, int64_t id) {
    return guarded([&] { return checkedTimers(timers).cancel(id) != TimerCore::kWasOver; });
}

entropy_status entropy_timers_is_active(entropy_timers* timers, int64_t id) {
    return guarded([&] { return checkedTimers(timers).isActive(id); });
}

int64_t entropy_timers_active_count(entropy_timers* timers) {
    return guarded([&] { return checkedTimers(timers).activeCount(); });
}

int64_t entropy_timers_create_hosted(entropy_group* group, entropy_callback host, uint64_t context,
                                     int32_t host_has_clock) {
    return guardedWithCallbacks([&] {
        requireMemoryReserve();
        const HostCallback callback{host, context};
        auto clock = host_has_clock != 0 ? hostTimerClock(callback) : nullptr;
        return reinterpret_cast<intptr_t>(
            new entropy_timers{TimerCore::create(coreOf(fromC(group)), std::move(clock), callback)});
    });
}

int64_t entropy_timers_now(void) {
    clearVectorState();
    return EntropyEngine::Core::Concurrency::steadyNow();
}

int64_t entropy_timers_try_set(entropy_timers* timers, int64_t start, int64_t delay_ns, int64_t period_ns,
                               int32_t repeat, int32_t lane) {
    clearVectorState();
    if (!ThreadContext::current().hasStackForHost()) return ENTROPY_TIMER_BUSY;
    bool isEarliest = false;
    const int64_t id = timers->core->trySetForHost(timerRequest(delay_ns, period_ns, repeat, lane, start), isEarliest);
    return id < 0 ? id : 2 * id + (isEarliest ? 1 : 0);
}

int64_t entropy_timers_set(entropy_timers* timers, int64_t start, int64_t delay_ns, int64_t period_ns, int32_t repeat,
                           int32_t lane) {
    return guardedWithCallbacks([&] {
        requireMemoryReserve();
        bool isEarliest = false;
        const int64_t id = timers->core->setForHost(timerRequest(delay_ns, period_ns, repeat, lane, start), isEarliest);
        return 2 * id + (isEarliest ? 1 : 0);
    });
}

int64_t entropy_timers_set_task(entropy_timers* timers, int64_t delay_ns, int64_t period_ns, int32_t repeat,
                                int32_t lane, entropy_task task, void* argument, entropy_pin* pin) {
    return guardedWithCallbacks([&] {
        requireMemoryReserve();
        return timers->core->set(timerRequest(delay_ns, period_ns, repeat, lane), nativeWork(task, argument, pin));
    });
}

void entropy_timers_announce(entropy_timers* timers) {
    clearVectorState();
    timers->core->announce();
}

int64_t entropy_timers_try_withdraw(entropy_timers* timers, int64_t id) {
    clearVectorState();
    return timers->core->cancel(id, TimerCore::Patience::None);
}

int64_t entropy_timers_withdraw(entropy_timers* timers, int64_t id) {
    clearVectorState();
    return timers->core->cancel(id, TimerCore::Patience::Wait);
}

int64_t entropy_timers_try_begin(entropy_timers* timers, int64_t id) {
    clearVectorState();
    return timers->core->begin(id, TimerCore::Patience::None);
}

int64_t entropy_timers_begin(entropy_timers* timers, int64_t id) {
    clearVectorState();
    return timers->core->begin(id, TimerCore::Patience::Wait);
}

int64_t entropy_timers_try_finish(entropy_timers* timers, int64_t id) {
    clearVectorState();
    return timers->core->finish(id, TimerCore::Patience::None);
}

int64_t entropy_timers_finish(entropy_timers* timers, int64_t id) {
    clearVectorState();
    return timers->core->finish(id, TimerCore::Patience::Wait);
}

int64_t entropy_timers_may_have_due(entropy_timers* timers) {
    clearVectorState();
    return timers->core->mayHaveDue() ? 1 : 0;
}

int64_t entropy_timers_wake_due(entropy_timers* timers) {
    return guardedWithCallbacks([&] { return timers->core->wakeDue(); });
}

int64_t entropy_timers_slot_count(entropy_timers* timers) {
    return static_cast<int64_t>(timers->core->slotCount());
}

int64_t entropy_timers_hosted_at(entropy_timers* timers, int64_t slot) {
    clearVectorState();
    return timers->core->hostedAt(static_cast<size_t>(slot));
}

void entropy_timers_seal(entropy_timers* timers) {
    timers->core->seal();
}

entropy_status entropy_timers_review(entropy_timers* timers) {
    return guardedWithCallbacks([&] { timers->core->review(); });
}

void entropy_timers_refuse_repeats(entropy_timers* timers) {
    timers->core->refuseRepeats();
}

void entropy_timers_end_repeats(entropy_timers* timers) {
    timers->core->endRepeats();
}

entropy_status entropy_timers_close(entropy_timers* timers) {
    return guardedWithCallbacks([&] { timers->core->close(); });
}
