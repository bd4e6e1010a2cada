package io.entropycore.concurrency;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Ownership;
import io.entropycore.internal.WorkerThreads;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.concurrency.NativeService;
import io.entropycore.internal.concurrency.SchedulerBridge;
import io.entropycore.internal.concurrency.ServiceCalls;
import io.entropycore.service.EntropyService;
import java.lang.Thread.UncaughtExceptionHandler;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Worker threads that run the {@link ExecutionType#ANY_THREAD} work of the groups added to it.
 *
 * <p>Workers start as they are needed. An idle one spins briefly if that has lately paid off, and then parks. By default workers are daemon threads with the JVM's usual stack and
 * the context class loader of the thread that built the service. A running service keeps itself and its groups alive
 * until it is stopped. A worker's interrupt status is cleared after each task.
 */
public final class WorkService implements EntropyService, ConcurrencyProvider, AutoCloseable {
    /** The largest number of workers: 4,096. */
    public static final int MAX_THREADS = 4096;

    private static final AtomicInteger SERVICES = new AtomicInteger();

    static {
        NativeService.unwrapWith(facade -> ((WorkService) facade).service);
    }

    private final int threadCount;
    private final ErrorReporter errors = new ErrorReporter();
    private final NativeService service;

    @SuppressWarnings({"unused", "FieldCanBeLocal"}) // Native code reaches it only weakly.
    private final @Nullable SchedulerBridge<?> bridge;

    private WorkService(Builder builder) {
        threadCount = builder.threads > 0
                ? builder.threads
                : Math.min(Runtime.getRuntime().availableProcessors(), MAX_THREADS);
        WorkScheduler scheduler = builder.scheduler;
        MemorySegment nativeScheduler = MemorySegment.NULL;
        if (scheduler instanceof BuiltInScheduler builtIn) {
            nativeScheduler = builtIn.pointer();
            bridge = null;
        } else if (scheduler != null) {
            bridge = new SchedulerBridge<>(WorkContractGroup.class, new SchedulerAdapter(scheduler), errors);
            nativeScheduler = bridge.pointer();
        } else {
            bridge = null;
        }
        ThreadFactory factory = builder.threadFactory != null
                ? builder.threadFactory
                : WorkerThreads.ofService("entropy-" + SERVICES.incrementAndGet());
        service = new NativeService(
                this,
                new NativeService.Sizes(threadCount, builder.backgroundThreads, builder.nativeThreads),
                nativeScheduler,
                factory,
                errors);
        Reference.reachabilityFence(scheduler);
    }

    /** {@return a builder with the defaults} */
    public static Builder builder() {
        return new Builder();
    }

    /**
     * Adds a group, at any time, and becomes its {@linkplain WorkContractGroup#getConcurrencyProvider() provider}.
     *
     * @param group the group
     * @return {@link GroupOperationStatus#ADDED} or {@link GroupOperationStatus#EXISTS}
     * @throws IllegalStateException if the service or the group is closed, or if another service or a pool has the group
     */
    public GroupOperationStatus addWorkContractGroup(WorkContractGroup group) {
        return addWorkContractGroup(group, Priority.NORMAL);
    }

    /**
     * Does the same with a priority. The scheduler chooses only among the groups of one priority.
     *
     * @param group the group
     * @param priority its priority, unless it is here already
     * @return {@link GroupOperationStatus#ADDED} or {@link GroupOperationStatus#EXISTS}
     * @throws IllegalStateException if the service or the group is closed, or if another service or a pool has the group
     */
    public GroupOperationStatus addWorkContractGroup(WorkContractGroup group, Priority priority) {
        NativeGroup added = nativeOf(group);
        int rank = Objects.requireNonNull(priority, "priority").ordinal();
        Ownership.requireUnclaimed(group, "moved");
        if (!service.attach(added, rank)) {
            return GroupOperationStatus.EXISTS;
        }
        group.callbacks().forgetProvider();
        return GroupOperationStatus.ADDED;
    }

    /**
     * Removes a group, and awaits what the workers are running of it, unless called from that work. The group stays
     * usable and keeps its contracts.
     *
     * @param group the group
     * @return {@link GroupOperationStatus#REMOVED} or {@link GroupOperationStatus#NOT_FOUND}
     */
    public GroupOperationStatus removeWorkContractGroup(WorkContractGroup group) {
        return service.detach(nativeOf(group)) ? GroupOperationStatus.REMOVED : GroupOperationStatus.NOT_FOUND;
    }

    /**
     * Starts the first worker, after awaiting those of an earlier start. Does nothing if the service is running.
     *
     * @throws IllegalStateException if the service is closed, or is stopping and the caller is its worker or a fork
     * @throws OutOfMemoryError if that thread cannot be started, which leaves the service stopped
     */
    @Override
    public void start() {
        service.start();
    }

    /**
     * Stops the workers and awaits them, unless called by one. Running tasks finish and queued work stays, so the
     * service can be started again. An interrupt does not end the wait, and is kept.
     */
    @Override
    public void stop() {
        requestStop();
        awaitWorkers();
    }

    /** Stops for good, as {@link #stop()} does, and removes the groups, which stay usable. Closing again is harmless. */
    @Override
    public void close() {
        ServiceCalls.close(service);
        awaitWorkers();
        service.detachAll();
    }

    /**
     * Runs all {@link ExecutionType#MAIN_THREAD} work on the caller. The service need not be started.
     *
     * @return what was done
     */
    public MainThreadWorkResult executeMainThreadWork() {
        return executeMainThreadWork(Integer.MAX_VALUE);
    }

    /**
     * Runs {@link ExecutionType#MAIN_THREAD} work on the caller, group by group in the order added.
     *
     * @param maxContracts the limit for all groups together
     * @return what was done
     * @throws IllegalArgumentException if the limit is negative
     */
    public MainThreadWorkResult executeMainThreadWork(int maxContracts) {
        Arguments.notNegative(maxContracts, "maxContracts");
        long packed = service.pump(maxContracts);
        return new MainThreadWorkResult((int) packed & Integer.MAX_VALUE, (int) (packed >> 32), (int) packed < 0);
    }

    /**
     * Runs all of one group's {@link ExecutionType#MAIN_THREAD} work on the caller.
     *
     * @param group the group
     * @return the number run
     */
    public int executeMainThreadWork(WorkContractGroup group) {
        return executeMainThreadWork(group, Integer.MAX_VALUE);
    }

    /**
     * Runs one group's {@link ExecutionType#MAIN_THREAD} work on the caller, up to a limit.
     *
     * @param group the group
     * @param maxContracts the limit
     * @return the number run
     * @throws IllegalArgumentException if the limit is negative
     */
    public int executeMainThreadWork(WorkContractGroup group, int maxContracts) {
        Arguments.notNegative(maxContracts, "maxContracts");
        return ServiceCalls.pump(service, nativeOf(group), maxContracts);
    }

    /** {@return whether any group has a main-thread contract ready to run} */
    public boolean hasMainThreadWork() {
        return ServiceCalls.hasMainThreadWork(service);
    }

    /**
     * Sleeps until a group that is not stopped has main-thread work, so that a main loop need not spin.
     *
     * @param timeout how long to wait at most
     * @return false if the time ran out
     * @throws InterruptedException if the caller is interrupted
     */
    public boolean awaitMainThreadWork(Duration timeout) throws InterruptedException {
        return service.awaitMainThreadWork(NativeWait.nanos(Objects.requireNonNull(timeout, "timeout")));
    }

    /**
     * Sets where the failures of a scheduler written in Java go, and those of starting a further worker. Those of tasks
     * go to their group's handler.
     *
     * @param handler the handler, or null for the uncaught-exception handler of the calling thread
     */
    public void setErrorHandler(@Nullable UncaughtExceptionHandler handler) {
        errors.setHandler(handler);
    }

    /** {@return whether the service has been started and not asked to stop} */
    public boolean isRunning() {
        return service.isRunning();
    }

    /** {@return the number of workers that the service may start} */
    public int getThreadCount() {
        return threadCount;
    }

    /** {@return the number of groups} */
    public int getWorkContractGroupCount() {
        return ServiceCalls.groupCount(service);
    }

    /** Asks the workers to end after their current task, and returns at once. */
    public void requestStop() {
        service.requestStop();
    }

    /**
     * Waits until the workers have ended, which they do after {@link #requestStop()}.
     *
     * @throws InterruptedException if the caller is interrupted
     * @throws IllegalStateException if called by one of the workers
     */
    public void waitForStop() throws InterruptedException {
        if (service.dependsOnCaller()) {
            throw new IllegalStateException("a worker cannot wait for its own WorkService to stop");
        }
        service.joinWorkers();
    }

    /** Removes every group and resets the scheduler. */
    public void clear() {
        service.detachAll().forEach(service::awaitDeparture);
    }

    /** {@return the number of empty picks before a worker sleeps} */
    public int getSoftFailureCount() {
        return ServiceCalls.softFailureCount(service);
    }

    /**
     * Changes what {@link Builder#maxSoftFailureCount} set.
     *
     * @param count the new value
     * @return the new value
     * @throws IllegalArgumentException if it is negative
     */
    public int setSoftFailureCount(int count) {
        ServiceCalls.setSoftFailureCount(service, Arguments.notNegative(count, "count"));
        return count;
    }

    /** {@return how long a worker sleeps before it asks again a scheduler that declined work} */
    public Duration getFailureSleepTime() {
        return Duration.ofNanos(ServiceCalls.failureSleepNanos(service));
    }

    /**
     * Changes what {@link Builder#failureSleepTime} set.
     *
     * @param time the new value
     * @return the new value, which is at most {@link Long#MAX_VALUE} nanoseconds
     * @throws IllegalArgumentException if it is negative
     */
    public Duration setFailureSleepTime(Duration time) {
        long nanos = NativeWait.nanos(Arguments.notNegative(time, "time"));
        ServiceCalls.setFailureSleepNanos(service, nanos);
        return Duration.ofNanos(nanos);
    }

    /** Wakes a worker to consult the scheduler. Scheduling does this by itself. */
    @Override
    public void notifyWorkAvailable(WorkContractGroup group) {
        Objects.requireNonNull(group, "group");
        service.wakeWorker();
    }

    /** Removes the group. Closing a group does this by itself. */
    @Override
    public void notifyGroupDestroyed(WorkContractGroup group) {
        removeWorkContractGroup(group);
    }

    /** Returns {@code com.entropy.core.work}. */
    @Override
    public String id() {
        return "com.entropy.core.work";
    }

    @Override
    public String name() {
        return "WorkService";
    }

    private void awaitWorkers() {
        if (!service.dependsOnCaller()) {
            service.awaitStoppingWorkers();
        }
    }

    private static NativeGroup nativeOf(WorkContractGroup group) {
        return Objects.requireNonNull(group, "group").nativeGroup();
    }

    /** Collects the settings of a {@link WorkService}. Not thread-safe. */
    public static final class Builder {
        private int threads;
        private int backgroundThreads;
        private int nativeThreads;
        private @Nullable WorkScheduler scheduler;
        private @Nullable ThreadFactory threadFactory;
        private @Nullable Integer maxSoftFailureCount;
        private @Nullable Duration failureSleepTime;

        private Builder() {}

        /**
         * Sets the number of workers, which may exceed the number of processors.
         *
         * @param threads the number, or 0, the default, for {@link Runtime#availableProcessors()}
         * @return this builder
         * @throws IllegalArgumentException if it is negative or above {@link #MAX_THREADS}
         */
        public Builder threads(int threads) {
            this.threads = Arguments.inRange(threads, 0, MAX_THREADS, "threads");
            return this;
        }

        /**
         * Sets how many workers may be in {@link Priority#BACKGROUND} work at once.
         *
         * @param threads the number, or 0, the default, for all but one, or else the only one
         * @return this builder
         * @throws IllegalArgumentException if it is negative or above {@link #MAX_THREADS}
         */
        public Builder backgroundThreads(int threads) {
            backgroundThreads = Arguments.inRange(threads, 0, MAX_THREADS, "threads");
            return this;
        }

        /**
         * Adds workers that run only {@link NativeTask}s, as tasks, timers or nodes. They never enter the JVM, and so go
         * on through its collections. They start with the service, as does a thread that calls Java on their behalf.
         *
         * @param threads the number, beyond {@link #threads}; the default is 0
         * @return this builder
         * @throws IllegalArgumentException if it is negative or above {@link #MAX_THREADS}
         */
        public Builder nativeThreads(int threads) {
            nativeThreads = Arguments.inRange(threads, 0, MAX_THREADS, "threads");
            return this;
        }

        /**
         * Sets how workers choose among groups. The default is an {@link AdaptiveRankingScheduler}.
         *
         * @param scheduler the scheduler
         * @return this builder
         */
        public Builder scheduler(WorkScheduler scheduler) {
            this.scheduler = Objects.requireNonNull(scheduler, "scheduler");
            return this;
        }

        /**
         * Sets where workers come from, and so their names, stacks and daemon status. The factory runs on the
         * thread whose work needs another worker, for the first under a lock: calling the library from it can deadlock.
         *
         * @param threadFactory a factory of platform threads
         * @return this builder
         */
        public Builder threadFactory(ThreadFactory threadFactory) {
            this.threadFactory = Objects.requireNonNull(threadFactory, "threadFactory");
            return this;
        }

        /**
         * Sets the most empty picks before a worker sleeps. It spins for about 10 µs between two.
         *
         * @param count the number; the default is 5
         * @return this builder
         * @throws IllegalArgumentException if it is negative
         */
        public Builder maxSoftFailureCount(int count) {
            maxSoftFailureCount = Arguments.notNegative(count, "count");
            return this;
        }

        /**
         * Sets how long a worker sleeps before it asks again a scheduler that declined queued work. New work ends the
         * sleep early, and repeated declines lengthen a short one up to 1 ms.
         *
         * @param time the time; the default is 1 ns
         * @return this builder
         * @throws IllegalArgumentException if it is negative
         */
        public Builder failureSleepTime(Duration time) {
            failureSleepTime = Duration.ofNanos(NativeWait.nanos(Arguments.notNegative(time, "time")));
            return this;
        }

        /** {@return a service that has no groups and is not started} */
        public WorkService build() {
            WorkService built = new WorkService(this);
            if (maxSoftFailureCount != null) {
                built.setSoftFailureCount(maxSoftFailureCount);
            }
            if (failureSleepTime != null) {
                built.setFailureSleepTime(failureSleepTime);
            }
            return built;
        }
    }
}
