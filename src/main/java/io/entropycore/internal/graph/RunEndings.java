package io.entropycore.internal.graph;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.bindings.host_graph_h;
import io.entropycore.internal.concurrency.RelayThread;
import java.lang.foreign.Arena;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Turns the ends of a graph's epochs into results, and completes the futures of its runs. Thread-safe.
 *
 * <p>A future stays listed until it is done, and waiters complete it as well as the thread that ended its run. So it is
 * done by the time any of them returns.
 */
final class RunEndings<N, R> {
    private static final long CLOSED = 0; // in place of a summary
    private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(20);
    private static final long PATIENCE = TimeUnit.SECONDS.toNanos(10);

    /** Apart from the future and used again, since a rerun's garbage is little else than that. */
    private static final class Entry<N, R> {
        @Nullable
        RunFuture<N, R> future;

        long epoch;
        boolean isOverdue; // the run has ended, and there was no memory to say how

        @Nullable
        Entry<N, R> next;
    }

    private final GraphTypes<N, R> types;
    // Guarded by this object's monitor, like the entries.
    private @Nullable Entry<N, R> newest;
    private @Nullable Entry<N, R> spare;
    private volatile R lastSuccess;

    RunEndings(GraphTypes<N, R> types) {
        this.types = types;
        lastSuccess = types.newResult(true, 0, 0, 0, Map.of());
    }

    /** Loads and links what an ending needs, which a full heap would prevent. */
    static <N, R> void rehearse(GraphTypes<N, R> types) {
        GraphSummary.initialise();
        new RunFuture<>(null, new NodeFailures<>(types)).end(types.newResult(false, 0, 0, 1, Map.of()));
        LockSupport.parkNanos(Math.min(0, System.nanoTime()));
    }

    /** Allocates what {@link #expect} needs, while the run can still be refused. */
    synchronized void prepareToExpect() {
        spare = spare == null ? new Entry<>() : spare;
    }

    synchronized void expect(RunFuture<N, R> future, long epoch) {
        Entry<N, R> entry = requireNonNull(spare);
        spare = null;
        entry.future = future;
        entry.epoch = epoch;
        entry.isOverdue = false;
        entry.next = newest;
        newest = entry;
    }

    /** Gives 0 once the future's run has ended. */
    synchronized long epochOf(RunFuture<N, R> future) {
        Entry<N, R> entry = entryOf(future);
        return entry == null ? 0 : entry.epoch;
    }

    synchronized boolean areAllKnown() {
        return newest == null;
    }

    /** For the thread that ended an epoch. */
    void epochEnded(long summary, boolean onWorker) {
        deliver(find(GraphSummary.epoch(summary)), summary, onWorker);
    }

    /** Has another thread complete the future, and so run its callbacks. Returns false if memory is too short. */
    boolean tryToHandOn(long summary, NativeGraph<N, R> graph) {
        RunFuture<N, R> future = find(GraphSummary.epoch(summary));
        try {
            if (future != null) {
                R result = resultOf(summary, future.failures);
                RelayThread.handOn(() -> {
                    try {
                        end(future, result);
                    } catch (OutOfMemoryError full) {
                        markOverdue(future);
                    }
                    graph.letGoIfIdle();
                });
            }
            return true;
        } catch (OutOfMemoryError full) {
            return false;
        }
    }

    /** For the thread that closed the graph during this epoch. */
    void abandon(long epoch) {
        deliver(find(epoch), CLOSED, false);
    }

    /** For a waiter whose epoch has ended. It allocates nothing if every node completed, as in the run before. */
    R resultFor(long graph, long epoch, NodeFailures<N, R> failures) {
        long completed = GraphCalls.result(graph, epoch, 0) - host_graph_h.ENTROPY_GRAPH_ALL_COMPLETED();
        if (completed >= 0) {
            return end(find(epoch), success((int) completed));
        }
        try (Arena arena = Arena.ofConfined()) {
            long summary = GraphSummary.allocate(arena).address();
            GraphCalls.result(graph, epoch, summary);
            return end(GraphSummary.epoch(summary) == epoch ? find(epoch) : null, resultOf(summary, failures));
        }
    }

    // Waits out a full heap. Any thread but a worker may itself be what holds it, so that one gives up in the end.
    private void deliver(@Nullable RunFuture<N, R> future, long summary, boolean onWorker) {
        long start = future == null ? 0 : System.nanoTime();
        while (future != null) {
            try {
                if (summary == CLOSED) {
                    future.abandon();
                    remove(future);
                } else {
                    end(future, resultOf(summary, future.failures));
                }
                break;
            } catch (OutOfMemoryError full) {
                if (!onWorker && System.nanoTime() - start > PATIENCE) {
                    markOverdue(future);
                    return;
                }
                LockSupport.parkNanos(PAUSE);
            }
        }
        for (RunFuture<N, R> late = findOverdue(); late != null; late = findOverdue()) {
            late.completeExceptionally(new OutOfMemoryError("the heap was full when the graph's run ended"));
            remove(late);
        }
    }

    private R end(@Nullable RunFuture<N, R> future, R result) {
        if (future != null) {
            future.end(result);
            remove(future);
        }
        return result;
    }

    R resultOf(long summary, NodeFailures<N, R> failures) {
        int completed = GraphSummary.count(summary, GraphSummary.COMPLETED);
        if (GraphSummary.allCompleted(summary)) {
            return success(completed);
        }
        int failed = GraphSummary.count(summary, GraphSummary.FAILED);
        return types.newResult(
                false, completed, failed, GraphSummary.dropped(summary), failed == 0 ? Map.of() : failures.toMap());
    }

    private R success(int completed) {
        R result = lastSuccess;
        if (types.completedCountOf(result) != completed) {
            result = types.newResult(true, completed, 0, 0, Map.of());
            lastSuccess = result;
        }
        return result;
    }

    private synchronized @Nullable RunFuture<N, R> find(long epoch) {
        Entry<N, R> entry = newest;
        while (entry != null && entry.epoch != epoch) {
            entry = entry.next;
        }
        return entry == null ? null : entry.future;
    }

    private synchronized @Nullable RunFuture<N, R> findOverdue() {
        Entry<N, R> entry = newest;
        while (entry != null && !entry.isOverdue) {
            entry = entry.next;
        }
        return entry == null ? null : entry.future;
    }

    private @Nullable Entry<N, R> entryOf(RunFuture<N, R> future) {
        Entry<N, R> entry = newest;
        while (entry != null && entry.future != future) {
            entry = entry.next;
        }
        return entry;
    }

    private synchronized void markOverdue(RunFuture<N, R> future) {
        Entry<N, R> entry = entryOf(future);
        if (entry != null) {
            entry.isOverdue = true;
        }
    }

    private synchronized void remove(RunFuture<N, R> future) {
        Entry<N, R> entry = entryOf(future);
        if (entry == null) {
            return;
        }
        newest = newest == entry ? entry.next : newest;
        for (Entry<N, R> newer = newest; newer != null; newer = newer.next) {
            newer.next = newer.next == entry ? entry.next : newer.next;
        }
        entry.future = null;
        entry.next = null;
        spare = entry;
    }
}
