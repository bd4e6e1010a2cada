package io.entropycore.reliability;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.EntropyExecutors;
import io.entropycore.EntropyPool;
import io.entropycore.concurrency.ForkScope;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.concurrency.WorkStatistics;
import io.entropycore.graph.WorkGraph;
import io.entropycore.internal.Native;
import io.entropycore.monitor.TraceRecorder;
import io.entropycore.monitor.WorkMonitor;
import io.entropycore.service.EntropyServiceRegistry;
import io.entropycore.testing.ChildJvm;
import io.entropycore.timer.TimerService;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A call with too little stack gives {@link StackOverflowError}, and leaves everything usable. */
class ShortStackTest {
    @Test
    void invokeAnySurvivesAnOverflowAsAVirtualThreadResumes() throws Exception {
        List<Callable<Integer>> slow = List.of(() -> {
            Thread.sleep(1); // so that the caller parks
            return 1;
        });
        try (EntropyPool pool = EntropyExecutors.newPool(2)) {
            for (Callable<Integer> call :
                    List.<Callable<Integer>>of(() -> pool.invokeAny(slow), () -> pool.invokeAny(slow, 60, SECONDS))) {
                assertEquals(1, call.call());
                Climb climb = new Climb(call, 50);
                Thread.ofVirtual().start(climb).join();
                climb.assertSucceeded();
            }
        }
    }

    @Test
    void aVirtualThreadTooDeepToParkStillAwaitsItsForks() throws Exception {
        AtomicInteger starts = new AtomicInteger();
        AtomicInteger ends = new AtomicInteger();
        Function<ForkScope, Integer> slow = _ -> {
            starts.incrementAndGet();
            if (!Thread.currentThread().isVirtual()) {
                assertDoesNotThrow(() -> Thread.sleep(50)); // so that the caller parks
            }
            return ends.incrementAndGet();
        };
        Function<ForkScope, Integer> root = scope -> {
            int before = starts.get();
            var fork = scope.fork(slow);
            for (long start = System.nanoTime(); starts.get() == before; Thread.onSpinWait()) {
                if (System.nanoTime() - start > SECONDS.toNanos(60)) {
                    throw new IllegalStateException("no worker took the fork");
                }
            }
            return fork.join();
        };
        try (EntropyPool pool = EntropyExecutors.newPool(1)) {
            WorkContractGroup group = pool.group();
            boolean[] leftEarly = {false};
            Callable<Integer> invoke = () -> {
                try {
                    return group.invoke(root);
                } finally {
                    leftEarly[0] |= ends.get() != starts.get();
                }
            };
            invoke.call();
            Climb climb = new Climb(invoke, 500);
            Thread.ofVirtual().start(climb).join();
            climb.assertSucceeded();
            assertFalse(leftEarly[0]);
        }
    }

    @Test
    void aVirtualThreadTooDeepToAwaitRoomHearsThatItsPostWasAccepted() throws Exception {
        AtomicInteger runs = new AtomicInteger();
        Runnable counted = runs::incrementAndGet;
        Semaphore held = new Semaphore(0);
        try (var group = new WorkContractGroup(1);
                var service = WorkService.builder().threads(1).build()) {
            service.addWorkContractGroup(group);
            service.start();
            group.execute(held::acquireUninterruptibly);
            group.execute(counted); // returns once the worker is held, and fills the group
            Climb climb = new Climb(Executors.callable(() -> group.execute(counted)), 100);
            Thread poster = Thread.ofVirtual().start(climb);
            while (poster.isAlive() && poster.getState() != Thread.State.WAITING) {
                poster.join(1); // which the test's timeout can interrupt
            }
            held.release();
            poster.join();
            group.await();
            climb.assertSucceeded();
            assertEquals(2, runs.get());
        }
    }

    @Test
    void aVirtualThreadTooDeepToParkStillAwaitsARunningTimer() throws Exception {
        try (var service = WorkService.builder().threads(1).build()) {
            service.start();
            for (boolean isDeep : List.of(false, true)) { // the first pass links what the close needs
                TimerService timers =
                        TimerService.builder().workService(service).build();
                Semaphore started = new Semaphore(0);
                AtomicInteger ends = new AtomicInteger();
                timers.scheduleTimer(Duration.ZERO, () -> {
                    started.release();
                    assertDoesNotThrow(() -> Thread.sleep(500)); // so that the closer parks
                    ends.incrementAndGet();
                });
                started.acquire();
                Runnable close = isDeep ? new Climb(Executors.callable(timers::close), 100) : timers::close;
                Thread.ofVirtual().start(close).join();
                assertEquals(1, ends.get());
            }
        }
    }

