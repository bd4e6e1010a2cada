package io.entropycore.graph;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;

/** What Java keeps of a graph between two resets: the future and the exceptions. */
final class Run {
    final CompletableFuture<WaitResult> future = new CompletableFuture<>();
    volatile boolean started;
    /** The native epoch whose end completes the future; 0 until the graph is executed. */
    volatile long epoch;

    private final Map<NodeHandle, Throwable> failures = new LinkedHashMap<>(); // guarded by this object's monitor

    synchronized void recordFailure(NodeHandle node, Throwable failure) {
        failures.put(node, failure);
    }

    synchronized Optional<Throwable> failureOf(NodeHandle node) {
        return Optional.ofNullable(failures.get(node));
    }

    /**
     * Describes the end of an epoch, and completes the future if it was waiting for that one. Waiters call this as well
     * as the thread that ended it, so the future is done by the time any of them returns.
     */
    WaitResult end(Summary summary) {
        WaitResult result = resultOf(summary);
        if (epoch == 0 || summary.epoch() != epoch) {
            return result;
        }
        if (result.allCompleted()) {
            future.complete(result);
        } else if (result.failures().isEmpty()) {
            future.completeExceptionally(new RejectedExecutionException(result.droppedCount()
                    + " of the graph's nodes were dropped: too many were queued, or their group was closed"));
        } else {
            future.completeExceptionally(result.failures().values().iterator().next());
        }
        return result;
    }

    private synchronized WaitResult resultOf(Summary summary) {
        int completed = summary.count(NodeState.COMPLETED);
        return new WaitResult(
                completed == summary.total(), completed, summary.count(NodeState.FAILED), summary.dropped(), failures);
    }
}
