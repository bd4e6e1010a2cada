package io.entropycore.graph;

import static java.util.Objects.requireNonNull;

import io.entropycore.event.EventBus;
import io.entropycore.internal.graph.GraphListener;

/** Turns what the native graph reports into {@link WorkGraphEvent}s on a bus. */
final class GraphEventPublisher extends GraphListener<NodeHandle> {
    private final WorkGraph graph;
    private final EventBus bus;

    GraphEventPublisher(WorkGraph graph, EventBus bus) {
        this.graph = graph;
        this.bus = bus;
    }

    @Override
    protected void started(int nodes, int roots) {
        publish(new WorkGraphEvent.ExecutionStarted(graph, nodes, roots));
    }

    @Override
    protected void completed(long summary) {
        WorkGraphStats stats = PublicGraphTypes.statsOf(summary);
        publish(new WorkGraphEvent.Stats(graph, stats));
        publish(new WorkGraphEvent.ExecutionCompleted(graph, stats));
    }

    @Override
    protected void nodeAdded(NodeHandle node) {
        publish(new WorkGraphEvent.NodeAdded(graph, node));
    }

    @Override
    protected void nodeDeferred(NodeHandle node) {
        publish(new WorkGraphEvent.NodeDeferred(graph, node));
    }

    @Override
    protected void dependencyAdded(NodeHandle parent, NodeHandle child) {
        publish(new WorkGraphEvent.DependencyAdded(graph, parent, child));
    }

    @Override
    protected void dependencyResolved(NodeHandle parent, NodeHandle child) {
        publish(new WorkGraphEvent.DependencyResolved(graph, parent, child));
    }

    @Override
    protected void stateChanged(NodeHandle node, int from, int to) {
        NodeState newState = PublicGraphTypes.STATES.get(to);
        publish(new WorkGraphEvent.NodeStateChanged(graph, node, PublicGraphTypes.STATES.get(from), newState));
        switch (newState) {
            case READY -> publish(new WorkGraphEvent.NodeReady(graph, node));
            case SCHEDULED -> publish(new WorkGraphEvent.NodeScheduled(graph, node));
            case EXECUTING -> publish(new WorkGraphEvent.NodeExecuting(graph, node));
            case COMPLETED -> publish(new WorkGraphEvent.NodeCompleted(graph, node));
            case CANCELLED -> publish(new WorkGraphEvent.NodeCancelled(graph, node));
            case FAILED -> publish(new WorkGraphEvent.NodeFailed(graph, node, requireNonNull(node.failure)));
            case PENDING, YIELDED -> {}
        }
    }

    // A closed bus has no subscribers, and closing it before the graph is not a failure of the graph.
    private void publish(WorkGraphEvent event) {
        if (bus.getSubscriberCount(event.getClass()) > 0) {
            bus.publish(event);
        }
    }
}
