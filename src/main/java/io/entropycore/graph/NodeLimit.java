package io.entropycore.graph;

import io.entropycore.internal.NativePointer;
import io.entropycore.internal.graph.NodeTraits;

/**
 * Lets at most so many nodes run at once, of all that were added {@linkplain NodeFactory#limitedBy with it} to any
 * graph. An async node counts until it has ended. A node that waits for its turn is {@link NodeState#READY}, and holds
 * neither a thread nor a slot. Thread-safe, and needs no closing.
 */
public final class NodeLimit {
    final NativePointer pointer;

    /**
     * Creates a limit.
     *
     * @param mostAtOnce how many of its nodes may run at once
     * @throws IllegalArgumentException if that is below 1
     */
    public NodeLimit(int mostAtOnce) {
        pointer = NodeTraits.newLimit(this, mostAtOnce);
    }
}
