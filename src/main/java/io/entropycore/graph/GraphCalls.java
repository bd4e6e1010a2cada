package io.entropycore.graph;

import io.entropycore.internal.bindings.host_graph_h;
import io.entropycore.internal.loader.NativeLibrary;
import java.lang.foreign.MemorySegment;

/** The critical downcalls of entropy/host/graph.h, which documents them. */
final class GraphCalls {
    private static final MemorySegment TRY_ADD_NODE = host_graph_h.entropy_graph_try_add_node$address();
    private static final MemorySegment TRY_COMPLETE = host_graph_h.entropy_graph_try_complete$address();

    private GraphCalls() {}

    static boolean tryAddNode(long graph, long firstParent, long secondParent) {
        return NativeLibrary.callCritical(TRY_ADD_NODE, graph, firstParent, secondParent, 0) != 0;
    }

    /** Finishes a node, and returns the index of the next one to run or -1. */
    static int finish(long graph, int node, int outcome, long delayNanos, int turnsTaken) {
        long result = outcome == host_graph_h.ENTROPY_GRAPH_COMPLETE()
                ? NativeLibrary.callCritical(TRY_COMPLETE, graph, node, turnsTaken, 0)
                : host_graph_h.ENTROPY_GRAPH_NOT_FINISHED();
        if (result >= 0) {
            return (int) result;
        }
        return result == host_graph_h.ENTROPY_GRAPH_NOT_FINISHED()
                ? host_graph_h.entropy_graph_finish(
                        MemorySegment.ofAddress(graph), node, outcome, delayNanos, turnsTaken)
                : host_graph_h.entropy_graph_carry_on(MemorySegment.ofAddress(graph), result);
    }
}
