package io.entropycore.internal.graph;

import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Makes and reads the public types that stand for a node and for the result of a run. They can extend nothing of this
 * package, and wrapping them would cost each node a second object.
 *
 * @param <N> a node
 * @param <R> the result of a run
 */
public interface GraphTypes<N, R> {
    /** Takes one of the two bodies. */
    N newNode(long id, @Nullable Runnable work, @Nullable Callable<TurnEnd> turn, String name, NodeTraits traits);

    long idOf(N node);

    String nameOf(N node);

    boolean isCleanUp(N node);

    TurnEnd takeTurn(N node) throws Exception;

    // The next four are two fields of a node, which belong to NodeFailures.

    @Nullable
    Throwable thrownBy(N node);

    void setThrown(N node, @Nullable Throwable thrown);

    @Nullable
    N nextFailed(N node);

    void setNextFailed(N node, @Nullable N next);

    R newResult(boolean allCompleted, int completed, int failed, int dropped, Map<N, Throwable> failures);

    int completedCountOf(R result);

    /** Returns what the run's future fails with, or null if it succeeds. */
    @Nullable
    Throwable failureOf(R result);
}
