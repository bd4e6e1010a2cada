package io.entropycore.graph;

/**
 * What a {@link WorkGraph} with events enabled publishes. Subscribe to the records: a bus delivers by exact class.
 *
 * <p>Events are published synchronously by the thread that caused them, with no lock held. Those of one node's run come
 * in order, and before any of its children's.
 */
public sealed interface WorkGraphEvent {
    /** {@return the graph that published this event} */
    WorkGraph graph();

    /**
     * A node took a step. Published before the event that names the new state. A reset publishes nothing.
     *
     * @param graph the graph
     * @param node the node
     * @param oldState the state it left
     * @param newState the state it entered
     */
    record NodeStateChanged(WorkGraph graph, NodeHandle node, NodeState oldState, NodeState newState)
            implements WorkGraphEvent {}

    /**
     * A node was added.
     *
     * @param graph the graph
     * @param node the node
     */
    record NodeAdded(WorkGraph graph, NodeHandle node) implements WorkGraphEvent {}

    /**
     * A node has nothing left to wait for but a slot.
     *
     * @param graph the graph
     * @param node the node
     */
    record NodeReady(WorkGraph graph, NodeHandle node) implements WorkGraphEvent {}

    /**
     * A ready node queues because the group is full.
     *
     * @param graph the graph
     * @param node the node
     */
    record NodeDeferred(WorkGraph graph, NodeHandle node) implements WorkGraphEvent {}

    /**
     * A node was given a contract.
     *
     * @param graph the graph
     * @param node the node
     */
    record NodeScheduled(WorkGraph graph, NodeHandle node) implements WorkGraphEvent {}

    /**
     * A node's body is about to run.
     *
     * @param graph the graph
     * @param node the node
     */
    record NodeExecuting(WorkGraph graph, NodeHandle node) implements WorkGraphEvent {}

    /**
     * A node succeeded.
     *
     * @param graph the graph
     * @param node the node
     */
    record NodeCompleted(WorkGraph graph, NodeHandle node) implements WorkGraphEvent {}

    /**
     * A node's body threw.
     *
     * @param graph the graph
     * @param node the node
     * @param exception what it threw
     */
    record NodeFailed(WorkGraph graph, NodeHandle node, Throwable exception) implements WorkGraphEvent {}

    /**
     * A node will not run.
     *
     * @param graph the graph
     * @param node the node
     */
    record NodeCancelled(WorkGraph graph, NodeHandle node) implements WorkGraphEvent {}

    /**
     * One node was made to wait for another.
     *
     * @param graph the graph
     * @param from the parent
     * @param to the child
     */
    record DependencyAdded(WorkGraph graph, NodeHandle from, NodeHandle to) implements WorkGraphEvent {}

    /**
     * A parent has completed, so its child no longer waits for it.
     *
     * @param graph the graph
     * @param from the parent
     * @param to the child
     */
    record DependencyResolved(WorkGraph graph, NodeHandle from, NodeHandle to) implements WorkGraphEvent {}

    /**
     * A run has started.
     *
     * @param graph the graph
     * @param totalNodes the number of nodes
     * @param rootNodes the number of nodes without parents
     */
    record ExecutionStarted(WorkGraph graph, int totalNodes, int rootNodes) implements WorkGraphEvent {}

    /**
     * The final counts, published just before each {@link ExecutionCompleted}.
     *
     * @param graph the graph
     * @param stats the counts
     */
    record Stats(WorkGraph graph, WorkGraphStats stats) implements WorkGraphEvent {}

    /**
     * No node is unfinished. Published before waiters return; a handler may reset the graph and execute it again.
     *
     * @param graph the graph
     * @param stats the final counts
     */
    record ExecutionCompleted(WorkGraph graph, WorkGraphStats stats) implements WorkGraphEvent {}
}
