package io.entropycore.graph;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.graph.GraphQueries;
import io.entropycore.internal.graph.GraphSummary;
import io.entropycore.internal.graph.GraphTypes;
import io.entropycore.internal.graph.NativeGraph;
import io.entropycore.internal.graph.NodeTraits;
import io.entropycore.internal.graph.TurnEnd;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** Converts between this package's types and what the plumbing knows of them. */
final class PublicGraphTypes implements GraphTypes<NodeHandle, WaitResult> {
    static final PublicGraphTypes INSTANCE = new PublicGraphTypes();
    static final List<NodeState> STATES = List.of(NodeState.values());

    private static final List<ExecutionResult> RESULTS = List.of(ExecutionResult.values());

    static {
        NativeGraph.rehearse(INSTANCE);
        requireNonNull(WorkResult.COMPLETE); // or a body might be the first to use it, in a full heap
    }

    private PublicGraphTypes() {}

    static Optional<NodeState> stateOf(NativeGraph<?, ?> graph, NodeHandle node) {
        return constant(STATES, GraphQueries.stateOf(graph, node.id));
    }

    static Optional<ExecutionResult> resultOf(NativeGraph<?, ?> graph, NodeHandle node) {
        return constant(RESULTS, GraphQueries.resultOf(graph, node.id));
    }

    static WorkGraphStats statsOf(long summary) {
        return new WorkGraphStats(
                GraphSummary.total(summary),
                count(summary, NodeState.PENDING),
                count(summary, NodeState.READY),
                count(summary, NodeState.SCHEDULED),
                count(summary, NodeState.EXECUTING),
                count(summary, NodeState.COMPLETED),
                count(summary, NodeState.FAILED),
                count(summary, NodeState.CANCELLED));
    }

    @Override
    public NodeHandle newNode(
            long id, @Nullable Runnable work, @Nullable Callable<TurnEnd> turn, String name, NodeTraits traits) {
        return new NodeHandle(id, work, turn, name, traits);
    }

    @Override
    public long idOf(NodeHandle node) {
        return node.id;
    }

    @Override
    public String nameOf(NodeHandle node) {
        return node.name();
    }

    @Override
    public boolean isCleanUp(NodeHandle node) {
        return node.isCleanUp;
    }

    @Override
    public TurnEnd takeTurn(NodeHandle node) throws Exception {
        return node.takeTurn();
    }

    @Override
    public @Nullable Throwable thrownBy(NodeHandle node) {
        return node.failure;
    }

    @Override
    public void setThrown(NodeHandle node, @Nullable Throwable thrown) {
        node.failure = thrown;
    }

    @Override
    public @Nullable NodeHandle nextFailed(NodeHandle node) {
        return node.nextFailed;
    }

    @Override
    public void setNextFailed(NodeHandle node, @Nullable NodeHandle next) {
        node.nextFailed = next;
    }

    @Override
    public WaitResult newResult(
            boolean allCompleted, int completed, int failed, int dropped, Map<NodeHandle, Throwable> failures) {
        return new WaitResult(allCompleted, completed, failed, dropped, failures);
    }

    @Override
    public int completedCountOf(WaitResult result) {
        return result.completedCount();
    }

    // Without a switch or a string concatenation, which would be linked on first use, perhaps in a full heap.
    @Override
    public @Nullable Throwable failureOf(WaitResult result) {
        if (result.allCompleted()) {
            return null;
        }
        if (!result.failures().isEmpty()) {
            Throwable first = result.failures().values().iterator().next();
            // Unwrapped, it would make a run that failed look cancelled.
            return first instanceof CancellationException ? new CompletionException(first) : first;
        }
        if (result.droppedCount() == 0) {
            return new CancellationException("the run was cancelled");
        }
        return new RejectedExecutionException(Integer.toString(result.droppedCount())
                .concat(" of the graph's nodes were dropped: too many were queued, or their group was closed"));
    }

    @SuppressWarnings("EnumOrdinal") // The constants mirror the native enum.
    private static int count(long summary, NodeState state) {
        return GraphSummary.count(summary, state.ordinal());
    }

    private static <T> Optional<T> constant(List<T> constants, int number) {
        return number < 0 ? Optional.empty() : Optional.of(constants.get(number));
    }
}
