package io.entropycore.internal.graph;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.entropycore.internal.NativePointer;
import io.entropycore.internal.bindings.host_dag_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.function.ToIntBiFunction;
import java.util.function.ToLongFunction;

/** Owns a native acyclic graph. A node's index is the low half of its id, and 0 is the id of no node. */
public final class NativeDag {
    private final NativePointer dag =
            new NativePointer(this, host_dag_h.entropy_dag_create(), host_dag_h::entropy_dag_destroy);
    private final Object lock;
    private boolean closed;

    /** Every call holds {@code lock}, since the native graph is not thread-safe. */
    public NativeDag(Object lock) {
        this.lock = lock;
    }

    public long addNode() {
        return call(host_dag_h::entropy_dag_add_node);
    }

    public boolean removeNode(long node) {
        return call(p -> host_dag_h.entropy_dag_remove_node(p, node)) != 0;
    }

    public boolean hasNode(long node) {
        return call(p -> host_dag_h.entropy_dag_has_node(p, node)) != 0;
    }

    public void addEdge(long from, long to) {
        call(p -> host_dag_h.entropy_dag_add_edge(p, from, to));
    }

    public boolean removeEdge(long from, long to) {
        return call(p -> host_dag_h.entropy_dag_remove_edge(p, from, to)) != 0;
    }

    public boolean hasEdge(long from, long to) {
        return call(p -> host_dag_h.entropy_dag_has_edge(p, from, to)) != 0;
    }

    public int[] childIndices(long node) {
        return list((p, indices) -> host_dag_h.entropy_dag_children(p, node, indices));
    }

    public int[] parentIndices(long node) {
        return list((p, indices) -> host_dag_h.entropy_dag_parents(p, node, indices));
    }

    public int[] sortedIndices() {
        return list(host_dag_h::entropy_dag_sort);
    }

    public int nodeCount() {
        return (int) call(host_dag_h::entropy_dag_node_count);
    }

    public int edgeCount() {
        return (int) call(host_dag_h::entropy_dag_edge_count);
    }

    public void clear() {
        call(p -> host_dag_h.entropy_dag_clear(p, 0));
    }

    /** Frees the nodes' memory. Closing again does nothing. */
    public void close() {
        synchronized (lock) {
            if (!closed) {
                call(p -> host_dag_h.entropy_dag_clear(p, 1));
                closed = true;
            }
        }
    }

    private int[] list(ToIntBiFunction<MemorySegment, MemorySegment> query) {
        synchronized (lock) {
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment indices = arena.allocate(JAVA_INT, call(p -> query.applyAsInt(p, MemorySegment.NULL)));
                call(p -> query.applyAsInt(p, indices));
                return indices.toArray(JAVA_INT);
            }
        }
    }

    private long call(ToLongFunction<MemorySegment> function) {
        synchronized (lock) {
            if (closed) {
                throw new IllegalStateException("the graph is closed");
            }
            return dag.call(function);
        }
    }
}
