package io.entropycore.graph;

import static java.util.Objects.requireNonNull;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.internal.Arguments;
import io.entropycore.internal.graph.NativeGraph;
import io.entropycore.internal.graph.NodeTraits;
import io.entropycore.internal.graph.TurnEnd;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * Adds nodes to a {@link WorkGraph}. The graph itself is one, whose nodes are for any thread. {@link #onMainThread},
 * {@link #limitedBy} and {@link #asCleanUp} give others for the same graph, which are immutable and may be combined.
 *
 * {@snippet :
 * TaskNode<Path> file = graph.addTask("choose", () -> nextFile());
 * TaskNode<String> reply = graph.limitedBy(uploads).addAsync("upload", file, path -> upload(path));
 * graph.asCleanUp().addContinuation(List.of(reply.handle()), () -> unlock(), "unlock");
 * }
 *
 * <p>An input or parent that was cleared or belongs to another graph is an {@link IllegalArgumentException}. A call that
 * throws changes nothing. Thread-safe.
 */
public abstract sealed class NodeFactory permits WorkGraph, NodeFactory.WithTraits {
    NodeFactory() {}

    abstract NativeGraph<NodeHandle, WaitResult> core();

    abstract NodeTraits traits();

    /** {@return a factory whose nodes run in the main-thread lane, unless they are given another} */
    public NodeFactory onMainThread() {
        return new WithTraits(core(), traits().inLane(true));
    }

    /**
     * Gives a factory whose nodes count towards a limit.
     *
     * @param limit the limit
     * @return the factory
     * @throws IllegalStateException if this factory has a limit already, since a node has at most one
     */
    public NodeFactory limitedBy(NodeLimit limit) {
        requireNonNull(limit, "limit");
        if (traits().limit() != null) {
            throw new IllegalStateException("a node can have only one limit");
        }
        return new WithTraits(core(), traits().limitedBy(limit.pointer));
    }

    /**
     * Gives a factory of clean-up nodes. Like a {@code finally} block, each runs once all its ancestors have ended,
     * however they did, and cancelling the run does not touch it. It gets null for an input that has no value.
     *
     * @return the factory
     */
    public NodeFactory asCleanUp() {
        return new WithTraits(core(), traits().asCleanUp());
    }

    /**
     * Adds a node that gives a value.
     *
     * @param <T> the type of its value
     * @param name a name for events, exports and traces
     * @param body computes the value, or throws to fail the node
     * @return the node
     */
    public <T extends @Nullable Object> TaskNode<T> addTask(String name, Callable<? extends T> body) {
        requireNonNull(body, "body");
        return addComputing(name, List.of(), body);
    }

    /**
     * Adds a node that takes the value of another and gives a value.
     *
     * @param <A> the type of the input
     * @param <T> the type of its value
     * @param name a name for events, exports and traces
     * @param input the node to wait for
     * @param body computes the value, or throws to fail the node
     * @return the node
     */
    public <A extends @Nullable Object, T extends @Nullable Object> TaskNode<T> addTask(
            String name, TaskNode<A> input, TaskFunction<? super A, ? extends T> body) {
        requireNonNull(body, "body");
        return addComputing(name, List.of(handleOf(input)), () -> body.apply(input.asInput()));
    }

    /**
     * Adds a node that takes the values of two others and gives a value.
     *
     * @param <A> the type of the first input
     * @param <B> the type of the second input
     * @param <T> the type of its value
     * @param name a name for events, exports and traces
     * @param first a node to wait for
     * @param second another, or the same
     * @param body computes the value, or throws to fail the node
     * @return the node
     */
    public <A extends @Nullable Object, B extends @Nullable Object, T extends @Nullable Object> TaskNode<T> addTask(
            String name,
            TaskNode<A> first,
            TaskNode<B> second,
            TaskBiFunction<? super A, ? super B, ? extends T> body) {
        requireNonNull(body, "body");
        return addComputing(
                name, List.of(handleOf(first), handleOf(second)), () -> body.apply(first.asInput(), second.asInput()));
    }

    /**
     * Adds a node that takes the values of any number of others and gives a value.
     *
     * @param <A> the type of the inputs
     * @param <T> the type of its value
     * @param name a name for events, exports and traces
     * @param inputs the nodes to wait for, whose values the body gets as a new list in this order
     * @param body computes the value, or throws to fail the node
     * @return the node
     */
    public <A extends @Nullable Object, T extends @Nullable Object> TaskNode<T> addTask(
            String name,
            List<? extends TaskNode<? extends A>> inputs,
            TaskFunction<? super List<A>, ? extends T> body) {
        requireNonNull(body, "body");
        List<TaskNode<? extends A>> copy = List.copyOf(inputs);
        return addComputing(name, handlesOf(copy), () -> body.apply(valuesOf(copy)));
    }

    /**
     * Adds a node that ends when a stage does.
     * Meanwhile it holds no thread or slot.
     *
     * <p>A completion after a cancel, reset or close is ignored, and the stage itself is left alone. But if it is the
     * future of another graph's {@link WorkGraph#execute}, that run is cancelled with this one, and this one's waiters
     * run its nodes.
     *
     * @param <T> the type of its value
     * @param name a name for events, exports and traces
     * @param body starts the operation and returns its stage
     * @return the node
     */
    public <T extends @Nullable Object> TaskNode<T> addAsync(
            String name, Callable<? extends CompletionStage<? extends T>> body) {
        requireNonNull(body, "body");
        return addAwaiting(name, List.of(), body);
    }

    /**
     * Adds a node that takes the value of another and ends when a stage does.
     *
     * @param <A> the type of the input
     * @param <T> the type of its value
     * @param name a name for events, exports and traces
     * @param input the node to wait for
     * @param body starts the operation and returns its stage
     * @return the node
     */
    public <A extends @Nullable Object, T extends @Nullable Object> TaskNode<T> addAsync(
            String name, TaskNode<A> input, TaskFunction<? super A, ? extends CompletionStage<? extends T>> body) {
        requireNonNull(body, "body");
        return addAwaiting(name, List.of(handleOf(input)), () -> body.apply(input.asInput()));
    }

    /**
     * Adds a node that takes the values of two others and ends when a stage does.
     *
     * @param <A> the type of the first input
     * @param <B> the type of the second input
     * @param <T> the type of its value
     * @param name a name for events, exports and traces
     * @param first a node to wait for
     * @param second another, or the same
     * @param body starts the operation and returns its stage
     * @return the node
     */
    public <A extends @Nullable Object, B extends @Nullable Object, T extends @Nullable Object> TaskNode<T> addAsync(
            String name,
            TaskNode<A> first,
            TaskNode<B> second,
            TaskBiFunction<? super A, ? super B, ? extends CompletionStage<? extends T>> body) {
        requireNonNull(body, "body");
        return addAwaiting(
                name, List.of(handleOf(first), handleOf(second)), () -> body.apply(first.asInput(), second.asInput()));
    }

    /**
     * Adds a node that takes the values of any number of others and ends when a stage does.
     *
     * @param <A> the type of the inputs
     * @param <T> the type of its value
     * @param name a name for events, exports and traces
     * @param inputs the nodes to wait for, whose values the body gets as a new list in this order
     * @param body starts the operation and returns its stage
     * @return the node
     */
    public <A extends @Nullable Object, T extends @Nullable Object> TaskNode<T> addAsync(
            String name,
            List<? extends TaskNode<? extends A>> inputs,
            TaskFunction<? super List<A>, ? extends CompletionStage<? extends T>> body) {
        requireNonNull(body, "body");
        List<TaskNode<? extends A>> copy = List.copyOf(inputs);
        return addAwaiting(name, handlesOf(copy), () -> body.apply(valuesOf(copy)));
    }

    /**
     * Adds a node without a name.
     *
     * @param work the node's body
     * @return the node
     */
    public NodeHandle addNode(Runnable work) {
        return addNode(work, "");
    }

    /**
     * Adds a node with a name.
     *
     * @param work the node's body
     * @param name a name for events and exports
     * @return the node
     */
    public NodeHandle addNode(Runnable work, String name) {
        return addNode(work, name, lane());
    }

    /**
     * Adds a node in a lane. After {@link WorkGraph#execute} it is scheduled at once.
     *
     * @param work the node's body
     * @param name a name for events and exports
     * @param executionType the lane in which it runs
     * @return the node
     */
    public NodeHandle addNode(Runnable work, String name, ExecutionType executionType) {
        return addContinuation(List.of(), work, name, executionType);
    }

    /**
     * Adds a node that runs again whenever it yields.
     *
     * @param work the node's body
     * @param name a name for events and exports
     * @return the node
     */
    public NodeHandle addYieldableNode(YieldableWork work, String name) {
        return addYieldableNode(work, name, lane());
    }

    /**
     * Adds a node in a lane that runs again whenever it yields.
     *
     * @param work the node's body
     * @param name a name for events and exports
     * @param executionType the lane in which it runs
     * @return the node
     */
    public NodeHandle addYieldableNode(YieldableWork work, String name, ExecutionType executionType) {
        return core().add(null, turnOf(work), null, name, traitsIn(executionType), List.of());
    }

    /**
     * Adds a node that may yield a limited number of times in each run. A yield beyond the limit completes it.
     *
     * @param work the node's body
     * @param name a name for events and exports
     * @param executionType the lane in which it runs
     * @param maxReschedules how often the body may run after the first time
     * @return the node
     * @throws IllegalArgumentException if the limit is negative
     */
    public NodeHandle addYieldableNode(
            YieldableWork work, String name, ExecutionType executionType, int maxReschedules) {
        NodeTraits traits =
                traitsIn(executionType).yieldingAtMost(Arguments.notNegative(maxReschedules, "maxReschedules"));
        return core().add(null, turnOf(work), null, name, traits, List.of());
    }

    /**
     * Adds a node without a name that waits for others.
     *
     * @param parents the nodes to wait for
     * @param work the node's body
     * @return the node
     */
    public NodeHandle addContinuation(Collection<NodeHandle> parents, Runnable work) {
        return addContinuation(parents, work, "");
    }

    /**
     * Adds a node that waits for others.
     *
     * @param parents the nodes to wait for
     * @param work the node's body
     * @param name a name for events and exports
     * @return the node
     */
    public NodeHandle addContinuation(Collection<NodeHandle> parents, Runnable work, String name) {
        return addContinuation(parents, work, name, lane());
    }

    /**
     * Adds a node and its dependencies in one step, so it waits for its parents even after {@link WorkGraph#execute}.
     *
     * @param parents the nodes to wait for
     * @param work the node's body
     * @param name a name for events and exports
     * @param executionType the lane in which it runs
     * @return the node
     * @throws IllegalArgumentException if a parent was cleared or belongs to another graph
     */
    public NodeHandle addContinuation(
            Collection<NodeHandle> parents, Runnable work, String name, ExecutionType executionType) {
        return core().add(
                        requireNonNull(work, "work"), null, null, name, traitsIn(executionType), List.copyOf(parents));
    }

    private <T extends @Nullable Object> TaskNode<T> addComputing(
            String name, List<NodeHandle> parents, Callable<? extends T> body) {
        TaskNode<T> task = new TaskNode<>(core());
        Callable<TurnEnd> turn = () -> {
            task.value.set(body.call());
            return TurnEnd.COMPLETE;
        };
        core().add(null, turn, task.value, name, traits(), parents);
        return task;
    }

    private <T extends @Nullable Object> TaskNode<T> addAwaiting(
            String name, List<NodeHandle> parents, Callable<? extends CompletionStage<? extends T>> body) {
        NativeGraph<NodeHandle, WaitResult> core = core();
        TaskNode<T> task = new TaskNode<>(core);
        Callable<TurnEnd> turn = () -> TurnEnd.awaiting(
                core, task.value, requireNonNull(body.call(), "an async node returned null, not a stage"));
        core.add(null, turn, task.value, name, traits().asAsync(), parents);
        return task;
    }

    private ExecutionType lane() {
        return traits().onMainThread() ? ExecutionType.MAIN_THREAD : ExecutionType.ANY_THREAD;
    }

    private NodeTraits traitsIn(ExecutionType executionType) {
        return traits().inLane(requireNonNull(executionType, "executionType") == ExecutionType.MAIN_THREAD);
    }

    private static Callable<TurnEnd> turnOf(YieldableWork work) {
        requireNonNull(work, "work");
        return () -> requireNonNull(work.run(), "a yieldable node returned null").end;
    }

    private static NodeHandle handleOf(TaskNode<?> input) {
        return requireNonNull(input, "input").handle();
    }

    private static List<NodeHandle> handlesOf(List<? extends TaskNode<?>> inputs) {
        return inputs.stream().map(TaskNode::handle).toList();
    }

    private static <A extends @Nullable Object> List<A> valuesOf(List<TaskNode<? extends A>> inputs) {
        List<A> values = new ArrayList<>(inputs.size());
        for (TaskNode<? extends A> input : inputs) {
            values.add(input.asInput());
        }
        return values;
    }

    static final class WithTraits extends NodeFactory {
        private final NativeGraph<NodeHandle, WaitResult> core;
        private final NodeTraits traits;

        private WithTraits(NativeGraph<NodeHandle, WaitResult> core, NodeTraits traits) {
            this.core = core;
            this.traits = traits;
        }

        @Override
        NativeGraph<NodeHandle, WaitResult> core() {
            return core;
        }

        @Override
        NodeTraits traits() {
            return traits;
        }
    }
}
