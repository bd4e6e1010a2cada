package io.entropycore.graph;

import io.entropycore.internal.bindings.host_graph_h;
import io.entropycore.internal.loader.NativeLibrary;
import java.lang.foreign.MemorySegment;

/** The downcalls that each node makes, from entropy/host/graph.h, which documents them. */
final class GraphCalls {
    private static final MemorySegment TRY_ADD_NODE = host_graph_h.entropy_graph_try_add_node$address();
    private static final MemorySegment TRY_COMPLETE = host_graph_h.entropy_graph_try_complete$address();
    private static final MemorySegment FINISH = host_graph_h.entropy_graph_finish$address();
    private static final MemorySegment CARRY_ON = host_graph_h.entropy_graph_carry_on$address();

    private GraphCalls() {}

    /** Has the class initialised now, rather than when a node ends. */
    static void initialise() {}

    static boolean tryAddNode(long graph, long firstParent, long secondParent) {
        return NativeLibrary.callCritical(TRY_ADD_NODE, graph, firstParent, secondParent, 0) != 0;
    }

    /** Finishes a node, and returns the index of the next one to run or -1. It allocates nothing, as the node may have filled the heap. */
    static int finish(long graph, int node, int outcome, long delayNanos, int turnsTaken) {
        long result = outcome == host_graph_h.ENTROPY_GRAPH_COMPLETE()
                ? NativeLibrary.callCritical(TRY_COMPLETE, graph, node, turnsTaken, 0)
                : host_graph_h.ENTROPY_GRAPH_NOT_FINISHED();
        if (result >= 0) {
            return (int) result;
        }
        if (result != host_graph_h.ENTROPY_GRAPH_NOT_FINISHED()) {
            return (int) NativeLibrary.call(CARRY_ON, graph, result, 0, 0);
        }
        long turnsAndOutcome = (long) turnsTaken * host_graph_h.ENTROPY_GRAPH_OUTCOMES() + outcome;
        return (int) NativeLibrary.call(FINISH, graph, node, turnsAndOutcome, delayNanos);
    }
}
