package io.entropycore.graph;

import io.entropycore.event.EventBus;
import io.entropycore.internal.concurrency.NativeGroup;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Configures a {@link WorkGraph}; see {@link WorkGraph#builder}. Not thread-safe. */
public final class WorkGraphBuilder {
    final NativeGroup group;
    int expectedNodeCount = 16;
    int maxDeferredNodes;
    private boolean events;
    private @Nullable EventBus sharedEventBus;

    WorkGraphBuilder(NativeGroup group) {
        this.group = group;
    }

    /**
     * Has the graph publish {@link WorkGraphEvent}s, on a bus of its own unless one is shared.
     *
     * @return this builder
     */
    public WorkGraphBuilder enableEvents() {
        events = true;
        return this;
    }

    /**
     * Has the graph publish {@link WorkGraphEvent}s on this bus.
     *
     * @param bus the bus, which closing the graph leaves open
     * @return this builder
     */
    public WorkGraphBuilder sharedEventBus(EventBus bus) {
        sharedEventBus = Objects.requireNonNull(bus, "bus");
        return this;
    }

    /**
     * Reserves room for nodes. It is not a limit.
     *
     * @param count the expected number of nodes; 16 by default
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     */
    public WorkGraphBuilder expectedNodeCount(int count) {
        expectedNodeCount = notNegative(count, "expectedNodeCount");
        return this;
    }

    /**
     * Limits how many ready nodes may queue for a full group. More are dropped, and their descendants cancelled.
     *
     * @param count the limit, or 0, the default, for none
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     */
    public WorkGraphBuilder maxDeferredNodes(int count) {
        maxDeferredNodes = notNegative(count, "maxDeferredNodes");
        return this;
    }

    /**
     * Creates an empty graph.
     *
     * @return the graph
     * @throws IllegalStateException if the group is closed
     */
    public WorkGraph build() {
        return new WorkGraph(this);
    }

    @Nullable
    EventBus eventBus() {
        return sharedEventBus == null && events ? new EventBus() : sharedEventBus;
    }

    static int notNegative(int value, String name) {
        if (value < 0) {
            throw new IllegalArgumentException(name + " must not be negative: " + value);
        }
        return value;
    }
}
