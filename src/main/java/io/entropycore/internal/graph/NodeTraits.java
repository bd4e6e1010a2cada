package io.entropycore.internal.graph;

import io.entropycore.internal.NativePointer;
import io.entropycore.internal.bindings.host_graph_h;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** All that the native graph knows of a node, besides its parents. */
public record NodeTraits(
        boolean onMainThread, @Nullable NativePointer limit, boolean isCleanUp, boolean isAsync, int maxYields) {
    /** The traits of most nodes. It is compared by identity. */
    public static final NodeTraits PLAIN = new NodeTraits(false, null, false, false, -1);

    /** Makes a native limit, which lasts as long as its owner or the result is reachable. */
    public static NativePointer newLimit(Object owner, int mostAtOnce) {
        return new NativePointer(
                owner, host_graph_h.entropy_node_limit_create(mostAtOnce), host_graph_h::entropy_node_limit_release);
    }

    static int lane(boolean onMainThread) {
        return onMainThread ? 1 : 0;
    }

    public NodeTraits inLane(boolean mainThread) {
        return mainThread == onMainThread ? this : new NodeTraits(mainThread, limit, isCleanUp, isAsync, maxYields);
    }

    public NodeTraits limitedBy(NativePointer other) {
        return new NodeTraits(onMainThread, other, isCleanUp, isAsync, maxYields);
    }

    public NodeTraits asCleanUp() {
        return new NodeTraits(onMainThread, limit, true, isAsync, maxYields);
    }

    public NodeTraits asAsync() {
        return new NodeTraits(onMainThread, limit, isCleanUp, true, maxYields);
    }

    public NodeTraits yieldingAtMost(int times) {
        return new NodeTraits(onMainThread, limit, isCleanUp, isAsync, times);
    }

    int bits() {
        return lane(onMainThread)
                | (isAsync ? host_graph_h.ENTROPY_GRAPH_ASYNC() : 0)
                | (isCleanUp ? host_graph_h.ENTROPY_GRAPH_CLEAN_UP() : 0);
    }

    /** Keep this object reachable while using it. */
    MemorySegment limitPointer() {
        return limit == null ? MemorySegment.NULL : limit.segment();
    }
}
