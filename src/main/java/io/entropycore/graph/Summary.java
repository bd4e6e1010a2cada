package io.entropycore.graph;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.entropycore.internal.bindings.host_graph_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** A copy of the native graph's counts at one moment, laid out as entropy/host/graph.h says. */
final class Summary {
    private static final long BYTES = (long) host_graph_h.ENTROPY_GRAPH_SUMMARY_LENGTH() * Long.BYTES;
    private static final int FIRST_STATE = 3;

    private final long[] values;

    Summary(MemorySegment summary) {
        values = summary.toArray(JAVA_LONG);
    }

    static MemorySegment allocate(Arena arena) {
        return arena.allocate(BYTES, Long.BYTES);
    }

    @SuppressWarnings("restricted")
    static Summary at(long address) {
        return new Summary(MemorySegment.ofAddress(address).reinterpret(BYTES));
    }

    long epoch() {
        return values[0];
    }

    int total() {
        return (int) values[1];
    }

    int dropped() {
        return (int) values[2];
    }

    @SuppressWarnings("EnumOrdinal") // The constants mirror the native enum.
    int count(NodeState state) {
        return (int) values[FIRST_STATE + state.ordinal()];
    }

    int unfinished() {
        return total() - count(NodeState.COMPLETED) - count(NodeState.FAILED) - count(NodeState.CANCELLED);
    }

    WorkGraphStats stats() {
        return new WorkGraphStats(
                total(),
                count(NodeState.PENDING),
                count(NodeState.READY),
                count(NodeState.SCHEDULED),
                count(NodeState.EXECUTING),
                count(NodeState.COMPLETED),
                count(NodeState.FAILED),
                count(NodeState.CANCELLED));
    }
}
