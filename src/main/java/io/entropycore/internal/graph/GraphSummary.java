package io.entropycore.internal.graph;

import io.entropycore.internal.bindings.host_graph_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Reads the native graph's counts of one moment, given their address. entropy/host/graph.h has the layout. */
public final class GraphSummary {
    // Two of the states, as the core numbers them.
    static final int COMPLETED = 4;
    static final int FAILED = 5;

    private static final int FIRST_STATE = 3;
    private static final int RUN_CANCELLED = 11;

    private GraphSummary() {}

    /** Has the class loaded now, rather than when a run ends. */
    static void initialise() {}

    static MemorySegment allocate(Arena arena) {
        return arena.allocate((long) host_graph_h.ENTROPY_GRAPH_SUMMARY_LENGTH() * Long.BYTES, Long.BYTES);
    }

    static long epoch(long summary) {
        return GraphCalls.figure(summary, 0);
    }

    public static int total(long summary) {
        return (int) GraphCalls.figure(summary, 1);
    }

    static int dropped(long summary) {
        return (int) GraphCalls.figure(summary, 2);
    }

    public static int count(long summary, int state) {
        return (int) GraphCalls.figure(summary, FIRST_STATE + state);
    }

    static boolean allCompleted(long summary) {
        return count(summary, COMPLETED) == total(summary) && GraphCalls.figure(summary, RUN_CANCELLED) == 0;
    }
}
