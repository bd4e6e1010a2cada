package io.entropycore;

import io.entropycore.concurrency.Priority;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.concurrency.WorkStatistics;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.timer.TimerService;
import java.util.concurrent.ExecutorService;

/**
 * An {@link ExecutorService} with a set number of workers on the native scheduler.
 *
 * <p>Tasks start in the order they were accepted, whichever threads submit them. Workers start as they are needed. An
 * interrupt meant for one task never reaches the next.
 *
 * <p>A pool also makes groups, timers and a file system on its own workers, each on first use. They are the pool's:
 * closing or moving one throws {@link IllegalStateException}. After a shutdown they take new tasks and timers only from
 * the pool's own work, repeating timers end, and the pool terminates once all else has run.
 *
 * <p>Two waits that could never end are cut short. On a pool's only worker, {@code get()} of one of its unfinished
 * futures, {@code invokeAll} and {@code invokeAny} throw {@link IllegalStateException} unless they have a timeout. On
 * any of its workers, {@link #close()} shuts down without waiting.
 *
 * <p>Frameworks may proxy this interface. Do not implement it otherwise: a later release may add methods.
 */
public interface EntropyPool extends ExecutorService {
    /**
     * {@return the pool's group of {@link Priority#NORMAL}, for loops, forks and graphs}
     *
     * @throws IllegalStateException if the pool has been shut down, unless the caller is its own work
     */
    default WorkContractGroup group() {
        return group(Priority.NORMAL);
    }

    /**
     * {@return the pool's group of a priority} The pool's own tasks are {@link Priority#NORMAL}.
     *
     * @param priority the priority
     * @throws IllegalStateException if the pool has been shut down, unless the caller is its own work
     */
    WorkContractGroup group(Priority priority);

    /**
     * {@return the pool's timers, which run in {@link #group()}}
     *
     * @throws IllegalStateException if the pool has been shut down, unless the caller is its own work
     */
    TimerService timers();

    /**
     * {@return the pool's file system, which belongs to {@link #group()}}
     *
     * @throws IllegalStateException if the pool has been shut down, unless the caller is its own work
     */
    VirtualFileSystem files();

    /** {@return the number of workers that was asked for} */
    int getThreadCount();

    /**
     * Changes the number of workers, and returns at once. New ones start if work is waiting. Surplus ones finish their
     * task, uninterrupted, and end.
     *
     * @param threads the number; a scheduled pool also takes 0, for one worker that ends whenever no task is left
     * @throws IllegalArgumentException if it is below that or above {@link WorkService#MAX_THREADS}
     */
    void setThreadCount(int threads);

    /** {@return the number of workers that have started and not ended} */
    int getLiveThreadCount();

    /**
     * {@return how many more tasks fit under {@code maxQueued}, which is 0 after a shutdown} Without a bound it is
     * {@link Integer#MAX_VALUE}.
     */
    int remainingCapacity();

    /** {@return a snapshot of the counts of the pool and its groups, in which a delayed task appears once it is due} */
    WorkStatistics statistics();
}
