package io.entropycore.graph;

import static java.util.Objects.requireNonNull;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.event.EventBus;
import io.entropycore.internal.Arguments;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.graph.GraphQueries;
import io.entropycore.internal.graph.NativeGraph;
import io.entropycore.internal.graph.NodeTraits;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Tasks with dependencies, run by a {@link WorkContractGroup}.
 *
 * {@snippet :
 * try (var graph = new WorkGraph(group)) {
 *     NodeHandle physics = graph.addNode(() -> stepPhysics(), "physics");
 *     NodeHandle animation = graph.addNode(() -> animate(), "animation");
 *     graph.addContinuation(List.of(physics, animation), () -> cull(), "cull");
 *     while (playing) {
 *         graph.run();
 *     }
 * }
 * }
 *
 * <p>A node starts once all its parents have completed, and sees all that they wrote. If it throws, its descendants are
 * cancelled, the rest go on, and the exception is kept for whoever waits. The graph may have more nodes than the group
 * has slots. {@link NodeFactory} has the ways to add them.
 *
 * <p>Every method is thread-safe and may be called from a node. A call that throws changes nothing. After {@link
 * #close}, all but {@link #cancel} and {@link #isCancelled} throw {@link IllegalStateException}. A
 * running graph goes on even if nothing refers to it.
 */
public final class WorkGraph extends NodeFactory implements AutoCloseable {
    private final @Nullable EventBus bus;
    private final NativeGraph<NodeHandle, WaitResult> core;

    /**
     * Creates an empty graph without events.
     *
     * @param group the group whose workers or pump run the nodes
     * @throws IllegalStateException if the group is closed
     */
    public WorkGraph(WorkContractGroup group) {
        this(builder(group));
    }

    private WorkGraph(Builder builder) {
        bus = builder.eventBus();
        core = new NativeGraph<>(
                PublicGraphTypes.INSTANCE,
                builder.group,
                bus == null ? null : new GraphEventPublisher(this, bus),
                builder.cancelOnFailure,
                builder.expectedNodeCount,
                builder.maxDeferredNodes);
    }

    /**
     * Starts to configure a graph.
     *
     * @param group the group whose workers or pump run the nodes
     * @return a builder
     */
    public static Builder builder(WorkContractGroup group) {
        return new Builder(NativeGroup.of(group));
    }

    /**
     * Makes one node wait for another, unless it does.
     *
     * @param from the parent
     * @param to the child
     * @throws IllegalArgumentException for a cleared or foreign node, a self-loop or a cycle
     * @throws IllegalStateException if the graph is running and {@code to} is no longer pending
     */
    public void addDependency(NodeHandle from, NodeHandle to) {
        core.addDependency(requireNonNull(from, "from"), requireNonNull(to, "to"));
    }

    /**
     * Resets the graph if need be, executes it and waits. Meanwhile the caller runs this graph's nodes and no other
     * work. It stands in for the main thread, and needs no workers. What nodes throw is in the result.
     *
     * <p>An interrupt cancels the run and interrupts its running nodes. It is kept for the caller, who goes on waiting
     * for those and for clean-up nodes unless interrupted again.
     *
     * @return how the run ended
     * @throws IllegalStateException if the group is closed, or during a run; a cancelled one is first seen to its end
     */
    public WaitResult run() {
        return core.run(NativeWait.FOREVER);
    }

    /**
     * Is {@link #run()}, but {@linkplain #cancel cancels} the run at the timeout, and then awaits the running nodes and
     * the clean-up nodes. While the group has workers, the caller runs only main-thread nodes until then.
     *
     * @param timeout the time after which no node is to start
     * @return how the run ended
     */
    public WaitResult run(Duration timeout) {
        return core.run(NativeWait.nanos(requireNonNull(timeout, "timeout")));
    }

    /**
     * Schedules the nodes that have no parents, and returns without waiting.
     *
     * <p>The future completes when no node is unfinished, and its dependents may reset the graph and execute it again.
     * It fails with the first exception that a node threw, or else with {@link
     * java.util.concurrent.RejectedExecutionException} if a node was dropped. Otherwise it is cancelled if the run
     * was, or the graph was closed.
     *
     * <p>Cancelling the future, or completing it as {@code orTimeout} does, {@linkplain #cancel cancels} the run. The
     * future is then done before running nodes are. {@code cancel(true)} also interrupts those.
     *
     * <p>{@code join()} runs no node. {@link #run} and {@link #await} do.
     *
     * @return the future of this run
     * @throws IllegalStateException if called again before {@link #reset} or {@link #clear}, or the group is closed
     */
    public CompletableFuture<WaitResult> execute() {
        return core.execute();
    }

    /**
     * Waits until the graph has been executed and no node is unfinished. Inside a task of the same group, or on one of
     * its workers, it runs this graph's nodes meanwhile, and no other work. It never pumps main-thread nodes.
     *
     * @return how the run ended
     * @throws IllegalStateException inside one of this graph's own nodes, callbacks or event handlers
     * @throws InterruptedException if interrupted
     */
    public WaitResult await() throws InterruptedException {
        return requireNonNull(core.await(NativeWait.FOREVER));
    }

    /**
     * Waits like {@link #await()}, for a limited time.
     *
     * @param timeout the longest time to wait
     * @return how the run ended, or empty if it has not
     * @throws InterruptedException if interrupted
     */
    public Optional<WaitResult> await(Duration timeout) throws InterruptedException {
        return Optional.ofNullable(core.await(NativeWait.nanos(requireNonNull(timeout, "timeout"))));
    }

    /**
     * Cancels the run. From now on only {@linkplain #asCleanUp clean-up nodes} start, and async nodes are not awaited.
     * Running nodes go on, and can ask {@link #isCancelled}. It does not wait, and the graph can run again.
     *
     * @return whether the graph was running
     */
    public boolean cancel() {
        return core.cancel();
    }

    /**
     * Tells whether this run was cancelled, until the next reset, or the graph is closed. A running node that sees it
     * may return, or throw {@link java.util.concurrent.CancellationException} to end as cancelled.
     *
     * @return whether the rest of the run is unwanted
     */
    public boolean isCancelled() {
        return core.isCancelled();
    }

    /**
     * Makes every node pending again, and forgets results, failures, yield counts and a cancel.
     *
     * @throws IllegalStateException while the graph is running
     */
    public void reset() {
        core.reset();
    }

    /**
     * Removes every node. Their handles stay invalid for good.
     *
     * @throws IllegalStateException while the graph is running
     */
    public void clear() {
        core.clear();
    }

    /**
     * Drops the nodes that have not started, and awaits the running ones unless called from one. Threads in {@link
     * #await} return with the unfinished nodes counted as dropped. The group and a shared bus stay open. Closing again
     * does nothing.
     */
    @Override
    public void close() {
        core.close();
    }

    /** {@return whether the graph is empty or its run has ended, so that it may be reset} */
    public boolean isComplete() {
        return core.isComplete();
    }

    /**
     * Reads a node's state.
     *
     * @param node the node
     * @return its state, or empty if it was cleared or belongs to another graph
     */
    public Optional<NodeState> getNodeState(NodeHandle node) {
        return PublicGraphTypes.stateOf(core, node);
    }

    /**
     * Reads how a node ended.
     *
     * @param node the node
     * @return its result, or empty if it is unfinished, was cleared or belongs to another graph
     */
    public Optional<ExecutionResult> getNodeResult(NodeHandle node) {
        return PublicGraphTypes.resultOf(core, node);
    }

    /**
     * Reads what a node threw in this run.
     *
     * @param node the node
     * @return its exception, or empty if it has not failed
     */
    public Optional<Throwable> getNodeException(NodeHandle node) {
        return getNodeState(node).filter(NodeState.FAILED::equals).map(_ -> node.failure);
    }

    /**
     * Lists the nodes that wait for one.
     *
     * @param node the node
     * @return an unmodifiable copy, in the order the dependencies were added; empty if the handle is not valid
     */
    public List<NodeHandle> getChildren(NodeHandle node) {
        return GraphQueries.childrenOf(core, node.id);
    }

    /** {@return the number of nodes} */
    public int getNodeCount() {
        return getStats().totalNodes();
    }

    /** {@return the number of nodes that have not completed, failed or been cancelled} */
    public int getPendingCount() {
        WorkGraphStats stats = getStats();
        return stats.totalNodes() - stats.completedNodes() - stats.failedNodes() - stats.cancelledNodes();
    }

    /** {@return the number of nodes in each state} */
    public WorkGraphStats getStats() {
        return GraphQueries.summarise(core, PublicGraphTypes::statsOf);
    }

    /** {@return the graph as Graphviz DOT text, coloured by state} */
    public String toDot() {
        return GraphQueries.export(core, false);
    }

    /** {@return the graph as a Mermaid flowchart, coloured by state} */
    public String toMermaid() {
        return GraphQueries.export(core, true);
    }

    /**
     * Sets what to call after each node that succeeds, on its thread and before its children become ready. What the
     * callback throws goes to the group's error handler.
     *
     * @param callback the callback, or null for none
     */
    public void setNodeCompleteCallback(@Nullable Consumer<? super NodeHandle> callback) {
        core.setCompleteCallback(callback);
    }

    /** {@return the bus on which {@link WorkGraphEvent}s are published, or empty if they are not enabled} */
    public Optional<EventBus> getEventBus() {
        core.requireOpen();
        return Optional.ofNullable(bus);
    }

    /**
     * Starts the run if it has not started.
     *
     * @return the number of nodes that this call gave a slot of the group
     */
    public int scheduleRoots() {
        return core.scheduleRoots();
    }

    /** Holds nodes in {@link NodeState#READY} until {@link #resume}. Scheduled nodes still run. Not counted. */
    public void suspend() {
        core.setSuspended(true);
    }

    /** Schedules the nodes that {@link #suspend} has held. */
    public void resume() {
        core.setSuspended(false);
    }

    /** {@return whether the graph is suspended} */
    public boolean isSuspended() {
        return core.isSuspended();
    }

    /**
     * Wakes the nodes whose {@linkplain WorkResult#yieldFor delay} has passed. A service does this by itself.
     *
     * @return the number of nodes woken
     */
    public int checkTimedDeferrals() {
        return core.wakeDueNodes();
    }

    @Override
    NativeGraph<NodeHandle, WaitResult> core() {
        return core;
    }

    @Override
    NodeTraits traits() {
        return NodeTraits.PLAIN;
    }

    /** Configures a {@link WorkGraph}. Not thread-safe. */
    public static final class Builder {
        private final NativeGroup group;
        private int expectedNodeCount = 16;
        private int maxDeferredNodes;
        private boolean events;
        private boolean cancelOnFailure;
        private @Nullable EventBus sharedEventBus;

        private Builder(NativeGroup group) {
            this.group = group;
        }

        /**
         * Has the graph publish {@link WorkGraphEvent}s, on a bus of its own unless one is shared.
         *
         * @return this builder
         */
        public Builder enableEvents() {
            events = true;
            return this;
        }

        /**
         * Has the graph publish {@link WorkGraphEvent}s on this bus.
         *
         * @param bus the bus, which closing the graph leaves open
         * @return this builder
         */
        public Builder sharedEventBus(EventBus bus) {
            sharedEventBus = requireNonNull(bus, "bus");
            return this;
        }

        /**
         * Has the first node that fails {@linkplain WorkGraph#cancel cancel} the whole run, not just its descendants.
         *
         * @return this builder
         */
        public Builder cancelOnFailure() {
            cancelOnFailure = true;
            return this;
        }

        /**
         * Reserves room for nodes. It is not a limit.
         *
         * @param count the expected number of nodes; 16 by default
         * @return this builder
         * @throws IllegalArgumentException if it is negative
         */
        public Builder expectedNodeCount(int count) {
            expectedNodeCount = Arguments.notNegative(count, "expectedNodeCount");
            return this;
        }

        /**
         * Limits how many ready nodes may queue for a full group. More are dropped, and their descendants cancelled.
         *
         * @param count the limit, or 0, the default, for none
         * @return this builder
         * @throws IllegalArgumentException if it is negative
         */
        public Builder maxDeferredNodes(int count) {
            maxDeferredNodes = Arguments.notNegative(count, "maxDeferredNodes");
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

        private @Nullable EventBus eventBus() {
            return sharedEventBus == null && events ? new EventBus() : sharedEventBus;
        }
    }
}
