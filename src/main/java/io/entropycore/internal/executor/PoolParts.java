package io.entropycore.internal.executor;

import io.entropycore.concurrency.Priority;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.concurrency.WorkStatistics;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Ownership;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.timer.NativeTimers;
import io.entropycore.internal.timer.TimerEntry;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.timer.TimerService;
import java.lang.Thread.UncaughtExceptionHandler;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The groups, timers and files that a pool makes on its own workers. The pool's lock guards making them.
 * Timers and files run in the normal group.
 */
final class PoolParts {
    private static final int GROUP_CAPACITY = 1 << 14;
    private static final long FIRST_PAUSE_NANOS = 100_000;
    private static final long LONGEST_PAUSE_NANOS = 20_000_000;

    private final String poolName;
    private final WorkService workers;
    private final @Nullable UncaughtExceptionHandler errorHandler;
    private final List<WorkContractGroup> groups = new CopyOnWriteArrayList<>();
    private final @Nullable WorkContractGroup[] byPriority = new WorkContractGroup[Priority.values().length];
    private volatile @Nullable TimerService timerService;
    private volatile @Nullable NativeTimers timers;
    private volatile @Nullable VirtualFileSystem files;
    private volatile boolean isAbandoned; // nothing more starts; written under this object's monitor

    PoolParts(String poolName, WorkService workers, @Nullable UncaughtExceptionHandler errorHandler) {
        this.poolName = poolName;
        this.workers = workers;
        this.errorHandler = errorHandler;
    }

    WorkContractGroup group(Priority priority) {
        WorkContractGroup group = byPriority[priority.ordinal()];
        if (group == null) {
            String name = poolName + "-" + priority.name().toLowerCase(Locale.ROOT);
            group = new WorkContractGroup(GROUP_CAPACITY, name);
            group.setErrorHandler(errorHandler);
            workers.addWorkContractGroup(group, priority);
            groups.add(Ownership.claim(group, poolName));
            byPriority[priority.ordinal()] = group;
        }
        return group;
    }

    TimerService timers() {
        if (timerService == null) {
            TimerService made = new TimerService();
            made.setErrorHandler(errorHandler);
            timers = NativeTimers.attach(made, NativeGroup.of(group(Priority.NORMAL)));
            timerService = Ownership.claim(made, poolName);
        }
        return timerService;
    }

    VirtualFileSystem files() {
        if (files == null) {
            files = Ownership.claim(new VirtualFileSystem(group(Priority.NORMAL)), poolName);
        }
        return files;
    }

    WorkStatistics addStatisticsTo(WorkStatistics own) {
        WorkStatistics sum = own;
        for (WorkContractGroup group : groups) {
            WorkStatistics part = group.statistics();
            sum = new WorkStatistics(
                    sum.queued() + part.queued(),
                    sum.running() + part.running(),
                    sum.completed() + part.completed(),
                    sum.failed() + part.failed(),
                    sum.workerSleeps());
        }
        return sum;
    }

    /** Refuses new work, except from the pool's own, and lets all that was accepted run. */
    void shutdown() {
        for (WorkContractGroup group : groups) {
            NativeGroup.of(group).refuseOutsiders();
            resumeUnlessAbandoned(group);
        }
        if (timers != null) {
            timers.endRepeats();
        }
    }

    // A stopped group counts as idle, and would lose what it has accepted.
    private synchronized void resumeUnlessAbandoned(WorkContractGroup group) {
        if (!isAbandoned) {
            group.resume();
        }
    }

    /** After {@link #shutdown()}: starts nothing more, and adds the posted and delayed tasks to a list. */
    synchronized void abandon(List<Runnable> unstarted) {
        if (isAbandoned) {
            return;
        }
        isAbandoned = true;
        for (WorkContractGroup group : groups) {
            unstarted.addAll(NativeGroup.of(group).stopAndTakeWaiting());
        }
        if (timers != null) {
            for (TimerEntry entry : timers.entries()) {
                Runnable task = entry.task();
                if (task != null && timers.cancelIfPending(entry)) {
                    unstarted.add(task);
                }
            }
        }
    }

