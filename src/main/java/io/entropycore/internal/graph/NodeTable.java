package io.entropycore.internal.graph;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A graph's nodes by native index, between two clears. Writers exclude one another. A reader needs no lock for an index
 * that the native graph gave it, since each node is stored before the native graph hears of it.
 */
final class NodeTable<N> {
    // Growing is cheap, and a wild hint must not cost each graph megabytes of heap.
    private static final int MOST_RESERVED = 1 << 12;

    private final long firstId;
    private volatile @Nullable Object[] nodes;
    private int size;
    private final List<NodeValue<N, ?>> values = new ArrayList<>();

    NodeTable(long firstId, int capacity) {
        this.firstId = firstId;
        nodes = new Object[Math.clamp(capacity, 1, MOST_RESERVED)];
    }

    long nextId() {
        return firstId + size;
    }

    int size() {
        return size;
    }

    void add(N node, @Nullable NodeValue<N, ?> value) {
        if (size == nodes.length) {
            nodes = Arrays.copyOf(nodes, (int) Math.min(2L * size, Integer.MAX_VALUE));
        }
        if (value != null) {
            value.bind(node);
            values.add(value);
        }
        nodes[size++] = node;
    }

    void removeLast(@Nullable NodeValue<N, ?> value) {
        nodes[--size] = null;
        if (value != null) {
            values.removeLast();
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
