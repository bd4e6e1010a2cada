package io.entropycore.graph;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.event.EventBus;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Graphs on a small group that the test drains by hand. */
@Timeout(120)
class WorkGraphTest {
    private final WorkContractGroup group = new WorkContractGroup(4);
    private final WorkGraph graph = new WorkGraph(group);
    private final List<Object> log = new ArrayList<>();

    @AfterEach
    void closeAll() {
        graph.close();
        group.close();
    }

    private NodeHandle add(String name, NodeHandle... parents) {
        return graph.addContinuation(List.of(parents), () -> log.add(name), name);
    }

    private CompletableFuture<WaitResult> run(WorkGraph started) {
        CompletableFuture<WaitResult> future = started.execute();
        group.executeAllBackgroundWork();
        return future;
    }

    private static YieldableWork sleepsOnce(Duration delay) {
        AtomicInteger turns = new AtomicInteger();
        return () -> turns.getAndIncrement() == 0 ? WorkResult.yieldFor(delay) : WorkResult.COMPLETE;
    }

    @Test
    void theSameDependencyTwiceIsIgnored() {
        NodeHandle a = add("a");
        graph.addDependency(a, add("b", a, a, a));
        assertEquals(new WaitResult(true, 2, 0, 0, Map.of()), run(graph).resultNow());
        assertEquals(List.of("a", "b"), log);
    }

    @Test
    void aFailedNodeKeepsItsExceptionForWhoeverWaits() throws InterruptedException {
        IOException failure = new IOException("unreadable");
        NodeHandle broken = graph.addYieldableNode(
                () -> {
                    throw failure;
                },
                "broken");
        NodeHandle child = add("child", broken);
        add("other");
        assertSame(failure, run(graph).exceptionNow());
        assertEquals(new WaitResult(false, 1, 1, 0, Map.of(broken, failure)), graph.await());
        assertEquals(Optional.of(failure), graph.getNodeException(broken));
        assertEquals(Optional.of(ExecutionResult.CANCELLED), graph.getNodeResult(child));
        graph.reset();
        assertEquals(Optional.empty(), graph.getNodeException(broken));
        assertEquals(new WorkGraphStats(3, 3, 0, 0, 0, 0, 0, 0), graph.getStats());
        graph.clear();
        assertEquals(new WorkGraphStats(0, 0, 0, 0, 0, 0, 0, 0), graph.getStats());
    }

    @Test
    @SuppressWarnings("NullAway")
    void errorsAndNullResultsFailOnlyTheirNode() throws InterruptedException {
        NodeHandle endless = graph.addNode(this::growWithoutEnd);
        NodeHandle careless = graph.addYieldableNode(() -> null, "careless");
        add("fine");
        assertTrue(run(graph).isCompletedExceptionally());
        assertInstanceOf(StackOverflowError.class, graph.await().failures().get(endless));
        assertInstanceOf(NullPointerException.class, graph.await().failures().get(careless));
        assertEquals(graph.getNodeCount() - 2, graph.await().completedCount());
    }

    @SuppressWarnings("InfiniteRecursion")
    private void growWithoutEnd() {
        graph.addNode(() -> {});
        growWithoutEnd();
    }

    @Test
    @SuppressWarnings("NullAway")
    void badInputChangesNothing() {
        try (WorkGraph other = new WorkGraph(group)) {
            NodeHandle foreign = other.addNode(() -> {});
            NodeHandle a = add("a");
            assertThrows(IllegalArgumentException.class, () -> graph.addDependency(foreign, a));
            assertThrows(IllegalArgumentException.class, () -> add("b", a, a, foreign));
            assertThrows(NullPointerException.class, () -> graph.addNode(null));
            assertThrows(NullPointerException.class, () -> graph.addNode(() -> {}, null));
            assertThrows(
                    IllegalArgumentException.class,
                    () -> graph.addYieldableNode(() -> WorkResult.YIELD, "", ExecutionType.ANY_THREAD, -1));
            assertThrows(IllegalArgumentException.class, () -> WorkResult.yieldFor(Duration.ofNanos(-1)));
            assertEquals(List.of(add("c", a)), graph.getChildren(a));
            assertEquals(Optional.empty(), graph.getNodeState(foreign));
        }
        assertEquals(2, run(graph).resultNow().completedCount());
        assertEquals(List.of("a", "c"), log);
    }

