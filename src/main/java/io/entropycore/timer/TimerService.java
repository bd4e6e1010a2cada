package io.entropycore.timer;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.NativeTask;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.internal.Arguments;
import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.Native;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Ownership;
import io.entropycore.internal.concurrency.NativeCall;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.timer.NativeTimers;
import io.entropycore.service.EntropyService;
import java.lang.Thread.UncaughtExceptionHandler;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs tasks after a delay, once or repeatedly, on a {@link WorkService}'s workers or in its main-thread lane.
 *
 * {@snippet :
 * try (var timers = TimerService.builder().workService(workers).build()) {
 *     Timer timeout = timers.scheduleTimer(Duration.ofSeconds(30), this::giveUp);
 *     timeout.invalidate();
 * }
 * }
 *
 * <p>It has no thread and does not poll: a sleeping worker wakes at the next deadline. Setting and cancelling take
 * constant time. A timer is never early, and the due timers of a lane start in deadline order. What a thread does
 * before it schedules a timer happens-before the first run, and each run happens-before the next. Dropping the
 * reference to the service cancels nothing. A {@link NativeTask} runs with no JVM transition. Thread-safe.
 */
public final class TimerService implements EntropyService, AutoCloseable {
    static {
        NativeTimers.attachWith((facade, group) -> {
            TimerService service = (TimerService) facade;
            service.timers = new NativeTimers(group, service.errors, null);
            return service.timers;
        });
    }

    private final int groupSize;
    private final @Nullable LongSupplier clock;
    private final ErrorReporter errors = new ErrorReporter();

    private final Object lock = new Object(); // guards the next three, and writes to timers
    private boolean loaded;
    private @Nullable WorkService workers;
    private @Nullable WorkContractGroup group;
    private volatile @Nullable NativeTimers timers; // null while stopped, as group is

    /** Creates a service with the defaults. It needs {@link #load()} and {@link #setWorkService} before use. */
    public TimerService() {
        this(new Builder());
    }

    private TimerService(Builder builder) {
        groupSize = builder.groupSize;
        clock = builder.clock;
    }

    /** {@return a builder with the defaults} */
    public static Builder builder() {
        return new Builder();
    }

    /**
     * Runs a task once, on a worker.
     *
     * @param delay how long to wait at least; from 292 years up it never runs
     * @param task what to run
     * @return the timer
     * @throws IllegalArgumentException if the delay is negative
     * @throws IllegalStateException if the service has no work service or is stopped
     */
    public Timer scheduleTimer(Duration delay, Runnable task) {
        return scheduleTimer(delay, task, false, ExecutionType.ANY_THREAD);
    }

    /**
     * Does what {@link #scheduleTimer(Duration, Runnable, boolean, ExecutionType)} does, on a worker.
     *
     * @param interval the time to the first run, and between two
     * @param task what to run
     * @param repeating whether it runs until cancelled
     * @return the timer
     * @throws IllegalArgumentException if the interval is negative, or zero for a repeating timer
     * @throws IllegalStateException if the service has no work service or is stopped
     */
    public Timer scheduleTimer(Duration interval, Runnable task, boolean repeating) {
        return scheduleTimer(interval, task, repeating, ExecutionType.ANY_THREAD);
    }

    /**
     * Runs a task after an interval. A repeating timer runs again at each multiple of the interval, so it does not
     * drift. It never overlaps itself, skips the beats that it missed, and goes on after throwing.
     *
     * @param interval the time to the first run, and between two
     * @param task what to run
     * @param repeating whether it runs until cancelled
     * @param executionType its lane; {@link WorkService#executeMainThreadWork()} runs the main thread's
     * @return the timer
     * @throws IllegalArgumentException if the interval is negative, or zero for a repeating timer
     * @throws IllegalStateException if the service has no work service or is stopped
     */
    public Timer scheduleTimer(Duration interval, Runnable task, boolean repeating, ExecutionType executionType) {
        Arguments.notNegative(interval, "interval");
        Objects.requireNonNull(task, "task");
        int lane = Objects.requireNonNull(executionType, "executionType").ordinal();
        NativeTimers current = timers;
        if (current == null) {
            throw new IllegalStateException(
                    "the TimerService is stopped, or has not been loaded and given a WorkService");
        }
        current.group().requireCallerAdmitted();
        ScheduledTimer timer = new ScheduledTimer(current, task, interval, repeating);
        long nanos = NativeWait.nanos(interval);
        int repeat = repeating ? NativeTimers.SKIP_MISSED : NativeTimers.ONCE;
        NativeCall call = NativeCall.behind(task);
        if (call == null) {
            current.set(timer, NativeTimers.FROM_NOW, nanos, nanos, repeat, lane);
        } else {
            current.setNative(timer, call, nanos, nanos, repeat, lane);
        }
        return timer;
    }

    /**
     * Schedules the timers that are due. Workers and the pump do this by themselves unless the {@linkplain
     * Builder#clock clock is injected}.
     *
     * @return how many there were
     */
    public int processReadyTimers() {
        NativeTimers current = timers;
        return current != null ? current.wakeDue() : 0;
    }

    /** {@return the number of timers that are neither cancelled nor finished} */
    public int getActiveTimerCount() {
        NativeTimers current = timers;
        return current != null ? current.activeCount() : 0;
    }

