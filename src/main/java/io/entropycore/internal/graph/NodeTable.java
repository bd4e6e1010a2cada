package io.entropycore.internal.graph;

import java.util.ArrayList;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A graph's nodes by native index, between two clears. Writers exclude one another. A reader needs no lock for an index
 * that the native graph gave it, since each node is stored before the native graph hears of it.
 */
final class NodeTable<N> {
    // Growing is cheap, and a wild hint must not cost each graph megabytes of heap.
    private static final int MOST_RESERVED = 1 << 12;

    private long firstId;
    private volatile @Nullable Object[] nodes;
    private int size;

    @SuppressWarnings("NonApiType") // for ensureCapacity
    private final ArrayList<NodeValue<N, ?>> values = new ArrayList<>();

    NodeTable(int capacity) {
        nodes = new Object[Math.clamp(capacity, 1, MOST_RESERVED)];
    }

    /** Comes before the first node. */
    NodeTable<N> startingAt(long id) {
        firstId = id;
        return this;
    }

    long nextId() {
        return firstId + size;
    }

    int size() {
        return size;
    }

    /** Stores the next node without counting it. So a refusal needs no undoing, for which the stack may be too short. */
    void offer(N node, @Nullable NodeValue<N, ?> value) {
        if (size == nodes.length) {
            nodes = Arrays.copyOf(nodes, (int) Math.min(2L * size, Integer.MAX_VALUE));
        }
        if (value != null) {
            value.bind(node);
            values.ensureCapacity(values.size() + 1);
        }
        nodes[size] = node;
    }

    /** Counts that node once the native graph, which has checked the stack, has it. Allocates nothing. */
    void accept(@Nullable NodeValue<N, ?> value) {
        size++;
        if (value != null) {
            values.add(value);
        }
    }

    void forgetResults() {
        // An iterator would be garbage in every frame.
        for (int i = 0; i < values.size(); i++) {
            values.get(i).forget();
        }
    }

    @SuppressWarnings("unchecked")
    @Nullable
    N at(int index) {
        @Nullable Object[] current = nodes;
        return index < current.length ? (N) current[index] : null;
    }
}
