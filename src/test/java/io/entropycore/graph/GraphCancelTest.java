package io.entropycore.graph;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Cancels, timeouts, failing fast and clean-up nodes. */
class GraphCancelTest extends ServedGraphs {
    private final CountDownLatch started = new CountDownLatch(1);
    private final Semaphore gate = new Semaphore(0);
    private final List<Object> log = Collections.synchronizedList(new ArrayList<>());

    private TaskNode<Boolean> addBlocked() {
        return graph.addTask("slow", () -> {
            started.countDown();
            gate.acquireUninterruptibly();
            return graph.isCancelled();
        });
    }

    @Test
    void aCancelEndsEveryKindOfWaitingNodeWithoutRunningAnything() throws InterruptedException {
        NodeFactory limited = graph.limitedBy(new NodeLimit(1));
        limited.addAsync("awaiting", CompletableFuture::new);
        limited.addNode(() -> log.add("limited"));
        graph.addYieldableNode(() -> WorkResult.yieldFor(Duration.ofDays(1)), "asleep");
        CompletableFuture<WaitResult> future = graph.execute();
        group.executeAllBackgroundWork();
        for (int i = 0; i < 20; i++) {
            graph.addContinuation(
                    List.of(graph.addNode(() -> log.add("scheduled or deferred"))), () -> log.add("pending"));
        }
        graph.suspend();
        graph.addNode(() -> log.add("suspended"));
        assertTrue(graph.cancel());
        assertTrue(future.isCancelled());
        assertEquals(new WaitResult(false, 0, 0, 0, Map.of()), graph.await());
        assertEquals(44, graph.getStats().cancelledNodes());
        graph.resume();
        graph.addNode(() -> log.add("late"));
        group.executeAllBackgroundWork();
        assertEquals(List.of(), log);
        assertFalse(graph.cancel());
    }

    @ParameterizedTest
    @ValueSource(strings = {"graph", "future", "orTimeout", "completeOnTimeout"})
    void theNextNodeDoesNotStartAndTheGraphRunsAgain(String how) throws InterruptedException {
        startWorkers(2);
        TaskNode<Boolean> slow = addBlocked();
        graph.addTask("charge the card", slow, log::add);
        CompletableFuture<WaitResult> future = graph.execute();
        started.await();
        switch (how) {
            case "graph" -> assertTrue(graph.cancel() && !future.isDone());
            case "future" -> assertTrue(future.cancel(false) && future.isCancelled());
            case "orTimeout" ->
                assertInstanceOf(
                        TimeoutException.class,
                        future.orTimeout(1, MILLISECONDS).handle((_, e) -> e).join());
            default ->
                assertNull(future.completeOnTimeout(null, 1, MILLISECONDS).join());
        }
        assertThrows(IllegalStateException.class, graph::reset);
        gate.release(2);
        assertEquals(ExecutionResult.CANCELLED, graph.await().outcome());
        assertTrue(graph.await().toString().endsWith(", outcome=CANCELLED]"));
        assertTrue(slow.result());
        assertEquals(List.of(), log);
        assertTrue(graph.run().allCompleted());
        assertEquals(List.of(false), log);
    }

    @Test
    void aTimeoutThatEndsTheRunAtOnceIsStillATimeoutAndMayRetry() {
        AtomicInteger attempts = new AtomicInteger();
        graph.addAsync("call", () -> attempts.incrementAndGet() == 1 ? new CompletableFuture<>() : completedFuture(1));
        CompletableFuture<WaitResult> first = graph.execute();
        group.executeAllBackgroundWork();
        startWorkers(1);
        CompletableFuture<WaitResult> retried = first.exceptionallyCompose(failure -> {
            log.add(failure.getClass());
            graph.reset();
            return graph.execute();
        });
        assertTrue(first.orTimeout(1, MILLISECONDS)
                .thenCombine(retried, (_, _) -> false)
                .exceptionally(_ -> true)
                .join());
        assertTrue(retried.join().allCompleted());
        assertEquals(List.of(TimeoutException.class), log);
    }

    @Test
    void anOldFutureCannotCancelALaterRun() {
        graph.addNode(() -> {});
        CompletableFuture<WaitResult> old = graph.execute();
        group.executeAllBackgroundWork();
        graph.reset();
        CompletableFuture<WaitResult> current = graph.execute();
        assertFalse(old.cancel(true));
        group.executeAllBackgroundWork();
        assertTrue(current.resultNow().allCompleted());
    }

    @Test
    void anInterruptingCancelStopsOnlyThisGraphsNodes() throws InterruptedException {
        startWorkers(2);
        CountDownLatch both = new CountDownLatch(2);
        TaskNode<Object> sleeper = graph.addTask("sleeper", graph.addTask("first", () -> 1), _ -> {
            both.countDown();
            Thread.sleep(Duration.ofDays(1));
            return null;
        });
        other.addTask("bystander", () -> {
            both.countDown();
            gate.acquire();
            return null;
        });
        CompletableFuture<WaitResult> bystander = other.execute();
        CompletableFuture<WaitResult> future = graph.execute();
        both.await();
        assertTrue(future.cancel(true));
        assertEquals(new WaitResult(false, 1, 0, 0, Map.of()), graph.await());
        assertEquals(NodeState.CANCELLED, stateOf(sleeper));
        gate.release();
        assertTrue(bystander.join().allCompleted());
    }