    @Test
    void aRunningGraphRefusesWhatWouldCorruptIt() {
        NodeHandle a = add("a");
        NodeHandle b = add("b");
        graph.addNode(() ->
                log.add(assertThrows(IllegalStateException.class, graph::await).getClass()));
        CompletableFuture<WaitResult> future = graph.execute();
        assertThrows(IllegalStateException.class, graph::reset);
        assertThrows(IllegalStateException.class, graph::clear);
        assertThrows(IllegalStateException.class, () -> graph.addDependency(a, b));
        group.executeAllBackgroundWork();
        assertEquals(3, future.resultNow().completedCount());
        assertTrue(log.contains(IllegalStateException.class));
    }

    @Test
    void aContinuationAddedFromARunningNodeWaitsForIt() {
        List<NodeHandle> self = new ArrayList<>();
        self.add(graph.addNode(() -> {
            add("child", self.getFirst());
            group.executeAllBackgroundWork();
            log.add("parent");
        }));
        assertEquals(2, run(graph).resultNow().completedCount());
        assertEquals(List.of("parent", "child"), log);
    }

    @Test
    void suspensionHoldsRootsAndChildren() throws InterruptedException {
        add("child", graph.addNode(graph::suspend));
        graph.suspend();
        CompletableFuture<WaitResult> future = run(graph);
        assertEquals(0, graph.getStats().completedNodes());
        graph.resume();
        group.executeAllBackgroundWork();
        assertEquals(Optional.empty(), graph.await(Duration.ofMillis(1)));
        assertEquals(List.of(), log);
        graph.resume();
        group.executeAllBackgroundWork();
        assertTrue(future.resultNow().allCompleted());
    }

    @Test
    void theGroupsCheckWakesTheSleepersOfEveryGraph() {
        try (WorkGraph second = new WorkGraph(group)) {
            NodeHandle node = graph.addYieldableNode(sleepsOnce(Duration.ZERO), "soon");
            second.addYieldableNode(sleepsOnce(Duration.ZERO), "soon");
            second.addYieldableNode(sleepsOnce(Duration.ofSeconds(Long.MAX_VALUE)), "never");
            assertFalse(run(graph).isDone());
            assertFalse(run(second).isDone());
            assertEquals(2, group.checkTimedDeferrals());
            group.executeAllBackgroundWork();
            assertEquals(Optional.of(NodeState.COMPLETED), graph.getNodeState(node));
            assertEquals(1, second.getPendingCount());
        }
    }

    @Test
    void rootsBeyondTheDeferralLimitAreDropped() throws InterruptedException {
        try (WorkGraph limited = WorkGraph.builder(group).maxDeferredNodes(3).build()) {
            for (int i = 0; i < 10; i++) {
                limited.addNode(() -> {});
            }
            assertInstanceOf(RejectedExecutionException.class, run(limited).exceptionNow());
            assertEquals(new WaitResult(false, 7, 0, 3, Map.of()), limited.await());
        }
    }

    @Test
    void closingTheGroupEndsTheRun() throws InterruptedException {
        graph.addYieldableNode(sleepsOnce(Duration.ofDays(1)), "asleep");
        CompletableFuture<WaitResult> future = run(graph);
        for (int i = 0; i < 20; i++) {
            add("queued");
        }
        group.close();
        assertInstanceOf(RejectedExecutionException.class, future.exceptionNow());
        assertEquals(21, graph.await().droppedCount());
        assertThrows(IllegalStateException.class, () -> new WorkGraph(group));
    }

    @Test
    void aNodeMayCloseItsGraph() {
        NodeHandle closer = graph.addNode(graph::close);
        add("child", closer);
        assertTrue(run(graph).isCancelled());
        assertEquals(List.of(), log);
        assertEquals(0, group.activeCount());
        assertThrows(IllegalStateException.class, () -> add("late"));
        assertThrows(IllegalStateException.class, () -> graph.addDependency(closer, closer));
        assertThrows(IllegalStateException.class, () -> graph.getNodeState(closer));
        assertThrows(IllegalStateException.class, graph::execute);
        assertThrows(IllegalStateException.class, graph::await);
        assertThrows(IllegalStateException.class, graph::toDot);
    }