    /**
     * Sets where the failures of timers go.
     *
     * @param handler the handler, or null for the uncaught-exception handler of the thread that ran the timer
     */
    public void setErrorHandler(@Nullable UncaughtExceptionHandler handler) {
        errors.setHandler(handler);
    }

    /** Makes the service ready for {@link #setWorkService}. */
    @Override
    public void load() {
        synchronized (lock) {
            loaded = true;
        }
    }

    /**
     * Adds the timers' group to a work service, after which timers can be scheduled.
     *
     * @param workService whose workers and pump run the timers
     * @throws IllegalStateException before {@link #load()}, if the work service is closed, or while another has the
     *     group
     */
    public void setWorkService(WorkService workService) {
        Objects.requireNonNull(workService, "workService");
        Ownership.requireUnclaimed(this, "moved");
        join(workService);
    }

    /**
     * After {@link #stop()}, rejoins the work service.
     *
     * @throws IllegalStateException if that has been closed
     */
    @Override
    public void start() {
        join(null);
    }

    /** Joins the given work service, or else the last one, if any. */
    private void join(@Nullable WorkService given) {
        if (!tryJoin(given, null, null)) {
            // Reads the application's clock, so not under the lock. If another thread joins first, these are collected.
            WorkContractGroup created = new WorkContractGroup(groupSize, "TimerService");
            tryJoin(given, created, new NativeTimers(NativeGroup.of(created), errors, clock));
        }
    }

    /** False if the service is stopped, and was given no group and timers to start with. */
    private boolean tryJoin(
            @Nullable WorkService given, @Nullable WorkContractGroup created, @Nullable NativeTimers createdTimers) {
        synchronized (lock) {
            if (given != null && !loaded) {
                throw new IllegalStateException("the TimerService must be loaded before it gets a WorkService");
            }
            WorkService target = given != null ? given : workers;
            if (target == null) {
                return true;
            }
            if (group != null) {
                target.addWorkContractGroup(group);
            } else if (created != null) {
                target.addWorkContractGroup(created);
                group = created;
                timers = createdTimers;
            } else {
                return false;
            }
            workers = target;
            return true;
        }
    }

    /** Cancels every timer, removes the group, and awaits running timers unless called from one. */
    @Override
    public void stop() {
        requireStoppable();
        leave();
    }

    private void requireStoppable() {
        Ownership.requireUnclaimed(this, "stopped or closed");
        Native.requireStack(); // or the group could be forgotten, and not closed
    }

    private void leave() {
        WorkContractGroup leaving;
        synchronized (lock) {
            NativeTimers current = timers;
            if (current != null) {
                current.close();
            }
            leaving = group;
            group = null;
            timers = null;
        }
        if (leaving != null) {
            leaving.close();
        }
    }

    /** Stops, and forgets the work service. */
    @Override
    public void unload() {
        requireStoppable();
        synchronized (lock) {
            loaded = false;
            workers = null;
        }
        leave();
    }

    /** Does what {@link #unload()} does. Closing again is harmless. Like that and {@link #stop()}, it throws {@link
     * IllegalStateException} for a pool's timers. */
    @Override
    public void close() {
        unload();
    }

    /** Returns {@code com.entropy.core.timers}. */
    @Override
    public String id() {
        return "com.entropy.core.timers";
    }

    @Override
    public String name() {
        return "TimerService";
    }

    @Override
    public List<Class<? extends EntropyService>> dependsOnTypes() {
        return List.of(WorkService.class);
    }

    @Override
    public List<String> dependsOn() {
        return List.of("com.entropy.core.work");
    }

    /** Collects the settings of a {@link TimerService}. Not thread-safe. */
    public static final class Builder {
        private int groupSize = 1024;
        private @Nullable LongSupplier clock;
        private @Nullable WorkService workService;

        private Builder() {}

        /**
         * Has {@link #build()} load the service and give it this work service, so that it is ready for use.
         *
         * @param workService whose workers and pump run the timers
         * @return this builder
         */
        public Builder workService(WorkService workService) {
            this.workService = Objects.requireNonNull(workService, "workService");
            return this;
        }

        /**
         * Sets the number of slots for timers that are due and have not started. More queue up, so this does not limit
         * the timers.
         *
         * @param size the number; the default is 1,024
         * @return this builder
         * @throws IllegalArgumentException unless it is between 1 and {@link WorkContractGroup#MAX_CAPACITY}
         */
        public Builder workContractGroupSize(int size) {
            groupSize = Arguments.inRange(size, 1, WorkContractGroup.MAX_CAPACITY, "size");
            return this;
        }

        /**
         * Replaces the system's clock. Timers then become due only in {@link TimerService#processReadyTimers()}, so a
         * test or a simulation decides how time passes.
         *
         * @param nanoTime gives nanoseconds from any origin, as {@link System#nanoTime()} does, on any thread
         * @return this builder
         */
        public Builder clock(LongSupplier nanoTime) {
            clock = Objects.requireNonNull(nanoTime, "nanoTime");
            return this;
        }

        /**
         * {@return a new service}
         *
         * @throws IllegalStateException if the work service is closed
         */
        public TimerService build() {
            TimerService built = new TimerService(this);
            if (workService != null) {
                built.load();
                built.setWorkService(workService);
            }
            return built;
        }
    }
}