    @Test
    void anInterruptNeverReachesTheWorkersNextTaskOrACleanUp() throws InterruptedException {
        startWorkers(1);
        Runnable probe = () -> {
            for (int i = 0; i < 100; i++) {
                Thread.onSpinWait();
            }
            if (Thread.currentThread().isInterrupted()) {
                log.add("interrupted");
            }
        };
        graph.asCleanUp().addContinuation(List.of(graph.addNode(gate::release)), probe);
        for (int round = 0; round < 1000; round++) {
            CompletableFuture<WaitResult> future = graph.execute();
            group.execute(probe);
            gate.acquire();
            future.cancel(true);
            graph.await();
            graph.reset();
        }
        group.await();
        assertEquals(List.of(), log);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void aTimedRunCancelsAtItsDeadlineEvenWhileTheCallerIsInANode(int workers) {
        if (workers > 0) {
            startWorkers(workers);
        }
        TaskNode<Object> busy = graph.onMainThread().addTask("busy", () -> {
            while (!graph.isCancelled()) {
                Thread.sleep(1);
            }
            throw new CancellationException();
        });
        graph.addAsync("never", CompletableFuture::new);
        graph.asCleanUp().onMainThread().addTask("tidy", busy, log::add);
        long start = System.nanoTime();
        assertEquals(new WaitResult(false, 1, 0, 0, Map.of()), graph.run(Duration.ofMillis(30)));
        assertTrue(System.nanoTime() - start >= 30_000_000);
        assertEquals(Collections.singletonList(null), log);
    }

    @Test
    void aRunWithNoTimeLeftOrAnInterruptStartsNothing() {
        graph.addNode(() -> log.add("ran"));
        assertEquals(
                ExecutionResult.CANCELLED, graph.run(Duration.ofSeconds(-1)).outcome());
        Thread.currentThread().interrupt();
        assertEquals(ExecutionResult.CANCELLED, graph.run().outcome());
        assertTrue(Thread.interrupted());
        assertEquals(List.of(), log);
    }

    @Test
    void anInterruptCancelsARunAndASecondEndsTheWaitForCleanUps() throws Exception {
        TaskNode<Object> never = graph.addAsync("never", CompletableFuture::new);
        TaskNode<Object> tidy = graph.asCleanUp().addAsync("tidy", never, _ -> new CompletableFuture<>());
        FutureTask<Object> running = new FutureTask<>(() -> List.of(graph.run().outcome(), Thread.interrupted()));
        Thread caller = Thread.ofPlatform().start(running);
        until(() -> stateOf(never) == NodeState.YIELDED);
        caller.interrupt();
        until(() -> stateOf(tidy) == NodeState.YIELDED);
        assertFalse(running.isDone());
        caller.interrupt();
        assertEquals(List.of(ExecutionResult.CANCELLED, true), running.get());
    }

    @Test
    void runFirstSeesACancelledRunOut() throws InterruptedException {
        startWorkers(1);
        TaskNode<Boolean> slow = addBlocked();
        graph.asCleanUp().onMainThread().addTask("tidy", slow, log::add);
        CompletableFuture<WaitResult> future = graph.execute();
        started.await();
        future.cancel(false);
        gate.release(2);
        assertTrue(graph.run().allCompleted());
        assertEquals(List.of(true, false), log);
    }

    @Test
    void closingTellsARunningNodeToStop() throws InterruptedException {
        startWorkers(1);
        graph.addTask("patient", () -> {
            started.countDown();
            until(graph::isCancelled);
            return log.add("stopped");
        });
        graph.scheduleRoots();
        started.await();
        graph.close();
        assertEquals(List.of("stopped"), log);
        assertFalse(graph.cancel());
    }

    @Test
    void theFirstFailureMayCancelTheWholeRun() throws InterruptedException {
        IOException failure = new IOException();
        try (WorkGraph strict = WorkGraph.builder(group).cancelOnFailure().build()) {
            TaskNode<Object> never = strict.addAsync("never", CompletableFuture::new);
            TaskNode<Object> broken = strict.addTask("broken", () -> {
                throw failure;
            });
            strict.addNode(() -> log.add("unrelated"));
            strict.asCleanUp().addContinuation(List.of(never.handle(), broken.handle()), () -> log.add("tidy"));
            CompletableFuture<WaitResult> future = strict.execute();
            group.executeAllBackgroundWork();
            assertSame(failure, future.exceptionNow());
            assertEquals(new WaitResult(false, 1, 1, 0, Map.of(broken.handle(), failure)), strict.await());
            assertTrue(strict.isCancelled());
            assertEquals(List.of("tidy"), log);
        }
    }

    @Test
    void aCleanUpWaitsForARunningAncestorBehindACancelledParent() throws InterruptedException {
        startWorkers(2);
        TaskNode<String> open = graph.addTask("open", () -> "connection");
        TaskNode<Boolean> use = addBlocked();
        graph.addDependency(open.handle(), use.handle());
        TaskNode<Boolean> store = graph.addTask("store", use, log::add);
        TaskNode<?> close = graph.asCleanUp()
                .addTask("close", open, store, (connection, stored) -> log.add(connection + " " + stored));
        graph.scheduleRoots();
        started.await();
        graph.cancel();
        assertEquals(NodeState.CANCELLED, stateOf(store));
        assertEquals(NodeState.PENDING, stateOf(close));
        gate.release();
        assertEquals(ExecutionResult.CANCELLED, graph.await().outcome());
        assertEquals(List.of("connection null"), log);
    }

    @Test
    void aLongChainOfCleanUpsIsDroppedWithItsGroup() throws InterruptedException {
        NodeFactory cleanUps = graph.asCleanUp().limitedBy(new NodeLimit(1));
        NodeHandle last = graph.addNode(() -> {});
        for (int i = 0; i < 20_000; i++) {
            last = cleanUps.addContinuation(List.of(last), () -> {});
        }
        graph.scheduleRoots();
        group.close();
        assertEquals(20_001, graph.await().droppedCount());
    }
}
