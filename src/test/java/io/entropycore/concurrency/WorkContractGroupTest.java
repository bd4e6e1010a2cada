package io.entropycore.concurrency;

import static io.entropycore.concurrency.ExecutionType.MAIN_THREAD;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.testing.Garbage;
import io.entropycore.types.TypeId;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A group without workers. Names that start with "fault" are faults of EntropyCore 1.4.5. */
class WorkContractGroupTest {
    private final WorkContractGroup group = new WorkContractGroup(4, "test");
    private final List<Throwable> reported = new ArrayList<>();
    private final List<String> log = new ArrayList<>();

    @BeforeEach
    void collectFailures() {
        group.setErrorHandler((_, failure) -> reported.add(failure));
    }

    @AfterEach
    void close() {
        group.close();
    }

    private Runnable logging(String entry) {
        return () -> log.add(entry);
    }

    private void assertCounts(int active, int scheduled, int executing) {
        assertEquals(
                List.of(active, scheduled, executing),
                List.of(group.activeCount(), group.scheduledCount(), group.executingCount()));
    }

    @Test
    void faultAThrowingContractIsReportedAndFinished() {
        Error failure = new AssertionError("broken");
        group.execute(() -> {
            throw failure;
        });
        group.execute(logging("next"));
        group.executeAllBackgroundWork();
        assertEquals(List.of(failure), reported);
        assertEquals(List.of("next"), log);
        assertCounts(0, 0, 0);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, -1, Integer.MIN_VALUE, WorkContractGroup.MAX_CAPACITY + 1, Integer.MAX_VALUE})
    void faultABadCapacityIsRefusedByName(int capacity) {
        var refusal = assertThrows(IllegalArgumentException.class, () -> new WorkContractGroup(capacity));
        assertEquals("capacity must be between 1 and 16777216, but is " + capacity, refusal.getMessage());
    }

    @Test
    void faultAHandleIsInvalidOnceItsGroupIsGone() {
        WorkContractHandle handle = group.createContract(logging("never"));
        group.close();
        assertFalse(handle.isValid());
        assertEquals(ScheduleResult.INVALID, handle.schedule());
        assertEquals(ScheduleResult.INVALID, handle.unschedule());
        handle.release();
        assertEquals(List.of(), log);
    }

    @Test
    void faultACapacityCallbackMayReleaseAContractAndRemoveItself() {
        WorkContractHandle spare = group.createContract(logging("never"));
        var self = new AtomicReference<CapacityCallback>();
        self.set(group.addOnCapacityAvailable(() -> {
            log.add("room");
            spare.release();
            group.removeOnCapacityAvailable(self.get());
        }));
        group.execute(logging("first"));
        group.execute(logging("second"));
        group.executeAllBackgroundWork();
        assertEquals(List.of("first", "room", "room", "second"), log);
        assertCounts(0, 0, 0);
    }

    @Test
    void faultWaitingInsideTheGroupsOwnContractThrows() {
        group.execute(() ->
                log.add(assertThrows(IllegalStateException.class, group::await).getMessage()));
        group.executeAllBackgroundWork();
        assertEquals(List.of("cannot wait for group 'test' from inside its own work"), log);
    }

    @Test
    void faultAStaleUnscheduleIsInvalidWhileOtherWorkExecutes() {
        try (var single = new WorkContractGroup(1)) {
            WorkContractHandle stale = single.createContract(() -> {});
            single.releaseContract(stale);
            single.execute(() -> {});
            assertTrue(single.selectForExecution().isExecuting());
            assertEquals(ScheduleResult.INVALID, stale.unschedule());
        }
    }

    @Test
    void faultExecuteAndAbortRefuseUnselectedAndForeignHandles() {
        WorkContractHandle unselected = group.createContract(logging("never"));
        unselected.schedule();
        assertThrows(IllegalStateException.class, () -> group.executeContract(unselected));
        assertThrows(IllegalStateException.class, () -> group.abortExecution(unselected));
        try (var other = new WorkContractGroup(4)) {
            other.execute(logging("never"));
            WorkContractHandle foreign = other.selectForExecution();
            assertThrows(IllegalArgumentException.class, () -> group.executeContract(foreign));
            assertThrows(IllegalArgumentException.class, () -> group.abortExecution(foreign));
            assertTrue(foreign.isExecuting());
        }
        assertEquals(List.of(), log);
        assertCounts(1, 1, 0);
    }

    @Test
    void faultAContractThatRepostsItselfStarvesNoOther() {
        AtomicInteger reposts = new AtomicInteger();
        group.execute(new Runnable() {
            @Override
            public void run() {
                if (reposts.incrementAndGet() <= 1000) {
                    group.execute(this);
                }
            }
        });
        group.execute(() -> log.add("after " + reposts));
        group.executeAllBackgroundWork();
        assertEquals(List.of("after 1"), log);
    }

    @Test
    void faultAbortCallsTheCapacityCallbacks() {
        group.addOnCapacityAvailable(logging("room"));
        group.execute(logging("never"));
        group.abortExecution(group.selectForExecution());
        assertEquals(List.of("room"), log);
    }

    @Test
    void nullsAreRefusedAndChangeNothing() {
        List<Executable> calls = List.of(
                () -> new WorkContractGroup(1, null),
                () -> group.execute(null),
                () -> group.mainThreadExecutor().execute(null),
                () -> group.createContract(null),
                () -> group.createContract(() -> {}, null),
                () -> group.scheduleContract(null),
                () -> group.executeContract(null),
                () -> group.await(null),
                () -> group.addOnCapacityAvailable(null),
                () -> group.removeOnCapacityAvailable(null));
        calls.forEach(call -> assertThrows(NullPointerException.class, call));
        assertThrows(IllegalArgumentException.class, () -> group.executeMainThreadWork(-1));
        assertCounts(0, 0, 0);
    }

    @Test
    void aClosedGroupTakesNothingAndHasNothing() throws InterruptedException {
        for (int i = 0; i < 10; i++) {
            group.mainThreadExecutor().execute(logging("never"));
        }
        group.close();
        var refusal = assertThrows(RejectedExecutionException.class, () -> group.execute(() -> {}));
        assertEquals("group 'test' is closed", refusal.getMessage());
        assertThrows(IllegalStateException.class, () -> group.createContract(() -> {}));
        assertThrows(IllegalStateException.class, () -> group.addOnCapacityAvailable(() -> {}));
        assertThrows(IllegalStateException.class, () -> group.setTimedDeferralCallback(() -> 0));
        group.resume();
        group.await();
        assertEquals(0, group.executeAllMainThreadWork());
        assertTrue(group.isStopping());
        assertCounts(0, 0, 0);
    }

    @Test
    void aTaskMayCloseItsGroup() {
        group.execute(() -> {
            group.close();
            log.add("closed");
        });
        group.execute(logging("never"));
        group.executeAllBackgroundWork();
        assertEquals(List.of("closed"), log);
        assertCounts(0, 0, 0);
    }

    @Test
    void executeHelpsWhenAFullGroupHasNoWorkers() {
        List<Integer> order = new ArrayList<>();
        for (int i = 0; i < 100; i++) {
            int index = i;
            group.execute(() -> order.add(index));
        }
        assertEquals(96, order.size());
        group.executeAllBackgroundWork();
        assertEquals(IntStream.range(0, 100).boxed().toList(), order);
    }

    @Test
    void executeQueuesWhenNothingCanMakeRoom() throws InterruptedException {
        List<WorkContractHandle> idle = IntStream.range(0, 4)
                .mapToObj(_ -> group.createContract(() -> {}, MAIN_THREAD))
                .toList();
        group.execute(logging("queued"));
        assertFalse(group.await(Duration.ZERO));
        idle.getFirst().release();
        group.executeAllBackgroundWork();
        assertEquals(List.of("queued"), log);
        assertTrue(group.await(Duration.ZERO));
    }

    @Test
    void tasksThatOverfillTheirGroupDoNotRecurse() {
        AtomicInteger runs = new AtomicInteger();
        spawn(15, runs);
        group.executeAllBackgroundWork();
        assertEquals(List.of(), reported);
        assertEquals(65_535, runs.get());
    }

    private void spawn(int depth, AtomicInteger runs) {
        group.execute(() -> {
            runs.incrementAndGet();
            if (depth > 0) {
                spawn(depth - 1, runs);
                spawn(depth - 1, runs);
            }
        });
    }

    @Test
    void endlessNestedDrainsEndInAReportedStackOverflow() {
        group.execute(new Runnable() {
            @Override
            public void run() {
                if (reported.isEmpty()) {
                    group.execute(this);
                    group.executeAllBackgroundWork();
                }
            }
        });
        group.executeAllBackgroundWork();
        assertInstanceOf(StackOverflowError.class, reported.getFirst());
        assertCounts(0, 0, 0);
    }

    @Test
    void failingCallbacksAreReportedAndChangeNothing() {
        RuntimeException failure = new IllegalStateException("broken");
        group.setConcurrencyProvider(_ -> {
            throw failure;
        });
        group.addOnCapacityAvailable(() -> {
            throw failure;
        });
        group.setTimedDeferralCallback(() -> {
            throw failure;
        });
        group.execute(logging("ran"));
        group.executeAllBackgroundWork();
        assertEquals(0, group.checkTimedDeferrals());
        assertEquals(List.of(failure, failure, failure), reported);
        assertEquals(List.of("ran"), log);
    }

    @Test
    void awaitTimesOutAndCanBeInterrupted() throws InterruptedException {
        group.execute(() -> {});
        assertFalse(group.await(Duration.ofMillis(5)));
        assertFalse(group.await(Duration.ofSeconds(Long.MIN_VALUE)));
        Thread waiter = Thread.currentThread();
        Thread.ofPlatform().start(waiter::interrupt);
        assertThrows(InterruptedException.class, () -> group.await(Duration.ofSeconds(Long.MAX_VALUE)));
    }

    @Test
    void finishedReleasedAndDroppedTasksCanBeCollected() {
        List<WeakReference<Object>> tasks = new ArrayList<>();
        group.execute(tracked(tasks));
        group.executeAllBackgroundWork();
        group.createContract(tracked(tasks)).release();
        tasks.forEach(Garbage::awaitCollected);
        for (int i = 0; i < 8; i++) {
            group.mainThreadExecutor().execute(tracked(tasks));
        }
        group.close();
        tasks.forEach(Garbage::awaitCollected);
    }

    private Runnable tracked(List<WeakReference<Object>> tasks) {
        Runnable task = logging("ran");
        tasks.add(new WeakReference<>(task));
        return task;
    }

    @Test
    void anUnclosedGroupCanBeCollectedThoughItsTasksReferToIt() {
        var dropped = new WorkContractGroup(4);
        dropped.execute(dropped::stop);
        dropped.addOnCapacityAvailable(dropped::stop);
        var reference = new WeakReference<>(dropped);
        dropped = null;
        Garbage.awaitCollected(reference);
    }

    @Test
    void executeAllocatesNothing() {
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        Runnable task = () -> {};
        try (var large = new WorkContractGroup(100_000)) {
            long bytes = 0;
            for (int round = 0; round < 2; round++) {
                long before = threads.getCurrentThreadAllocatedBytes();
                for (int i = 0; i < 100_000; i++) {
                    large.execute(task);
                }
                large.executeAllBackgroundWork();
                bytes = threads.getCurrentThreadAllocatedBytes() - before;
            }
            assertEquals(0, bytes / 100_000);
        }
    }

    @Test
    void handlesAreEqualWhenTheyNameOneContract() {
        WorkContractHandle handle = group.createContract(() -> {});
        handle.schedule();
        assertEquals(handle, group.selectForExecution());
        assertEquals(handle.hashCode(), handle.copy().hashCode());
        assertNotEquals(handle, group.createContract(() -> {}));
    }

    @Test
    void describesItself() {
        group.execute(() -> {});
        assertTrue(group.toString().matches("WorkContractGroup@0x\\p{XDigit}+ 'test'"), group.toString());
        assertTrue(group.debugString().endsWith("capacity=4 active=1 scheduled=1 executing=0"), group.debugString());
        assertEquals(TypeId.of(group.className()).id(), group.classHash());
    }
}
