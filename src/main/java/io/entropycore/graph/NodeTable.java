package io.entropycore.graph;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A graph's nodes by native index, between two clears. Writers exclude one another. A reader needs no lock for an index
 * that the native graph gave it, since each node is stored before the native graph hears of it.
 */
final class NodeTable {
    // Growing is cheap, and a wild hint must not cost each graph megabytes of heap.
    private static final int MOST_RESERVED = 1 << 12;

    private final long firstId;
    private volatile @Nullable NodeHandle[] nodes;
    private int size;

    NodeTable(long firstId, int capacity) {
        this.firstId = firstId;
        nodes = new NodeHandle[Math.clamp(capacity, 1, MOST_RESERVED)];
    }

    long nextId() {
        return firstId + size;
    }

    int size() {
        return size;
    }

    void add(NodeHandle node) {
        if (size == nodes.length) {
            nodes = Arrays.copyOf(nodes, (int) Math.min(2L * size, Integer.MAX_VALUE));
        }
        nodes[size++] = node;
    }

    void removeLast() {
        nodes[--size] = null;
    }

    @Nullable
    NodeHandle at(int index) {
        @Nullable NodeHandle[] current = nodes;
        return index < current.length ? current[index] : null;
    }
}
