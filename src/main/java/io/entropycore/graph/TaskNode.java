package io.entropycore.graph;

import io.entropycore.internal.graph.NativeGraph;
import io.entropycore.internal.graph.NodeValue;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * A node of a {@link WorkGraph} that gives a value in each run. Pass it to a later node as an input, or read it with
 * {@link #result}. Thread-safe.
 *
 * @param <T> the type of the value, which may be null
 */
public final class TaskNode<T extends @Nullable Object> {
    final NodeValue<NodeHandle, T> value = new NodeValue<>();
    private final NativeGraph<?, ?> graph;

    TaskNode(NativeGraph<?, ?> graph) {
        this.graph = graph;
    }

    /** {@return the node, for dependencies on plain nodes and for the graph's queries} */
    public NodeHandle handle() {
        return value.node();
    }

    /**
     * Reads the value of this run, without waiting. It stays until the graph is reset or cleared, even if it is closed.
     *
     * @return the value
     * @throws CancellationException if the node was cancelled or dropped
     * @throws IllegalStateException if it has not ended, or has failed; the cause is then what it threw
     */
    @SuppressWarnings({"unchecked", "NullAway"})
    public T result() {
        Object seen = value.peek();
        if (seen == NodeValue.NONE) {
            RuntimeException why = whyNoValue();
            seen = value.peek(); // it may have completed meanwhile
            if (seen == NodeValue.NONE) {
                throw why;
            }
        }
        return (T) seen;
    }

    /** Only a clean-up node can start while an input has no value. */
    @SuppressWarnings({"unchecked", "NullAway"})
    T asInput() {
        Object seen = value.peek();
        return seen == NodeValue.NONE ? null : (T) seen;
    }

    @Override
    public String toString() {
        return handle().toString();
    }

    private IllegalStateException whyNoValue() {
        NodeHandle node = handle();
        String prefix = "'" + node + "' has no result: ";
        Throwable failure = node.failure;
        if (failure != null) {
            return new IllegalStateException(
                    prefix + "it failed with " + failure.getClass().getName(), failure);
        }
        if (graph.isClosed()) {
            return new IllegalStateException(prefix + "its graph is closed");
        }
        NodeState state = PublicGraphTypes.stateOf(graph, node).orElse(null);
        if (state != NodeState.CANCELLED) {
            return new IllegalStateException(
                    prefix + (state == null ? "its graph was cleared" : "it has not ended, and is " + state));
        }
        if (PublicGraphTypes.resultOf(graph, node).orElse(null) == ExecutionResult.SKIPPED) {
            return new CancellationException(prefix + "it was dropped");
        }
        return new CancellationException(
                prefix + (graph.isCancelled() ? "the run was cancelled" : "an ancestor failed or was dropped"));
    }
}
