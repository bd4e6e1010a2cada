package io.entropycore;

import io.entropycore.concurrency.Priority;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.concurrency.WorkStatistics;
import io.entropycore.internal.Arguments;
import io.entropycore.internal.executor.FirstSuccess;
import io.entropycore.internal.executor.PoolCore;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.timer.TimerService;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The facade of a {@link PoolCore}. Users name this class and {@link ScheduledPool} in the OpenTelemetry agent's
 * settings, so both keep their names.
 */
sealed class Pool extends AbstractExecutorService implements EntropyPool permits ScheduledPool {
    private final PoolCore core;

    Pool(PoolCore core) {
        this.core = core;
    }

    static int checkedSize(int threads, boolean isScheduled) {
        return Arguments.inRange(threads, isScheduled ? 0 : 1, WorkService.MAX_THREADS, "threads");
    }

    @Override
    public final void execute(Runnable task) {
        core.execute(task);
    }

    @Override
    public final WorkContractGroup group(Priority priority) {
        return core.group(priority);
    }

    @Override
    public final TimerService timers() {
        return core.timers();
    }

    @Override
    public final VirtualFileSystem files() {
        return core.files();
    }

    @Override
    protected final <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Runnable body, T result) {
        return core.<T>newTaskFor(body, result);
    }

    @Override
    protected final <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Callable<T> body) {
        return core.<T>newTaskFor(body);
    }

    @Override
    public final <T extends @Nullable Object> T invokeAny(Collection<? extends Callable<T>> tasks)
            throws InterruptedException, ExecutionException {
        core.refuseEndlessWait();
        return Objects.requireNonNull(FirstSuccess.<T>among(tasks, this, Long.MAX_VALUE))
                .resultNow();
    }

    @Override
    public final <T extends @Nullable Object> T invokeAny(
            Collection<? extends Callable<T>> tasks, long timeout, TimeUnit unit)
            throws InterruptedException, ExecutionException, TimeoutException {
        Future<T> first = FirstSuccess.<T>among(tasks, this, Math.max(0, unit.toNanos(timeout)));
        if (first == null) {
            throw new TimeoutException("no task had succeeded after " + timeout + " " + unit);
        }
        return first.resultNow();
    }

    @Override
    public final void shutdown() {
        core.shutdown();
    }

    @Override
    public final List<Runnable> shutdownNow() {
        return core.shutdownNow();
    }

    @Override
    public final boolean isShutdown() {
        return core.isShutdown();
    }

    @Override
    public final boolean isTerminated() {
        return core.isTerminated();
    }

    @Override
    public final boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
        return core.awaitTermination(timeout, unit);
    }

    @Override
    public final WorkStatistics statistics() {
        return core.statistics();
    }

    @Override
    public final int getThreadCount() {
        return core.getThreadCount();
    }

    @Override
    public final void setThreadCount(int threads) {
        core.setThreadCount(checkedSize(threads, this instanceof ScheduledPool));
    }

    @Override
    public final int getLiveThreadCount() {
        return core.getLiveThreadCount();
    }

    @Override
    public final int remainingCapacity() {
        return core.remainingCapacity();
    }

    @Override
    public final String toString() {
        return core.toString();
    }
}
