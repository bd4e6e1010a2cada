package io.entropycore.internal.executor;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.internal.timer.NativeTimers;
import io.entropycore.internal.timer.TimerEntry;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A pool whose group also has timers. A shutdown seals them first, and so finds them all.
 *
 * <p>A due timer joins the same queue as the other tasks. Busy workers may not have noticed it yet, so whoever submits a
 * task first lets in the timers whose time has come.
 */
public final class ScheduledPoolCore extends PoolCore {
    private static final int LANE = ExecutionType.ANY_THREAD.ordinal();

    private final NativeTimers timers;

    public ScheduledPoolCore(Settings settings) {
        super(settings);
        timers = new NativeTimers(group, group.errors(), null);
    }

    public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
        return start(task, nanos(delay, unit), 0, NativeTimers.ONCE);
    }

    public <V extends @Nullable Object> ScheduledFuture<V> schedule(Callable<V> task, long delay, TimeUnit unit) {
        Objects.requireNonNull(task, "task");
        long nanos = nanos(delay, unit);
        return arm(new ScheduledTask<>(this, timers, task, nanos), nanos, 0, NativeTimers.ONCE);
    }

    public ScheduledFuture<?> scheduleAtFixedRate(Runnable task, long initialDelay, long period, TimeUnit unit) {
        return start(task, nanos(initialDelay, unit), period(period, unit, "period"), NativeTimers.CATCH_UP);
    }

    public ScheduledFuture<?> scheduleWithFixedDelay(Runnable task, long initialDelay, long delay, TimeUnit unit) {
        return start(task, nanos(initialDelay, unit), period(delay, unit, "delay"), NativeTimers.AFTER_DELAY);
    }

    private static long nanos(long delay, TimeUnit unit) {
        return Math.clamp(Objects.requireNonNull(unit, "unit").toNanos(delay), 0, ScheduledTask.MAX_DELAY);
    }

    private static long period(long period, TimeUnit unit, String name) {
        if (period <= 0) {
            throw new IllegalArgumentException(name + " must be positive, but is " + period);
        }
        return unit.toNanos(period);
    }

    private ScheduledFuture<?> start(Runnable body, long delay, long period, int repeat) {
        Objects.requireNonNull(body, "task");
        ScheduledTask<@Nullable Void> task =
                new ScheduledTask<@Nullable Void>(this, timers, body, null, delay, period, repeat);
        return this.<@Nullable Void>arm(task, delay, period, repeat);
    }

    private <V extends @Nullable Object> ScheduledFuture<V> arm(
            ScheduledTask<V> task, long delay, long period, int repeat) {
        requireRunning();
        replaceMissingWorker(); // first, as it may throw
        try {
            timers.set(task.timer(), task.firstTime() - delay, delay, period, repeat, LANE);
        } catch (IllegalStateException refusal) {
            throw isShutdown() ? rejection() : refusal;
        }
        return task;
    }

    @Override
    public <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Runnable body, T result) {
        return new ScheduledTask<>(this, null, body, result, 0, 0, NativeTimers.ONCE);
    }

    @Override
    public <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Callable<T> body) {
        return new ScheduledTask<>(this, null, body, 0);
    }

    @Override
    boolean offer(Runnable task) {
        timers.scheduleDueFirst();
        return super.offer(task);
    }

    @Override
    void afterTimerEnded() {
        if (getThreadCount() == 0) {
            timers.dropDeadlineIfEmpty();
        }
        super.afterTimerEnded();
    }

    @Override
    void refuseDelayedTasks() {
        timers.seal();
    }

    @Override
    void cancelPeriodicTasks() {
        for (TimerEntry entry : timers.entries()) {
            cancelIfPeriodic(entry.task());
        }
    }

    @Override
    void takeDelayedTasks(List<Runnable> unstarted) {
        for (TimerEntry entry : timers.entries()) {
            Runnable task = entry.task();
            if (task != null && timers.cancelIfPending(entry)) {
                unstarted.add(task);
            } else {
                cancelIfPeriodic(task);
            }
        }
    }

    private static void cancelIfPeriodic(@Nullable Runnable task) {
        if (task instanceof ScheduledTask<?> scheduled) {
            scheduled.cancelIfPeriodic();
        }
    }

    @Override
    boolean hasDelayedTasks() {
        return timers.activeCount() != 0;
    }
}
