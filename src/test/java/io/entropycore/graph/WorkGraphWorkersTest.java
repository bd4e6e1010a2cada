package io.entropycore.graph;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.testing.Garbage;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class WorkGraphWorkersTest {
    private final WorkContractGroup group = new WorkContractGroup(8);
    private final WorkService service = WorkService.builder().threads(2).build();
    private final WorkGraph graph = new WorkGraph(group);

    @BeforeEach
    void startWorkers() {
        service.addWorkContractGroup(group);
        service.start();
    }

    @AfterEach
    void closeAll() {
        graph.close();
        service.close();
        group.close();
    }

    /** Each node adds its two parents' plain counts, so a node that runs early or twice changes the last row. */
    private static long[] addLattice(WorkGraph target, int side) {
        long[] sums = new long[side * side];
        List<NodeHandle> nodes = new ArrayList<>();
        for (int i = 0; i < sums.length; i++) {
            int self = i;
            int above = i - side;
            int beside = (i / side - 1) * side + (i + 1) % side;
            nodes.add(
                    above < 0
                            ? target.addNode(() -> sums[self]++)
                            : target.addContinuation(
                                    List.of(nodes.get(above), nodes.get(beside)),
                                    () -> sums[self] = sums[above] + sums[beside]));
        }
        return sums;
    }

    @Test
    void rerunsKeepTheOrderAndCompleteTheFutureBeforeWaitersReturn() throws InterruptedException {
        long[] sums = addLattice(graph, 16);
        for (long round = 1; round <= 200; round++) {
            CompletableFuture<WaitResult> future = graph.execute();
            assertEquals(graph.await(), future.resultNow());
            assertEquals(round << 15, sums[sums.length - 1]);
            graph.reset();
        }
    }

    @Test
    @SuppressWarnings("ThreadPriorityCheck") // The poller may share its core with a worker.
    void randomShapesKeepTheirOrderWhicheverWayEachEdgeWasAdded() throws InterruptedException {
        Random random = new Random(1);
        for (int shape = 0; shape < 40; shape++) {
            int[] runs = new int[300];
            List<NodeHandle> nodes = new ArrayList<>();
            for (int i = 0; i < runs.length; i++) {
                int self = i;
                // Parents may repeat, and some nodes get many children.
                int[] parents = random.ints(i == 0 ? 0 : random.nextInt(4), Math.max(0, i - 8), Math.max(1, i))
                        .toArray();
                Runnable work = () -> {
                    runs[self]++;
                    Arrays.stream(parents).forEach(parent -> assertEquals(runs[self], runs[parent]));
                };
                List<NodeHandle> handles =
                        Arrays.stream(parents).mapToObj(nodes::get).toList();
                int atOnce = random.nextInt(handles.size() + 1);
                ExecutionType lane = random.nextInt(30) == 0 ? ExecutionType.MAIN_THREAD : ExecutionType.ANY_THREAD;
                Thread main = Thread.currentThread();
                Runnable checked = () -> {
                    assertEquals(lane == ExecutionType.MAIN_THREAD, Thread.currentThread() == main);
                    work.run();
                };
                NodeHandle node = graph.addContinuation(handles.subList(0, atOnce), checked, "", lane);
                handles.subList(atOnce, handles.size()).forEach(parent -> graph.addDependency(parent, node));
                nodes.add(node);
            }
            for (int round = 0; round < 2; round++) {
                CompletableFuture<WaitResult> done = graph.execute();
                while (!done.isDone()) {
                    group.executeAllMainThreadWork();
                    Thread.yield();
                }
                assertEquals(runs.length, done.join().completedCount());
                graph.await();
                graph.reset();
            }
            assertTrue(Arrays.stream(runs).allMatch(count -> count == 2));
            graph.clear();
        }
    }

    @Test
    void theFutureMayRestartTheGraph() {
        long[] sums = addLattice(graph, 4);
        CompletableFuture<WaitResult> last = graph.execute();
        for (int round = 1; round < 100; round++) {
            last = last.thenCompose(_ -> {
                graph.reset();
                return graph.execute();
            });
        }
        assertTrue(last.join().allCompleted());
        assertEquals(100, sums[0]);
    }

    @Test
    void aSleepingWorkerWakesForATimedYield() {
        List<Long> times = new ArrayList<>();
        Duration delay = Duration.ofMillis(30);
        graph.addYieldableNode(
                () -> {
                    times.add(System.nanoTime());
                    return times.size() == 1 ? WorkResult.yieldFor(delay) : WorkResult.COMPLETE;
                },
                "sleeper");
        assertTrue(graph.execute().join().allCompleted());
        assertTrue(times.get(1) - times.get(0) >= delay.toNanos());
    }

    @Test
    void everyWorkerMayWaitForAnInnerGraph() {
        for (int i = 0; i < 4; i++) {
            graph.addYieldableNode(
                    () -> {
                        try (WorkGraph inner = new WorkGraph(group)) {
                            addLattice(inner, 8);
                            CompletableFuture<WaitResult> future = inner.execute();
                            assertEquals(64, inner.await().completedCount());
                            assertTrue(future.isDone());
                        }
                        return WorkResult.COMPLETE;
                    },
                    "outer");
        }
        assertEquals(4, graph.execute().join().completedCount());
    }

    @Test
    void anInterruptDoesNotReachTheNextNode() {
        NodeHandle first = graph.addNode(() -> Thread.currentThread().interrupt());
        graph.addContinuation(List.of(first), () -> assertFalse(Thread.interrupted()));
        assertTrue(graph.execute().join().allCompleted());
    }

    @Test
    void waitersCanBeInterruptedAndAreReleasedByClose() throws Exception {
        graph.addYieldableNode(() -> WorkResult.yieldFor(Duration.ofDays(1)), "asleep");
        CompletableFuture<WaitResult> future = graph.execute();
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, graph::await);
        FutureTask<WaitResult> waiting = new FutureTask<>(graph::await);
        Thread waiter = Thread.ofVirtual().start(waiting);
        while (waiter.getState() != Thread.State.WAITING) {
            Thread.sleep(1);
        }
        graph.close();
        assertEquals(1, waiting.get().droppedCount());
        assertTrue(future.isCancelled());
    }

    @Test
    void noNodeRunsAfterCloseReturns() throws InterruptedException {
        for (int round = 0; round < 100; round++) {
            AtomicInteger turns = new AtomicInteger();
            CountDownLatch started = new CountDownLatch(round);
            CompletableFuture<WaitResult> future;
            try (WorkGraph busy = new WorkGraph(group)) {
                for (int i = 0; i < 20; i++) {
                    busy.addYieldableNode(
                            () -> {
                                started.countDown();
                                busy.addNode(turns::incrementAndGet);
                                return WorkResult.YIELD;
                            },
                            "endless");
                }
                future = busy.execute();
                started.await();
            }
            int atClose = turns.get();
            group.await();
            assertEquals(atClose, turns.get());
            assertTrue(future.isCancelled());
        }
    }

    @Test
    void aDroppedGraphFinishesAndIsThenCollected() {
        group.stop();
        List<WeakReference<NodeHandle>> watched = new ArrayList<>();
        CompletableFuture<WaitResult> future = executeAndDrop(watched);
        System.gc();
        group.resume();
        assertTrue(future.join().allCompleted());
        service.stop();
        Garbage.awaitCollected(watched.getFirst());
    }

    private CompletableFuture<WaitResult> executeAndDrop(List<WeakReference<NodeHandle>> watched) {
        WorkGraph dropped = new WorkGraph(group);
        watched.add(new WeakReference<>(dropped.addNode(() -> {})));
        addLattice(dropped, 8);
        return dropped.execute();
    }
}
