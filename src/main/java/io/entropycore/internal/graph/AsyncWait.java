package io.entropycore.internal.graph;

import java.lang.ref.Reference;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ForkJoinPool;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Ends an async node when its stage completes, in one run. The core decides whether that came too late.
 *
 * @param <N> a node
 * @param <T> the type of the node's value
 */
final class AsyncWait<N, T extends @Nullable Object> implements BiConsumer<T, @Nullable Throwable> {
    private final NativeGraph<N, ?> graph;
    private final NodeValue<N, T> result;
    private final CompletionStage<? extends T> stage;
    private final long ticket;

    /** Must be made while the node is running. */
    AsyncWait(NativeGraph<N, ?> graph, NodeValue<N, T> result, CompletionStage<? extends T> stage) {
        this.graph = graph;
        this.result = result;
        this.stage = stage;
        ticket = GraphCalls.ticket(graph.address, (int) graph.types.idOf(result.node()));
        if (stage instanceof RunFuture<?, ?> run) {
            graph.subGraphs.add(run, graph.types.isCleanUp(result.node()));
        }
    }

    /** Called once the core knows that the node awaits. */
    @SuppressWarnings("NullAway") // A failure has no value.
    void listen() {
        try {
            stage.whenComplete(this);
        } catch (Throwable refusal) {
            accept(null, refusal);
        }
    }

    @Override
    public void accept(T value, @Nullable Throwable failure) {
        boolean isInTime;
        try {
            isInTime = GraphCalls.claim(graph.address, ticket);
        } catch (StackOverflowError tooDeep) {
            // The stage would swallow this error, and the node would await for ever.
            ForkJoinPool.commonPool().execute(() -> accept(value, failure));
            return;
        }
        if (isInTime) {
            if (failure == null) {
                result.set(value);
            } else {
                Throwable cause = failure instanceof CompletionException ? failure.getCause() : null;
                graph.failures().add(result.node(), cause != null ? cause : failure);
            }
            GraphCalls.settle(graph.address, ticket, failure != null);
        }
        Reference.reachabilityFence(graph);
    }
}
