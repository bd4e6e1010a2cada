package io.entropycore.internal.graph;

import io.entropycore.internal.Native;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.graph_h;
import io.entropycore.internal.bindings.host_graph_h;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;

/**
 * Frees the native graph once its owner has been collected.
 *
 * <p>An unfinished graph is collected together with its group, and their cleaners run in either order. Each contract
 * keeps the native graph alive until that hears of its end, so this passes the word on in the owner's place.
 */
final class GraphRemains implements Receiver {
    private final long address;
    private final long key;
    private boolean isFreed; // guarded by this object's monitor

    private GraphRemains(long address, long key) {
        this.address = address;
        this.key = key;
    }

    static void freeAfter(Receiver owner, long key, MemorySegment graph) {
        GraphRemains remains = new GraphRemains(graph.address(), key);
        Native.releaseAfter(owner, graph, remains::free);
        Upcalls.setHeir(key, remains);
        Reference.reachabilityFence(owner);
    }

    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_graph_h.ENTROPY_GRAPH_CONTRACT() && b != 0) {
            synchronized (this) {
                if (!isFreed) {
                    GraphCalls.drop(address, a);
                }
            }
        }
        return 0;
    }

    private void free(MemorySegment graph) {
        GraphCalls.close(address);
        if (!GraphCalls.isIdle(address)) {
            // A contract that has been selected ends with its group. So try again after the next collection.
            Native.releaseAfter(new Object(), graph, this::free);
            return;
        }
        synchronized (this) {
            isFreed = true;
        }
        Upcalls.unregister(key);
        graph_h.entropy_graph_destroy(graph);
    }
}
