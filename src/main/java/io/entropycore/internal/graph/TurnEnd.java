package io.entropycore.internal.graph;

import io.entropycore.internal.bindings.host_graph_h;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** How a node's turn ended, as the core is told. */
public final class TurnEnd {
    public static final TurnEnd COMPLETE = new TurnEnd(host_graph_h.ENTROPY_GRAPH_COMPLETE(), 0, null);
    public static final TurnEnd YIELD = new TurnEnd(host_graph_h.ENTROPY_GRAPH_YIELD(), 0, null);

    static final TurnEnd FAILED = new TurnEnd(host_graph_h.ENTROPY_GRAPH_FAIL(), 0, null);
    static final TurnEnd STOPPED = new TurnEnd(host_graph_h.ENTROPY_GRAPH_STOP(), 0, null);

    final int outcome;
    final long delayNanos;
    final @Nullable AsyncWait<?, ?> awaited;

    private TurnEnd(int outcome, long delayNanos, @Nullable AsyncWait<?, ?> awaited) {
        this.outcome = outcome;
        this.delayNanos = delayNanos;
        this.awaited = awaited;
    }

    public static TurnEnd yieldingFor(long delayNanos) {
        return new TurnEnd(host_graph_h.ENTROPY_GRAPH_YIELD_FOR(), delayNanos, null);
    }

    /** Must be called while the node is running. */
    public static <N, T extends @Nullable Object> TurnEnd awaiting(
            NativeGraph<N, ?> graph, NodeValue<N, T> value, CompletionStage<? extends T> stage) {
        return new TurnEnd(host_graph_h.ENTROPY_GRAPH_AWAIT(), 0, new AsyncWait<>(graph, value, stage));
    }

    @Override
    public String toString() {
        if (outcome == host_graph_h.ENTROPY_GRAPH_YIELD_FOR()) {
            return "YIELD for " + Duration.ofNanos(delayNanos);
        }
        return outcome == YIELD.outcome ? "YIELD" : "COMPLETE";
    }
}
