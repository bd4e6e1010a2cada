package io.entropycore.internal.timer;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_timer_h;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** The calls of entropy/host/timer.h that have a critical twin. Each tries that first. */
final class TimerCalls {
    private static final long BUSY = host_timer_h.ENTROPY_TIMER_BUSY();

    private static final MethodHandle TRY_SET = Native.critical(
            host_timer_h.entropy_timers_try_set$address(), host_timer_h.entropy_timers_try_set$descriptor());
    private static final MethodHandle TRY_WITHDRAW = Native.critical(
            host_timer_h.entropy_timers_try_withdraw$address(), host_timer_h.entropy_timers_try_withdraw$descriptor());
    private static final MethodHandle TRY_BEGIN = Native.critical(
            host_timer_h.entropy_timers_try_begin$address(), host_timer_h.entropy_timers_try_begin$descriptor());
    private static final MethodHandle TRY_FINISH = Native.critical(
            host_timer_h.entropy_timers_try_finish$address(), host_timer_h.entropy_timers_try_finish$descriptor());

    private TimerCalls() {}

    static long set(long timers, long delay, long period, int repeat, int lane) {
        long result;
        try {
            result = (long) TRY_SET.invokeExact(timers, delay, period, repeat, lane);
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        }
        return result != BUSY ? result : setPatiently(timers, delay, period, repeat, lane);
    }

    private static long setPatiently(long timers, long delay, long period, int repeat, int lane) {
        return Native.check(
                host_timer_h.entropy_timers_set(MemorySegment.ofAddress(timers), delay, period, repeat, lane));
    }

    static long withdraw(long timers, long id) {
        long result = invoke(TRY_WITHDRAW, timers, id);
        return result != BUSY ? result : host_timer_h.entropy_timers_withdraw(MemorySegment.ofAddress(timers), id);
    }

    static long begin(long timers, long lane) {
        long result = invoke(TRY_BEGIN, timers, lane);
        return result != BUSY ? result : host_timer_h.entropy_timers_begin(MemorySegment.ofAddress(timers), lane);
    }

    static long finish(long timers, long id) {
        long result = invoke(TRY_FINISH, timers, id);
        return result != BUSY ? result : host_timer_h.entropy_timers_finish(MemorySegment.ofAddress(timers), id);
    }

    // Small enough to be inlined always, which makes the handle a constant.
    private static long invoke(MethodHandle function, long pointer, long argument) {
        try {
            return (long) function.invokeExact(pointer, argument);
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        }
    }
}