    boolean isAbandoned() {
        return isAbandoned;
    }

    boolean needsPump() {
        for (WorkContractGroup group : groups) {
            if (lacksPump(group)) {
                return true;
            }
        }
        return false;
    }

    private static boolean lacksPump(WorkContractGroup group) {
        return group.hasMainThreadWork() && !NativeGroup.of(group).isPumpedElsewhere();
    }

    /** Runs what waits in the main-thread lanes, unless another thread pumps them. */
    void pumpIfNobodyElseDoes() {
        for (WorkContractGroup group : groups) {
            if (lacksPump(group)) {
                group.executeAllMainThreadWork();
            }
        }
    }

    /** After {@link #shutdown()}: waits until these parts and the pool's own work have finished, and closes them. */
    void finish(NativeGroup own, BooleanSupplier hasDelayedTasks) {
        while (true) {
            try {
                tryToFinish(own, hasDelayedTasks);
                return;
            } catch (InterruptedException | OutOfMemoryError e) {
                LockSupport.parkNanos(this, LONGEST_PAUSE_NANOS); // every step may be taken again
            }
        }
    }

    // These steps use no stream or lambda: a class that is first used in a full heap stays unusable.
    private void tryToFinish(NativeGroup own, BooleanSupplier hasDelayedTasks) throws InterruptedException {
        awaitRest(own, hasDelayedTasks);
        if (files != null) {
            Ownership.release(files);
            files.close();
            awaitRest(own, hasDelayedTasks);
        }
        // A poster may have passed its check before the shutdown.
        for (WorkContractGroup group : groups) {
            NativeGroup.of(group).seal();
        }
        awaitRest(own, hasDelayedTasks);
        closeAll();
        own.awaitIdle(NativeWait.FOREVER);
    }

    private void closeAll() {
        // Not held while closing, which waits for tasks that may call shutdownNow.
        synchronized (this) {
            isAbandoned = true;
        }
        // All drop their work before any is awaited, as a running task may wait for a node that will never start.
        for (WorkContractGroup group : groups) {
            NativeGroup.of(group).beginClose();
        }
        if (timerService != null) {
            Ownership.release(timerService);
            timerService.close();
        }
        for (WorkContractGroup group : groups) {
            Ownership.release(group);
            group.close();
        }
        // The last of the pool's work may have made it.
        if (files != null) {
            Ownership.release(files);
            files.close();
        }
    }

    // Work can pass from one part to another between two looks, but not without a task ending.
    private void awaitRest(NativeGroup own, BooleanSupplier hasDelayedTasks) throws InterruptedException {
        for (long pause = FIRST_PAUSE_NANOS; !isAbandoned; pause = Math.min(2 * pause, LONGEST_PAUSE_NANOS)) {
            long endedBefore = tasksEnded(own);
            boolean isAtRest = own.awaitIdle(pause) && !hasWorkOutsideGroups(hasDelayedTasks);
            for (WorkContractGroup group : groups) {
                resumeUnlessAbandoned(group);
                isAtRest &= NativeGroup.of(group).awaitIdle(pause);
            }
            if (hasWorkOutsideGroups(hasDelayedTasks)) {
                LockSupport.parkNanos(this, pause);
            } else if (isAtRest && tasksEnded(own) == endedBefore) {
                return;
            }
        }
    }

    private boolean hasWorkOutsideGroups(BooleanSupplier hasDelayedTasks) {
        boolean hasSome = hasDelayedTasks.getAsBoolean() || (timers != null && timers.activeCount() != 0);
        for (WorkContractGroup group : groups) {
            hasSome |= NativeGroup.of(group).hasUnfinishedParts();
        }
        return hasSome;
    }

    private long tasksEnded(NativeGroup own) {
        long sum = own.completed();
        for (WorkContractGroup group : groups) {
            sum += NativeGroup.of(group).completed();
        }
        return sum;
    }
}
