package io.entropycore.internal.executor;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A pool's {@code invokeAny}. The inherited one waits on a lock's condition, which breaks if the wait ends in a
 * {@link StackOverflowError}, as it can when a virtual thread with a nearly full stack resumes.
 */
public final class FirstSuccess {
    private FirstSuccess() {}

    /** Returns the future of a task that succeeded, or null after the timeout. Either way it cancels the others. */
    public static <T extends @Nullable Object> @Nullable Future<T> among(
            Collection<? extends Callable<T>> tasks, AbstractExecutorService pool, long timeoutNanos)
            throws InterruptedException, ExecutionException {
        long start = System.nanoTime();
        List<Callable<T>> candidates = List.copyOf(tasks);
        if (candidates.isEmpty()) {
            throw new IllegalArgumentException("invokeAny needs at least one task");
        }
        ExecutorCompletionService<T> ended = new ExecutorCompletionService<>(pool, new LinkedTransferQueue<>());
        List<Future<T>> submitted = new ArrayList<>(candidates.size());
        try {
            for (int failures = 0; ; ) {
                Future<T> next = ended.poll();
                if (next == null && submitted.size() < candidates.size()) {
                    submitted.add(ended.submit(candidates.get(submitted.size())));
                    continue;
                }
                if (next == null) {
                    // Only an untimed wait lets a ForkJoinPool make up for the worker that it blocks.
                    next = timeoutNanos == Long.MAX_VALUE
                            ? ended.take()
                            : ended.poll(timeoutNanos - (System.nanoTime() - start), TimeUnit.NANOSECONDS);
                }
                if (next == null || next.state() == Future.State.SUCCESS) {
                    return next;
                }
                if (++failures == candidates.size()) {
                    throw new ExecutionException(
                            next.state() == Future.State.FAILED
                                    ? next.exceptionNow()
                                    : new CancellationException("the task was cancelled"));
                }
            }
        } finally {
            for (Future<T> future : submitted) {
                future.cancel(true);
            }
        }
    }
}
