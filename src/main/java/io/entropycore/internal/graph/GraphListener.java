package io.entropycore.internal.graph;

import io.entropycore.internal.bindings.host_graph_h;

/**
 * Hears a graph's events.
 *
 * @param <N> a node
 */
public abstract class GraphListener<N> {
    protected GraphListener() {}

    protected abstract void started(int nodes, int roots);

    /** Takes the address of a {@link GraphSummary}, which is valid during the call. */
    protected abstract void completed(long summary);

    /** The states are numbered as in the core. */
    protected abstract void stateChanged(N node, int from, int to);

    protected abstract void nodeAdded(N node);

    protected abstract void nodeDeferred(N node);

    protected abstract void dependencyAdded(N parent, N child);

    protected abstract void dependencyResolved(N parent, N child);

    /** Takes the arguments of a callback of entropy/host/graph.h. A node is missing once the graph is closed. */
    final void receive(int kind, long a, long b, NodeTable<N> nodes) {
        if (kind == host_graph_h.ENTROPY_GRAPH_STARTED()) {
            started((int) a, (int) (a >>> 32));
            return;
        }
        if (kind == host_graph_h.ENTROPY_GRAPH_COMPLETED()) {
            completed(b);
            return;
        }
        N node = nodes.at((int) a);
        N child = nodes.at((int) (a >>> 32));
        if (node == null || child == null) {
            return;
        }
        if (kind == host_graph_h.ENTROPY_GRAPH_STATE_CHANGED()) {
            stateChanged(node, (int) b & 0xFF, (int) b >> 8);
        } else if (kind == host_graph_h.ENTROPY_GRAPH_NODE_ADDED()) {
            nodeAdded(node);
        } else if (kind == host_graph_h.ENTROPY_GRAPH_NODE_DEFERRED()) {
            nodeDeferred(node);
        } else if (kind == host_graph_h.ENTROPY_GRAPH_DEPENDENCY_ADDED()) {
            dependencyAdded(node, child);
        } else {
            dependencyResolved(node, child);
        }
    }
}