    @Test
    void aThrowingCompletionCallbackIsReported() {
        group.setErrorHandler((_, failure) -> log.add(failure.getMessage() + "!"));
        NodeHandle a = add("a");
        a.setUserData(7);
        add("b", a);
        graph.setNodeCompleteCallback(node -> {
            throw new AssertionError(node.userData().orElse("none"));
        });
        assertTrue(run(graph).resultNow().allCompleted());
        assertEquals(List.of("a", "7!", "b", "none!"), log);
    }

    @Test
    void publishesEachEventOnce() {
        RuntimeException failure = new ArithmeticException();
        try (EventBus bus = new EventBus();
                WorkGraph observed =
                        WorkGraph.builder(group).sharedEventBus(bus).build()) {
            for (Class<?> type : WorkGraphEvent.class.getPermittedSubclasses()) {
                bus.subscribe(type, log::add);
            }
            NodeHandle a = observed.addNode(() -> {});
            NodeHandle b = observed.addContinuation(List.of(a), () -> {
                throw failure;
            });
            NodeHandle c = observed.addNode(() -> {});
            observed.addDependency(b, c);
            assertSame(failure, run(observed).exceptionNow());
            assertEquals(
                    9,
                    log.stream()
                            .filter(WorkGraphEvent.NodeStateChanged.class::isInstance)
                            .count());
            log.removeIf(WorkGraphEvent.NodeStateChanged.class::isInstance);
            WorkGraphStats stats = new WorkGraphStats(3, 0, 0, 0, 0, 1, 1, 1);
            assertEquals(
                    List.of(
                            new WorkGraphEvent.NodeAdded(observed, a),
                            new WorkGraphEvent.NodeAdded(observed, b),
                            new WorkGraphEvent.DependencyAdded(observed, a, b),
                            new WorkGraphEvent.NodeAdded(observed, c),
                            new WorkGraphEvent.DependencyAdded(observed, b, c),
                            new WorkGraphEvent.ExecutionStarted(observed, 3, 1),
                            new WorkGraphEvent.NodeReady(observed, a),
                            new WorkGraphEvent.NodeScheduled(observed, a),
                            new WorkGraphEvent.NodeExecuting(observed, a),
                            new WorkGraphEvent.NodeCompleted(observed, a),
                            new WorkGraphEvent.DependencyResolved(observed, a, b),
                            new WorkGraphEvent.NodeReady(observed, b),
                            new WorkGraphEvent.NodeScheduled(observed, b),
                            new WorkGraphEvent.NodeExecuting(observed, b),
                            new WorkGraphEvent.NodeFailed(observed, b, failure),
                            new WorkGraphEvent.NodeCancelled(observed, c),
                            new WorkGraphEvent.Stats(observed, stats),
                            new WorkGraphEvent.ExecutionCompleted(observed, stats)),
                    log);
        }
    }

    @Test
    void exportsEscapeNames() {
        add("größe", add("\"];\0\n#"));
        assertTrue(graph.toDot().contains("n0 [label=\"\\\"]; \\n#\""), graph::toDot);
        assertTrue(graph.toDot().contains("n0 -> n1;"));
        assertTrue(graph.toMermaid().contains("n0[\"#34;#93;#59; <br>#35;\"]"), graph::toMermaid);
        assertTrue(graph.toMermaid().contains("n1[\"größe\"]"));
    }

    @Test
    void aChainOfAMillionNodesRuns() {
        AtomicInteger runs = new AtomicInteger();
        Runnable work = runs::incrementAndGet;
        NodeHandle child = graph.addNode(work);
        for (int i = 1; i < 1_000_000; i++) {
            NodeHandle parent = graph.addNode(work);
            graph.addDependency(parent, child);
            child = parent;
        }
        assertTrue(run(graph).resultNow().allCompleted());
        assertEquals(1_000_000, runs.get());
    }
}
