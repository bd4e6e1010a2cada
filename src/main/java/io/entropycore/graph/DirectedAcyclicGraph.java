package io.entropycore.graph;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.Native;
import io.entropycore.internal.graph.NativeDag;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A graph of values that refuses any edge that would close a cycle. Nothing in it recurses, so depth is no limit, and
 * the cycle check looks only at the nodes that a new edge puts out of order.
 *
 * <p>Thread-safe. After {@link #close}, every other method throws {@link IllegalStateException}.
 *
 * @param <T> the type of a node's value
 */
public final class DirectedAcyclicGraph<T> implements AutoCloseable {
    // Guards the two below. Nodes hold it as their graph's identity.
    private final Object lock = new Object();
    private final ArrayList<@Nullable Node<T>> nodesByIndex = new ArrayList<>();
    private final NativeDag dag = new NativeDag(lock);

    /** Creates an empty graph. */
    public DirectedAcyclicGraph() {}

    /**
     * A handle to a node. There is one for each node, so handles compare by identity. Once its node is removed, a
     * handle never becomes valid again.
     *
     * @param <T> the type of the node's value
     */
    public static final class Node<T> {
        private final Object graph;
        private final long id;
        private @Nullable T data;

        private Node(Object graph, long id, T data) {
            this.graph = graph;
            this.id = id;
            this.data = data;
        }

        @Override
        public String toString() {
            return "Node[" + (int) id + "]";
        }
    }

    /**
     * Adds a node without edges.
     *
     * @param data the node's value
     * @return its handle
     */
    public Node<T> addNode(T data) {
        requireNonNull(data, "data");
        synchronized (lock) {
            Native.requireStack();
            nodesByIndex.ensureCapacity(nodesByIndex.size() + 1);
            Node<T> node = new Node<>(lock, dag.addNode(), data);
            while (nodesByIndex.size() <= (int) node.id) {
                nodesByIndex.add(null);
            }
            nodesByIndex.set((int) node.id, node);
            return node;
        }
    }

    /**
     * Removes a node and its edges.
     *
     * @param node the node
     * @return false if the handle is not valid
     */
    public boolean removeNode(Node<T> node) {
        synchronized (lock) {
            Native.requireStack();
            if (!dag.removeNode(idOf(node))) {
                return false;
            }
            node.data = null;
            nodesByIndex.set((int) node.id, null);
            return true;
        }
    }

    /**
     * Makes one node a child of another, unless it is one.
     *
     * @param from the parent
     * @param to the child
     * @throws IllegalArgumentException for a removed or foreign node, a self-loop or a cycle; nothing changes then
     */
    public void addEdge(Node<T> from, Node<T> to) {
        dag.addEdge(idOf(from), idOf(to));
    }

    /**
     * Removes an edge.
     *
     * @param from the parent
     * @param to the child
     * @return false if there was no such edge
     */
    public boolean removeEdge(Node<T> from, Node<T> to) {
        return dag.removeEdge(idOf(from), idOf(to));
    }

    /**
     * Looks for an edge.
     *
     * @param from the parent
     * @param to the child
     * @return whether {@code to} is a direct child of {@code from}
     */
    public boolean hasEdge(Node<T> from, Node<T> to) {
        return dag.hasEdge(idOf(from), idOf(to));
    }

    /**
     * Checks a handle.
     *
     * @param node the handle
     * @return whether it names a node that is in this graph now
     */
    public boolean isHandleValid(Node<T> node) {
        return dag.hasNode(idOf(node));
    }

    /**
     * Reads a node's value.
     *
     * @param node the node
     * @return its value, or empty if the handle is not valid
     */
    public Optional<T> getNodeData(Node<T> node) {
        synchronized (lock) {
            return isHandleValid(node) ? Optional.ofNullable(node.data) : Optional.empty();
        }
    }

    /**
     * Lists a node's children.
     *
     * @param node the node
     * @return an unmodifiable copy, in the order the edges were added; empty if the handle is not valid
     */
    public List<Node<T>> getChildren(Node<T> node) {
        return list(() -> dag.childIndices(idOf(node)));
    }

    /**
     * Lists a node's parents.
     *
     * @param node the node
     * @return an unmodifiable copy, in the order the edges were added; empty if the handle is not valid
     */
    public List<Node<T>> getParents(Node<T> node) {
        return list(() -> dag.parentIndices(idOf(node)));
    }

    /** {@return every node, parents before their children, as an unmodifiable copy} */
    public List<Node<T>> topologicalSort() {
        return list(dag::sortedIndices);
    }

    /** {@return the number of nodes} */
    public int nodeCount() {
        return dag.nodeCount();
    }

    /** {@return the number of edges} */
    public int edgeCount() {
        return dag.edgeCount();
    }

    /** Removes every node. */
    public void clear() {
        synchronized (lock) {
            Native.requireStack();
            dag.clear();
            forgetNodes();
        }
    }

    /** Removes every node and gives up their memory at once. Closing again does nothing. */
    @Override
    public void close() {
        synchronized (lock) {
            dag.close();
            forgetNodes();
            nodesByIndex.trimToSize();
        }
    }

    private void forgetNodes() {
        for (Node<T> node : nodesByIndex) {
            if (node != null) {
                node.data = null;
            }
        }
        nodesByIndex.clear();
    }

    private long idOf(Node<T> node) {
        return lock.equals(requireNonNull(node, "node").graph) ? node.id : 0;
    }

    private List<Node<T>> list(Supplier<int[]> indices) {
        synchronized (lock) {
            return Arrays.stream(indices.get())
                    .mapToObj(index -> requireNonNull(nodesByIndex.get(index)))
                    .toList();
        }
    }
}
