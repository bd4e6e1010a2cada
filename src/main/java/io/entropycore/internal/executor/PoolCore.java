package io.entropycore.internal.executor;

import io.entropycore.concurrency.Priority;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.concurrency.WorkStatistics;
import io.entropycore.internal.Native;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.concurrency.NativeService;
import io.entropycore.internal.concurrency.PoolQueue;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.timer.TimerService;
import java.lang.Thread.UncaughtExceptionHandler;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A private group and work service, with an executor's life cycle around them.
 *
 * <p>All its work is in one {@link PoolQueue}, which settles a task's race with a shutdown. The group's own idleness
 * then tells when to terminate.
 */
public sealed class PoolCore implements Executor permits ScheduledPoolCore {
    /** What a builder has collected. */
    public record Settings(
            int threads,
            int backgroundThreads,
            int nativeThreads,
            String name,
            ThreadFactory threadFactory,
            @Nullable UncaughtExceptionHandler errorHandler,
            @Nullable QueueBound bound) {}

    /** Only moves down this list. */
    private enum State {
        UNSTARTED,
        RUNNING,
        SEALING, // refuses tasks, but its queue may still accept one that is on its way
        DRAINING
    }

    private static final long PUMP_INTERVAL_NANOS = 5_000_000;
    private static final long TIMEOUT_OF_CLOSE_NANOS = TimeUnit.DAYS.toNanos(1); // as ExecutorService has it

    final NativeGroup group;
    private final Object lock = new Object(); // guards writes to state

    private final WorkContractGroup contracts;
    private final WorkService workers;
    private final PoolQueue queue;
    private final @Nullable QueueBound bound;
    private final @Nullable UncaughtExceptionHandler errorHandler;
    private final long idleKey;
    private final CountDownLatch terminated = new CountDownLatch(1);
    private volatile @Nullable PoolParts parts; // written under the lock, which guards the next three
    private boolean isEnding;
    private boolean partsAreFinishing;
    private boolean wasStoppedNow;
    private volatile int threads; // written under the lock
    private volatile long finalSleeps; // which the group forgets when it leaves the service
    private volatile State state = State.UNSTARTED;

    public PoolCore(Settings settings) {
        threads = settings.threads();
        bound = settings.bound();
        contracts = new WorkContractGroup(1, settings.name());
        contracts.setErrorHandler(settings.errorHandler());
        group = NativeGroup.of(contracts);
        queue = new PoolQueue(group);
        IdleWatch watch = new IdleWatch();
        idleKey = Upcalls.register(watch);
        group.keepReachable(watch);
        workers = WorkService.builder()
                .threads(Math.max(1, threads))
                .backgroundThreads(settings.backgroundThreads())
                .nativeThreads(settings.nativeThreads())
                .threadFactory(settings.threadFactory())
                .build();
        NativeService.of(workers).makePrivate();
        NativeService.of(workers).resize(threads);
        errorHandler = settings.errorHandler();
        workers.setErrorHandler(errorHandler);
        workers.addWorkContractGroup(contracts);
    }

    @Override
    public final void execute(Runnable task) {
        Objects.requireNonNull(task, "task");
        requireRunning();
        if (bound != null) {
            executeWithin(bound, task);
        } else if (!offer(task)) {
            throw rejection();
        }
    }

    private void executeWithin(QueueBound limit, Runnable task) {
        Native.requireStack(); // an overflow further on could lose the place
        if (!limit.enter(this)) {
            task.run();
            return;
        }
        boolean accepted = false;
        try {
            accepted = offer(limit.holdingPlace(task));
        } finally {
            if (!accepted) {
                limit.leave();
            }
        }
        if (!accepted) {
            throw rejection();
        }
    }

    /** Hands a task to the workers, or returns false if the pool has been shut down. */
    boolean offer(Runnable task) {
        return queue.offer(task);
    }

    final void requireRunning() {
        if (state != State.RUNNING) {
            startOrReject();
        }
    }

    private void startOrReject() {
        if (isShutdown()) {
            throw rejection();
        }
        synchronized (lock) {
            if (state == State.UNSTARTED) {
                try {
                    workers.start();
                } catch (RuntimeException e) {
                    throw new RejectedExecutionException("pool '" + name() + "' could not start its workers", e);
                }
            }
            if (isShutdown()) { // perhaps by the thread factory, just now
                throw rejection();
            }
            state = State.RUNNING;
        }
    }

