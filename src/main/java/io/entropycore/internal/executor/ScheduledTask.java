package io.entropycore.internal.executor;

import io.entropycore.internal.Native;
import io.entropycore.internal.timer.NativeTimers;
import io.entropycore.internal.timer.TimerEntry;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.Delayed;
import java.util.concurrent.RunnableScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The future of a scheduled pool's task. Unless it was submitted without a delay, its timer decides when it runs. */
final class ScheduledTask<V extends @Nullable Object> extends PoolTask<V> implements RunnableScheduledFuture<V> {
    // 146 years. Any two times then differ by less than a long holds.
    static final long MAX_DELAY = Long.MAX_VALUE / 2 - 1;

    private final long period;
    private final int repeat;
    private @Nullable TimerEntry
            timer; // null once done, or without a delay; only the thread that ends the task writes it
    private final long firstTime; // by the timers' clock
    private volatile long sinceFirstTime; // of the next run; only the runner writes it

    ScheduledTask(PoolCore pool, @Nullable NativeTimers timers, Callable<V> body, long delay) {
        super(pool, body);
        period = 0;
        repeat = NativeTimers.ONCE;
        firstTime = NativeTimers.now() + delay;
        timer = timers != null ? new TimerEntry(timers, this) : null;
    }

    ScheduledTask(
            PoolCore pool,
            @Nullable NativeTimers timers,
            Runnable body,
            V result,
            long delay,
            long period,
            int repeat) {
        super(pool, body, result);
        this.period = Math.min(period, MAX_DELAY);
        this.repeat = repeat;
        firstTime = NativeTimers.now() + delay;
        timer = timers != null ? new TimerEntry(timers, this) : null;
    }

    @Override
    @SuppressWarnings("NonAtomicVolatileUpdate") // Runs never overlap.
    public void run() {
        PoolCore pool = pool();
        if (!isPeriodic()) {
            super.run();
        } else if (pool != null && pool.isShutdown()) {
            cancel(false);
        } else if (runAndReset()) {
            sinceFirstTime =
                    (repeat == NativeTimers.CATCH_UP ? sinceFirstTime : NativeTimers.now() - firstTime) + period;
        }
    }

    long firstTime() {
        return firstTime;
    }

    private long time() {
        return firstTime + sinceFirstTime;
    }

    /** Before the task is shared. */
    TimerEntry timer() {
        return Objects.requireNonNull(timer);
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        if (timer != null) {
            Native.requireStack(); // no later call would end the timer, or the pool that waits only for it
        }
        return super.cancel(mayInterruptIfRunning);
    }

    /** For a shutdown, which has checked the stack and must not be refused halfway. */
    void cancelIfPeriodic() {
        if (isPeriodic()) {
            super.cancel(false);
        }
    }

    @Override
    void release() {
        PoolCore pool = pool();
        TimerEntry ending = timer;
        timer = null;
        super.release();
        // A timer that has had its only run ends by itself.
        if ((isPeriodic() || isCancelled()) && ending != null && ending.invalidate() && pool != null) {
            pool.afterTimerEnded();
        }
    }

    @Override
    public boolean isPeriodic() {
        return repeat != NativeTimers.ONCE;
    }

    @Override
    public long getDelay(TimeUnit unit) {
        return unit.convert(time() - NativeTimers.now(), TimeUnit.NANOSECONDS);
    }

    @Override
    public int compareTo(Delayed other) {
        if (other instanceof ScheduledTask<?> task) {
            return Long.signum(time() - task.time());
        }
        return Long.compare(getDelay(TimeUnit.NANOSECONDS), other.getDelay(TimeUnit.NANOSECONDS));
    }
}
