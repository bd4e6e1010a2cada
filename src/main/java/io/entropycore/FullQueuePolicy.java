package io.entropycore;

import java.util.concurrent.RejectedExecutionException;

/** What a pool with a {@linkplain EntropyExecutors.Builder#maxQueued bound} does with a task that does not fit. */
public enum FullQueuePolicy {
    /** Throws {@link RejectedExecutionException}. */
    REJECT,

    /** Runs the task on the thread that submits it, ahead of those that wait. */
    CALLER_RUNS,

    /**
     * Waits for room. A shutdown or an interrupt, which is kept, ends the wait with {@link
     * RejectedExecutionException}. One of the pool's own workers runs the task instead, as it might wait for ever.
     */
    BLOCK
}
