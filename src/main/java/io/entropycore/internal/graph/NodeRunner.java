package io.entropycore.internal.graph;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.bindings.host_graph_h;
import io.entropycore.internal.monitor.Span;
import io.entropycore.internal.monitor.Watchers;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;

/** Runs the Java bodies of a graph's nodes. It takes no lock and, apart from them, can do without the heap. */
final class NodeRunner<N> {
    private static final int MORE_THAN_ANY_CHAIN = 1 << 16;

    private final NativeGraph<N, ?> owner;
    private final GraphTypes<N, ?> types;
    private final long graph;
    // A canceller sets this and then looks for threads. A thread enters and then looks at this.
    private volatile boolean interrupting;

    NodeRunner(NativeGraph<N, ?> owner, long graph) {
        this.owner = owner;
        types = owner.types;
        this.graph = graph;
    }

    /** Loads what a turn needs, which a full heap would prevent. */
    static void rehearse() {
        Span.end(null, null);
        Watchers.sign();
        NodeThread.current().exit();
        requireNonNull(List.of(
                TurnEnd.COMPLETE, InterruptedException.class, CancellationException.class, CompletionException.class));
    }

    /** For a cancelled run that cannot end meanwhile. */
    void interruptRunningNodes() {
        interrupting = true;
        NodeThread.interruptAllIn(graph);
    }

    boolean isInterrupting() {
        return interrupting;
    }

    void forgetRun() {
        interrupting = false;
    }

    /** Runs a contract's node, and those that the core chains to it. */
    void runContract(long argument) {
        NodeThread thread = NodeThread.current();
        long first = GraphCalls.begin(graph, argument);
        int turns = (int) (first >> 32);
        boolean onWaiter = turns > 0;
        boolean entered = false;
        for (int index = (int) first; index >= 0; ) {
            N node = owner.nodeAt(index);
            if (!entered && node != null && !types.isCleanUp(node)) {
                thread.enter(graph);
                if (interrupting) {
                    thread.interruptIfIn(graph);
                }
            }
            // A node is missing once the graph is closed.
            TurnEnd result = node == null ? TurnEnd.COMPLETE : takeTurn(node, thread, onWaiter);
            // A waiter's interrupt is for its wait, to which it must go back.
            turns = onWaiter && Thread.currentThread().isInterrupted() ? MORE_THAN_ANY_CHAIN : turns + 1;
            long next = result == TurnEnd.COMPLETE
                    ? GraphCalls.tryComplete(graph, index, turns)
                    : host_graph_h.ENTROPY_GRAPH_NOT_FINISHED();
            // The quick way leads from one ordinary node to the next. Any other may run handlers and dependents.
            entered = next >= 0;
            if (!entered) {
                thread.exit();
                next = finish(index, result, turns, next);
            }
            index = (int) next;
            if (index >= 0 && !onWaiter) {
                // An interrupt meant for one task must not reach the next.
                thread.forgetOtherInterrupts();
            }
        }
    }

    private int finish(int index, TurnEnd result, int turns, long successors) {
        if (successors != host_graph_h.ENTROPY_GRAPH_NOT_FINISHED()) {
            return GraphCalls.carryOn(graph, successors);
        }
        int next = GraphCalls.finish(graph, index, result.outcome, result.delayNanos, turns);
        if (result.awaited != null) {
            result.awaited.listen();
        }
        return next;
    }

    private TurnEnd takeTurn(N node, NodeThread thread, boolean onWaiter) {
        Span span = Span.ofNode(node);
        try {
            TurnEnd result = types.takeTurn(node);
            Span.end(span, null);
            return result;
        } catch (Throwable thrown) {
            Span.end(span, thrown);
            if (thread.exit() || (thrown instanceof CancellationException && !types.isCleanUp(node) && isCancelled())) {
                return TurnEnd.STOPPED;
            }
            if (onWaiter && thrown instanceof InterruptedException) {
                // The interrupt was for the wait that is running this node.
                Thread.currentThread().interrupt();
            }
            owner.failures().add(node, thrown);
            return TurnEnd.FAILED;
        }
    }

    private boolean isCancelled() {
        return GraphCalls.isCancelled(graph) > 0;
    }
}