    @Test
    void aHookClosesThePoolOfATaskThatExitsWithLittleStack() {
        assertEquals(3, ChildJvm.of(DeepExit.class).run().exitCode());
    }

    static final class DeepExit {
        public static void main(String[] args) {
            EntropyPool pool = EntropyExecutors.newPool(1);
            Runtime.getRuntime().addShutdownHook(new Thread(pool::close));
            pool.execute(DeepExit::descend);
        }

        @SuppressWarnings("InfiniteRecursion")
        private static void descend() {
            try {
                Native.requireStack();
            } catch (StackOverflowError tooLittleForTheCore) {
                System.exit(3);
            }
            descend();
        }
    }

    @Test
    void aRefusedRegistrationChangesNothing() {
        var registry = new EntropyServiceRegistry();
        var timers = new TimerService();
        registry.registerService(timers); // links what the calls need
        registry.unregisterService(TimerService.class);
        int[] mostSeen = {0};
        Climb climb = new Climb(
                () -> {
                    mostSeen[0] = Math.max(mostSeen[0], registry.serviceCount());
                    return registry.registerService(timers);
                },
                1);
        climb.run();
        climb.assertSucceeded();
        assertEquals("too little stack is left to call the native core", climb.lastOverflow.getMessage());
        assertEquals(0, mostSeen[0]);
        assertEquals(1, registry.serviceCount());
    }

    @Test
    void aRefusedShutdownChangesNothing() {
        EntropyExecutors.newPool(1).close(); // links what a shutdown needs
        try (EntropyPool pool = EntropyExecutors.newPool(1)) {
            boolean[] wasShutDown = {false};
            Climb climb = new Climb(
                    () -> {
                        wasShutDown[0] |= pool.isShutdown();
                        pool.shutdown();
                        return null;
                    },
                    1);
            climb.run();
            climb.assertSucceeded();
            assertFalse(wasShutDown[0]);
            assertTrue(pool.isShutdown());
        }
    }

    @RepeatedTest(2)
    void cancellingItsLastTimerEndsThePoolsWorkers(RepetitionInfo repetition) throws Exception {
        List<Thread> workers = new CopyOnWriteArrayList<>();
        var pool = EntropyExecutors.newScheduledPool(1);
        pool.submit(() -> workers.add(Thread.currentThread())).get();
        Future<?> distant = pool.schedule(() -> {}, 1, DAYS);
        pool.shutdown();
        callOrClimb(repetition, () -> distant.cancel(false));
        assertTrue(pool.awaitTermination(20, SECONDS));
        assertTrue(workers.getFirst().join(Duration.ofSeconds(20)));
    }

    @RepeatedTest(2)
    void cancellingAGraphReachesItsSubGraph(RepetitionInfo repetition) {
        try (var group = new WorkContractGroup(8);
                var outer = new WorkGraph(group);
                var inner = new WorkGraph(group)) {
            inner.addAsync("never", CompletableFuture::new);
            Future<?> innerRun = inner.execute();
            outer.addAsync("sub", () -> (CompletableFuture<?>) innerRun);
            outer.scheduleRoots();
            group.executeAllBackgroundWork();
            callOrClimb(repetition, outer::cancel);
            assertThrows(CancellationException.class, () -> innerRun.get(20, SECONDS));
        }
    }

    @RepeatedTest(2)
    void aRefusedCloseLeavesNoTraceRecording(RepetitionInfo repetition) {
        TraceRecorder trace = TraceRecorder.start();
        callOrClimb(repetition, Executors.callable(trace::close));
        assertDoesNotThrow(() -> TraceRecorder.start().close());
    }

    @RepeatedTest(2)
    void aRefusedCloseOfTimersLeavesNoGroupBehind(RepetitionInfo repetition) {
        try (var service = WorkService.builder().threads(1).build()) {
            TimerService timers = TimerService.builder().workService(service).build();
            callOrClimb(repetition, Executors.callable(timers::close));
            assertEquals(0, service.getWorkContractGroupCount());
        }
    }