    public final WorkContractGroup group(Priority priority) {
        Objects.requireNonNull(priority, "priority");
        return part(own -> own.group(priority));
    }

    public final TimerService timers() {
        return part(PoolParts::timers);
    }

    public final VirtualFileSystem files() {
        return part(PoolParts::files);
    }

    /** Gives one of the parts, which the running pool makes on first use. */
    private <T> T part(Function<PoolParts, T> which) {
        Native.requireStack();
        synchronized (lock) {
            // The pool's own work may still need them.
            boolean isOver = wasStoppedNow || isEnding || (parts != null && parts.isAbandoned());
            if (isOver || (isShutdown() && !isInOwnWork())) {
                throw new IllegalStateException("pool '" + name() + "' has been shut down");
            }
            if (!isShutdown()) {
                requireRunning();
            }
            PoolParts own = parts != null ? parts : new PoolParts(name(), workers, errorHandler);
            parts = own;
            T part = which.apply(own);
            if (isShutdown()) {
                own.shutdown();
                finishWith(own);
            }
            return part;
        }
    }

    final RejectedExecutionException rejection() {
        return new RejectedExecutionException("pool '" + name() + "' has been shut down");
    }

    /** Returns the future of a task that is about to be submitted. */
    public <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Runnable body, T result) {
        return new PoolTask<>(this, body, result);
    }

    /** Returns the future of a task that is about to be submitted. */
    public <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Callable<T> body) {
        return new PoolTask<>(this, body);
    }

    /** Throws {@link IllegalStateException} if the caller is the only worker. */
    public final void refuseEndlessWait() {
        if (threads <= 1 && isOwnWorker() && getLiveThreadCount() == 1) {
            throw new IllegalStateException(
                    "the only worker of pool '" + name() + "' cannot wait for a task that needs that worker");
        }
    }

    public final void shutdown() {
        Native.requireStack();
        try {
            synchronized (lock) {
                seal();
                cancelPeriodicTasks();
            }
        } finally {
            terminateIfFinished();
        }
        replaceMissingWorker();
    }

    public final List<Runnable> shutdownNow() {
        Native.requireStack();
        List<Runnable> unstarted;
        synchronized (lock) {
            seal();
            wasStoppedNow = true;
            unstarted = group.stopAndTakeWaiting();
            takeDelayedTasks(unstarted);
            if (parts != null) {
                parts.abandon(unstarted);
            }
            // A worker clears its interrupt before it claims a task, and claims none from now on.
            NativeService.of(workers).interruptWorkers();
        }
        terminateIfFinished();
        unstarted.replaceAll(QueueBound::original);
        return unstarted;
    }

    private void seal() {
        if (state == State.DRAINING) {
            return;
        }
        state = State.SEALING;
        group.seal();
        refuseDelayedTasks();
        if (parts != null) {
            parts.shutdown();
        }
        state = State.DRAINING;
        if (bound != null) {
            bound.wakeBlocked();
        }
    }

    void refuseDelayedTasks() {}

    /** A pool of size 0 is left with no worker if one could not be started, and only a post tries again by itself. */
    final void replaceMissingWorker() {
        NativeService service = NativeService.of(workers);
        if (service.lastLaunchFailed()) {
            synchronized (lock) {
                if (!isEnding && service.liveWorkers() == 0) {
                    service.wakeWorker();
                }
            }
        }
    }

    /** Follows the cancelling of a delayed task. */
    void afterTimerEnded() {
        terminateIfFinished();
    }

    /** Called under the lock, by {@link #shutdown()}. */
    void cancelPeriodicTasks() {}

    /** Called under the lock, by {@link #shutdownNow()}. */
    void takeDelayedTasks(List<Runnable> unstarted) {}

    boolean hasDelayedTasks() {
        return false;
    }

    /** Call after anything but the end of a task that may have left a pool without work. */
    final void terminateIfFinished() {
        if (state != State.DRAINING || isTerminated()) {
            return;
        }
        boolean isFinished = false;
        if (parts == null) {
            queue.callWhenIdle(idleKey);
            // In this order, since a delayed task is in the group before it stops counting as delayed.
            isFinished = !hasDelayedTasks() && queue.isIdle();
        }
        // The last task may have made the first part.
        if (parts != null) {
            finishWith(parts);
        } else if (isFinished) {
            terminate();
        }
    }

    // Parts take several waits to finish, which no worker or caller can be asked to make.
    private void finishWith(PoolParts own) {
        synchronized (lock) {
            if (!partsAreFinishing) {
                BooleanSupplier hasDelayedTasks = this::hasDelayedTasks;
                Thread.ofPlatform().name(name() + "-closer").daemon().start(() -> {
                    own.finish(group, hasDelayedTasks);
                    terminate();
                });
                partsAreFinishing = true;
            }
        }
    }

    // The lock keeps a shutdownNow that is still collecting its tasks from losing them.
    @SuppressWarnings("EmptyCatch")
    private void terminate() {
        synchronized (lock) {
            if (isEnding) {
                return; // also when closing the group has called back
            }
            isEnding = true;
            try {
                workers.requestStop();
                finalSleeps = group.workerSleeps();
                contracts.close();
                NativeService.of(workers).retire();
            } catch (OutOfMemoryError full) {
                // The pool has ended all the same, and a collection frees its memory.
            } finally {
                terminated.countDown();
            }
        }
    }

    public final boolean isShutdown() {
        return state.compareTo(State.SEALING) >= 0;
    }

    public final boolean isTerminated() {
        return terminated.getCount() == 0;
    }

    /**
     * Also does what is special about {@code close()}. That is not overridden, since Spring would then call it in place
     * of {@code shutdown()}, and wait for the most distant task.
     */
    public final boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
        long nanos = Math.max(0, unit.toNanos(timeout));
        if (!isShutdown()) {
            return terminated.await(nanos, TimeUnit.NANOSECONDS);
        }
        if (isTerminated() || (isInOwnWork() && isCalledByClose(nanos))) {
            return true;
        }
        long start = System.nanoTime();
        long left = nanos;
        do {
            replaceMissingWorker();
            // Looks again even without parts, since accepted work may yet make the first.
            if (parts != null && parts.needsPump() && isCalledByClose(nanos)) {
                parts.pumpIfNobodyElseDoes();
            }
            if (terminated.await(Math.min(left, PUMP_INTERVAL_NANOS), TimeUnit.NANOSECONDS)) {
                return true;
            }
            left = nanos - (System.nanoTime() - start);
        } while (left > 0);
        return false;
    }

    @SuppressWarnings("EmptyCatch")
    private static boolean isCalledByClose(long timeoutNanos) {
        try {
            StackTraceElement[] frames = new Throwable().getStackTrace();
            for (int caller = 1; caller < frames.length; caller++) {
                String method = frames[caller].getMethodName();
                if (!method.equals("awaitTermination")) { // a wrapper's too
                    return method.equals("close")
                            && frames[caller].getClassName().equals("java.util.concurrent.ExecutorService");
                }
            }
        } catch (OutOfMemoryError full) {
            // There is no trace, as also with -XX:-StackTraceInThrowable.
        }
        return timeoutNanos == TIMEOUT_OF_CLOSE_NANOS;
    }

    private boolean isInOwnWork() {
        return NativeService.of(workers).dependsOnCaller() || group.isCallerInItsServicesWork();
    }

    public final WorkStatistics statistics() {
        WorkStatistics now = parts != null ? parts.addStatisticsTo(contracts.statistics()) : contracts.statistics();
        long sleeps = Math.max(now.workerSleeps(), finalSleeps);
        return new WorkStatistics(now.queued(), now.running(), now.completed(), now.failed(), sleeps);
    }

    public final int getThreadCount() {
        return threads;
    }

    public final void setThreadCount(int count) {
        Native.requireStack();
        synchronized (lock) {
            threads = count; // first, as a new worker's task may ask
            if (!isEnding) {
                NativeService.of(workers).resize(count);
            }
        }
    }

    public final int getLiveThreadCount() {
        return NativeService.of(workers).liveWorkers();
    }

    public final int remainingCapacity() {
        if (bound == null) {
            return Integer.MAX_VALUE;
        }
        return isShutdown() ? 0 : bound.freePlaces();
    }

    final void countFailure() {
        group.countFailure();
    }

    final boolean isOwnWorker() {
        return NativeService.of(workers).isOwnWorker();
    }

    final String name() {
        return contracts.name();
    }

    @Override
    public final String toString() {
        String phase = isTerminated() ? "terminated" : isShutdown() ? "shutting down" : "running";
        return name() + "[" + phase + ", " + threads + " workers, " + statistics() + "]";
    }

    private final class IdleWatch implements Receiver {
        @Override
        public long receive(int kind, long a, long b) {
            terminateIfFinished();
            return 0;
        }
    }
}
