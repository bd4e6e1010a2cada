package io.entropycore.internal.graph;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_graph_h;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongFunction;

/** The questions about a graph that change nothing. */
public final class GraphQueries {
    private GraphQueries() {}

    /** Gives {@code read} the address of a {@link GraphSummary} of this moment. */
    public static <T> T summarise(NativeGraph<?, ?> graph, LongFunction<T> read) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment summary = GraphSummary.allocate(arena);
            graph.call(pointer -> host_graph_h.entropy_graph_summarise(pointer, summary));
            return read.apply(summary.address());
        }
    }

    /** Returns the state as the core numbers it, or -1 for a node that is not in the graph. */
    public static int stateOf(NativeGraph<?, ?> graph, long node) {
        return (int) graph.call(pointer -> host_graph_h.entropy_graph_node_state(pointer, node)) - 1;
    }

    /** Returns how a node ended as the core numbers it, or -1 if it has not or is not in the graph. */
    public static int resultOf(NativeGraph<?, ?> graph, long node) {
        return (int) graph.call(pointer -> host_graph_h.entropy_graph_node_result(pointer, node)) - 1;
    }

    public static <N> List<N> childrenOf(NativeGraph<N, ?> graph, long node) {
        synchronized (graph) {
            try (Arena arena = Arena.ofConfined()) {
                // Children are only ever added at the end, so those counted first are still a true answer.
                int count = (int) graph.call(
                        pointer -> host_graph_h.entropy_graph_children(pointer, node, MemorySegment.NULL, 0));
                MemorySegment indices = arena.allocate(JAVA_INT, count);
                graph.call(pointer -> host_graph_h.entropy_graph_children(pointer, node, indices, count));
                return Arrays.stream(indices.toArray(JAVA_INT))
                        .mapToObj(index -> requireNonNull(graph.nodeAt(index)))
                        .toList();
            }
        }
    }

    public static <N> String export(NativeGraph<N, ?> graph, boolean asMermaid) {
        synchronized (graph) {
            graph.requireOpen();
            ByteArrayOutputStream names = new ByteArrayOutputStream();
            int[] lengths = new int[graph.nodeCount()];
            for (int i = 0; i < lengths.length; i++) {
                byte[] name =
                        graph.types.nameOf(requireNonNull(graph.nodeAt(i))).getBytes(UTF_8);
                names.writeBytes(name);
                lengths[i] = name.length;
            }
            try (Arena arena = Arena.ofConfined()) {
                return Native.takeString(host_graph_h.entropy_graph_export(
                        MemorySegment.ofAddress(graph.address),
                        asMermaid ? 1 : 0,
                        arena.allocateFrom(JAVA_BYTE, names.toByteArray()),
                        arena.allocateFrom(JAVA_INT, lengths),
                        lengths.length));
            } finally {
                Reference.reachabilityFence(graph);
            }
        }
    }
}