    /** The first repetition calls with room to spare, which links what the call needs. */
    private static void callOrClimb(RepetitionInfo repetition, Callable<?> call) {
        if (repetition.getCurrentRepetition() > 1) {
            Climb climb = new Climb(call, 1);
            climb.run();
            climb.assertSucceeded();
        } else {
            assertDoesNotThrow(call::call);
        }
    }

    @Test
    void jmxIsNeverEnteredWithTooLittleStack() {
        try (EntropyPool pool = EntropyExecutors.newPool(1)) {
            Supplier<WorkStatistics> source = pool::statistics;
            WorkMonitor.register("deep", source).close();
            WorkMonitor[] monitor = {null};
            for (Callable<?> call :
                    List.<Callable<?>>of(() -> monitor[0] = WorkMonitor.register("deep", source), () -> {
                        monitor[0].close();
                        return null;
                    })) {
                Climb climb = new Climb(call, 1);
                climb.run();
                climb.assertSucceeded();
                assertEquals("too little stack is left to call the native core", climb.lastOverflow.getMessage());
            }
        }
    }

    // Waking a worker, or starting one, is an upcall.
    @Test
    void callsThatMayWakeAWorkerAreRefusedInTime() {
        try (var group = new WorkContractGroup(4);
                var service = WorkService.builder().threads(8).build()) {
            service.addWorkContractGroup(group);
            service.start();
            for (Runnable call : List.<Runnable>of(
                    () -> service.notifyWorkAvailable(group), () -> group.setTimedDeferralCallback(null))) {
                call.run();
                Climb climb = new Climb(Executors.callable(call), 1);
                climb.run();
                climb.assertSucceeded();
                assertEquals("too little stack is left to call the native core", climb.lastOverflow.getMessage());
            }
        }
    }

    @Test
    void theFirstRefusalOfAJvmLeavesTheLibraryUsable() {
        assertEquals(
                "42",
                ChildJvm.of(FirstRefusal.class).run().assertSuccess().stdout().strip());
    }

    @ParameterizedTest
    @ValueSource(strings = {"-XX:StackShadowPages=38", "-XX:StackReservedPages=10"})
    void theCheckAllowsForWiderStackZones(String flag) {
        ChildJvm.of(DeepUpcall.class)
                .flags(flag, "-XX:StackYellowPages=7")
                .run()
                .assertSuccess();
    }

    static final class DeepUpcall {
        private DeepUpcall() {}

        public static void main(String[] args) {
            try (var group = new WorkContractGroup(4)) {
                group.execute(() -> {});
                group.executeAllBackgroundWork();
                group.execute(() -> {});
                Climb climb = new Climb(Executors.callable(group::executeAllBackgroundWork), 1);
                climb.run();
                climb.assertSucceeded();
                assertEquals("too little stack is left to call the native core", climb.lastOverflow.getMessage());
            }
        }
    }

    static final class FirstRefusal {
        private FirstRefusal() {}

        public static void main(String[] args) throws Exception {
            try (EntropyPool pool = EntropyExecutors.newPool(2)) {
                Callable<?> post = posting(pool);
                post.call();
                Climb climb = new Climb(post, 1);
                climb.run();
                climb.assertSucceeded();
                System.out.println(pool.submit(() -> 42).get());
            }
        }

        private static Callable<?> posting(Executor executor) {
            return () -> {
                executor.execute(() -> {});
                return null;
            };
        }
    }

    /** Overflows the stack, then makes a call every few frames on the way back, until the call no longer overflows. */
    private static final class Climb implements Runnable {
        private final Callable<?> call;
        private final int framesPerCall;
        private int frames;
        private boolean returned;
        private Exception failure;
        private StackOverflowError lastOverflow;

        Climb(Callable<?> call, int framesPerCall) {
            this.call = call;
            this.framesPerCall = framesPerCall;
        }

        @Override
        @SuppressWarnings("InfiniteRecursion") // That is its purpose.
        public void run() {
            try {
                run();
            } catch (StackOverflowError overflow) {
                lastOverflow = overflow;
                if (++frames % framesPerCall != 0) {
                    throw overflow;
                }
                try {
                    call.call();
                    returned = true;
                } catch (Exception other) {
                    failure = other;
                }
            }
        }

        void assertSucceeded() {
            assertNull(failure);
            assertTrue(returned);
        }
    }
}
