package io.entropycore.internal.executor;

import io.entropycore.internal.monitor.TaskWrapper;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Counts the places in a bounded pool's queue. A task holds one from when it is accepted until it starts. */
public final class QueueBound {
    /** The public FullQueuePolicy, whose constants have the same names. */
    public enum WhenFull {
        REJECT,
        BLOCK,
        CALLER_RUNS
    }

    private final int places;
    private final WhenFull whenFull;
    private final Semaphore room;

    public QueueBound(int places, WhenFull whenFull) {
        this.places = places;
        this.whenFull = whenFull;
        room = new Semaphore(Math.min(places, Integer.MAX_VALUE - 1)); // leaves a permit for wakeBlocked()
    }

    /** Takes a place, or returns false if the caller must run the task itself. */
    boolean enter(PoolCore pool) {
        if (room.tryAcquire()) {
            return true;
        }
        if (whenFull == WhenFull.REJECT) {
            throw new RejectedExecutionException(
                    "the queue of pool '" + pool.name() + "' is full, with " + places + " tasks");
        }
        if (whenFull == WhenFull.CALLER_RUNS || pool.isOwnWorker()) {
            return false;
        }
        try {
            room.acquire();
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new RejectedExecutionException("interrupted while waiting for room in pool '" + pool.name() + "'", e);
        }
    }

    int freePlaces() {
        return room.availablePermits();
    }

    void leave() {
        room.release();
    }

    /** Called once, at shutdown. Each waiter is then refused and leaves, which wakes the next. */
    void wakeBlocked() {
        room.release();
    }

    /** Returns a task that gives up its place when it starts. */
    Runnable holdingPlace(Runnable task) {
        return new Holder(task);
    }

    /** Undoes {@link #holdingPlace}, and leaves other tasks as they are. */
    static Runnable original(Runnable task) {
        return task instanceof Holder holder ? holder.task : task;
    }

    /** A future only for monitoring, which learns from it of a failure that the task's own future swallowed. */
    private final class Holder extends CompletableFuture<@Nullable Void>
            implements Runnable, TaskWrapper<@Nullable Void> {
        private final Runnable task;

        Holder(Runnable task) {
            this.task = task;
        }

        @Override
        public void run() {
            leave();
            task.run();
            if (task instanceof TaskWrapper<?> wrapper && wrapper.state() == State.FAILED) {
                completeExceptionally(wrapper.exceptionNow());
            }
        }

        @Override
        public Class<?> taskClass() {
            return task instanceof TaskWrapper<?> wrapper ? wrapper.taskClass() : task.getClass();
        }
    }
}
