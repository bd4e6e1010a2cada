package io.entropycore;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.Priority;
import io.entropycore.concurrency.WorkStatistics;
import io.entropycore.monitor.WorkMonitor;
import io.entropycore.testing.ChildJvm;
import io.entropycore.testing.Garbage;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the pools offer beyond the JDK's contracts. */
@SuppressWarnings("FutureReturnValueIgnored")
class EntropyExecutorsTest extends PoolFixture {
    private final AtomicInteger runs = new AtomicInteger();

    private EntropyPool fullPool(FullQueuePolicy policy) throws InterruptedException {
        EntropyPool pool = own(EntropyExecutors.poolBuilder()
                .name("full")
                .threads(1)
                .maxQueued(2, policy)
                .build());
        occupy(pool, 1);
        pool.execute(NOTHING);
        pool.execute(NOTHING);
        return pool;
    }

    /** Returns what the call ends with, once it is parked. */
    private CompletableFuture<String> blockedSubmit(ExecutorService pool, List<Thread> submitters)
            throws InterruptedException {
        CompletableFuture<String> ending = new CompletableFuture<>();
        Thread submitter = Thread.ofPlatform().start(() -> {
            try {
                pool.execute(runs::incrementAndGet);
                ending.complete("accepted");
            } catch (RejectedExecutionException e) {
                ending.complete(Thread.interrupted() ? "interrupted" : "rejected");
            }
        });
        submitters.add(submitter);
        while (submitter.getState() != Thread.State.WAITING) {
            Thread.sleep(1);
        }
        return ending;
    }

    @Test
    void aFullQueueRejectsAndShutdownNowGivesTheTasksAsSubmitted() throws InterruptedException {
        EntropyPool pool = fullPool(FullQueuePolicy.REJECT);
        assertEquals(
                "the queue of pool 'full' is full, with 2 tasks",
                assertThrows(RejectedExecutionException.class, () -> pool.execute(NOTHING))
                        .getMessage());
        assertEquals(List.of(NOTHING, NOTHING), pool.shutdownNow());
    }

    @Test
    void aFullQueueCanMakeTheCallerRunTheTaskButNotAfterShutdown() throws InterruptedException {
        EntropyPool pool = fullPool(FullQueuePolicy.CALLER_RUNS);
        assertSame(Thread.currentThread(), pool.submit(Thread::currentThread).resultNow());
        pool.shutdown();
        assertThrows(RejectedExecutionException.class, () -> pool.execute(NOTHING));
    }

    @Test
    void aFullQueueCanBlockUntilThereIsRoomOrAnInterrupt() throws InterruptedException {
        EntropyPool pool = fullPool(FullQueuePolicy.BLOCK);
        List<Thread> submitters = new ArrayList<>();
        CompletableFuture<String> impatient = blockedSubmit(pool, submitters);
        CompletableFuture<String> patient = blockedSubmit(pool, submitters);
        submitters.getFirst().interrupt();
        assertEquals("interrupted", impatient.join());
        gate.countDown();
        assertEquals("accepted", patient.join());
        pool.close();
        assertEquals(1, runs.get());
    }

    @Test
    void shutdownRefusesEveryBlockedSubmitter() throws InterruptedException {
        EntropyPool pool = fullPool(FullQueuePolicy.BLOCK);
        List<Thread> submitters = new ArrayList<>();
        List<CompletableFuture<String>> endings =
                List.of(blockedSubmit(pool, submitters), blockedSubmit(pool, submitters));
        pool.shutdown();
        endings.forEach(ending -> assertEquals("rejected", ending.join()));
    }

    @Test
    void aWorkerNeverBlocksOnItsOwnFullQueue() throws Exception {
        EntropyPool pool = own(EntropyExecutors.scheduledPoolBuilder()
                .threads(1)
                .maxQueued(1, FullQueuePolicy.BLOCK)
                .build());
        Future<Integer> ranInline = pool.submit(() -> {
            for (int i = 0; i < 3; i++) {
                pool.execute(runs::incrementAndGet);
            }
            return runs.get();
        });
        assertEquals(2, ranInline.get());
    }

    @Test
    void theOnlyWorkerIsToldThatItsWaitWouldNeverEnd() throws InterruptedException {
        EntropyScheduledPool pool = own(EntropyExecutors.newScheduledPool(1));
        List<Callable<Object>> waits = List.of(
                () -> pool.submit(() -> "a").get(),
                () -> pool.schedule(() -> "a", 1, MILLISECONDS).get(),
                () -> pool.invokeAll(List.of(() -> "a")),
                () -> pool.invokeAny(List.of(() -> "a")));
        for (Callable<Object> wait : waits) {
            assertInstanceOf(
                    IllegalStateException.class,
                    assertThrows(ExecutionException.class, pool.submit(wait)::get)
                            .getCause());
        }
        pool.execute(pool::close);
        assertTerminates(pool);
    }

    @Test
    void failuresAreHandledAndCounted() throws InterruptedException {
        Error failure = new AssertionError("no future");
        Runnable failing = () -> {
            throw failure;
        };
        CompletableFuture<Throwable> handled = new CompletableFuture<>();
        EntropyPool pool = own(EntropyExecutors.poolBuilder()
                .threads(1)
                .errorHandler((_, thrown) -> handled.complete(thrown))
                .build());
        occupy(pool, 1);
        pool.execute(failing);
        pool.submit(failing);
        pool.submit(NOTHING);
        WorkStatistics busy = pool.statistics();
        assertEquals(List.of(3L, 1L, 0L), List.of(busy.queued(), busy.running(), busy.failed()));
        gate.countDown();
        pool.close();
        assertSame(failure, handled.join());
        WorkStatistics done = pool.statistics();
        assertEquals(List.of(0L, 0L, 2L), List.of(done.queued(), done.running(), done.failed()));
    }

    @Test
    void anInterruptOfAnIdleWorkerReachesNoTask() throws Exception {
        EntropyPool pool = own(EntropyExecutors.newPool(1));
        Thread worker = pool.submit(Thread::currentThread).get();
        while (pool.statistics().running() != 0) {
            Thread.sleep(1);
        }
        worker.interrupt();
        assertFalse(pool.submit(Thread::interrupted).get());
    }

    @Test
    void statisticsCanBeAnMxBean() throws Exception {
        EntropyScheduledPool pool = own(EntropyExecutors.newScheduledPool(2));
        try (WorkMonitor monitor = WorkMonitor.register("executor", pool::statistics)) {
            pool.execute(NOTHING);
            pool.schedule(() -> Integer.parseInt("x"), 1, MILLISECONDS);
            pool.close();
            MBeanServer server = ManagementFactory.getPlatformMBeanServer();
            assertEquals(1L, server.getAttribute(new ObjectName(monitor.objectName()), "Failed"));
        }
    }

    @Test
    void workersAreNamedAndCarryTheBuildersClassLoader() throws Exception {
        Thread self = Thread.currentThread();
        ClassLoader usual = self.getContextClassLoader();
        ClassLoader special = new ClassLoader(usual) {};
        EntropyPool pool;
        self.setContextClassLoader(special);
        try {
            pool = own(EntropyExecutors.poolBuilder()
                    .name("audio")
                    .threads(1)
                    .daemon(true)
                    .build());
        } finally {
            self.setContextClassLoader(usual);
        }
        Thread worker = pool.submit(Thread::currentThread).get();
        assertEquals("audio-worker-1", worker.getName());
        assertSame(special, worker.getContextClassLoader());
        assertTrue(worker.isDaemon());
    }

    @Test
    void aFailingThreadFactoryRejectsTheTaskAndIsTriedAgain() throws Exception {
        AtomicBoolean working = new AtomicBoolean();
        EntropyPool pool = own(EntropyExecutors.poolBuilder()
                .threads(2)
                .threadFactory(loop -> working.getAndSet(true)
                        ? new Thread(loop)
                        : Thread.ofVirtual().unstarted(loop))
                .build());
        assertThrows(RejectedExecutionException.class, () -> pool.execute(runs::incrementAndGet));
        assertEquals(1, pool.submit(runs::incrementAndGet).get());
    }

    @Test
    void aVirtualThreadThatTheFactoryHasStartedIsNoWorker() {
        AtomicReference<Throwable> refusal = new AtomicReference<>();
        EntropyPool pool = own(EntropyExecutors.poolBuilder()
                .threads(1)
                .threadFactory(loop -> {
                    Thread started = Thread.ofVirtual()
                            .uncaughtExceptionHandler((_, thrown) -> refusal.set(thrown))
                            .start(loop);
                    assertDoesNotThrow(() -> started.join(10_000));
                    return started;
                })
                .build());
        assertThrows(RejectedExecutionException.class, () -> pool.execute(runs::incrementAndGet));
        assertEquals("a worker must run on a platform thread", refusal.get().getMessage());
    }

    @Test
    void aPoolThatItsThreadFactoryShutsDownStaysShutDown() {
        AtomicReference<EntropyPool> self = new AtomicReference<>();
        EntropyPool pool = own(EntropyExecutors.poolBuilder()
                .threads(1)
                .threadFactory(loop -> {
                    self.get().shutdown();
                    return new Thread(loop);
                })
                .build());
        self.set(pool);
        assertThrows(RejectedExecutionException.class, pool::group);
        assertTrue(pool.isShutdown());
    }

    @Test
    void theBuilderRefusesBadNumbers() {
        assertThrows(IllegalArgumentException.class, () -> EntropyExecutors.newPool(0));
        assertThrows(IllegalArgumentException.class, () -> EntropyExecutors.newScheduledPool(4097));
        assertThrows(
                IllegalArgumentException.class,
                () -> EntropyExecutors.poolBuilder().maxQueued(0, FullQueuePolicy.BLOCK));
    }

    @Test
    void aBadSizeChangesNothingAndATerminatedPoolOnlyNotesAGoodOne() {
        EntropyPool pool = own(EntropyExecutors.newPool(2));
        assertThrows(IllegalArgumentException.class, () -> pool.setThreadCount(0));
        assertThrows(IllegalArgumentException.class, () -> pool.setThreadCount(4097));
        assertEquals(2, pool.getThreadCount());
        pool.close();
        pool.setThreadCount(3);
        assertEquals(List.of(3, 0), List.of(pool.getThreadCount(), pool.getLiveThreadCount()));
    }

    @Test
    void thePlacesForBackgroundWorkFollowTheSize() throws InterruptedException {
        EntropyPool pool =
                own(EntropyExecutors.poolBuilder().threads(2).nativeThreads(1).build());
        Semaphore started = new Semaphore(0);
        Semaphore mayEnd = new Semaphore(0);
        for (int i = 0; i < 5; i++) {
            pool.group(Priority.BACKGROUND).execute(() -> {
                started.release();
                mayEnd.acquireUninterruptibly();
            });
        }
        try {
            started.acquire();
            pool.setThreadCount(4);
            started.acquire(2);
            pool.setThreadCount(2);
            mayEnd.release(2);
            assertFalse(started.tryAcquire(50, MILLISECONDS));
            mayEnd.release();
            started.acquire();
            assertFalse(started.tryAcquire(20, MILLISECONDS));
        } finally {
            mayEnd.release(5);
        }
    }

    @Test
    void aWorkerMayWaitForATaskThatASurplusWorkerIsRunning() throws Exception {
        EntropyPool pool = own(EntropyExecutors.newPool(2));
        CountDownLatch started = new CountDownLatch(1);
        Future<Boolean> slow = pool.submit(() -> {
            started.countDown();
            return passGate();
        });
        started.await();
        CompletableFuture<Thread> waiter = new CompletableFuture<>();
        Future<Boolean> waiting = pool.submit(() -> {
            pool.setThreadCount(1);
            waiter.complete(Thread.currentThread());
            return slow.get();
        });
        while (waiter.get().getState() != Thread.State.WAITING && !waiting.isDone()) {
            Thread.sleep(1);
        }
        gate.countDown();
        assertTrue(waiting.get());
    }

    @Test
    void theThreadOfAPoolOfNoneEndsWhenItsLastTaskIsCancelled() throws Exception {
        EntropyScheduledPool pool = own(EntropyExecutors.newScheduledPool(0));
        Future<?> timeout = pool.schedule(NOTHING, 1, HOURS);
        Thread worker = pool.submit(Thread::currentThread).get();
        timeout.cancel(false);
        worker.join();
        assertEquals(1, pool.submit(runs::incrementAndGet).get());
    }

    @Test
    void aPoolOfNoneTriesAgainToStartItsThread() throws Exception {
        AtomicInteger failuresLeft = new AtomicInteger();
        EntropyScheduledPool pool = own(EntropyExecutors.scheduledPoolBuilder()
                .threads(0)
                .errorHandler((_, _) -> {})
                .threadFactory(loop -> failuresLeft.getAndDecrement() > 0 ? null : new Thread(loop))
                .build());
        pool.submit(NOTHING).get();
        while (pool.getLiveThreadCount() != 0) {
            Thread.sleep(1);
        }
        failuresLeft.set(5);
        pool.schedule(runs::incrementAndGet, 1, MILLISECONDS);
        pool.close();
        assertEquals(1, runs.get());
    }

    @Test
    void aWorkerMayCloseItsPoolThroughAWrapper() throws InterruptedException {
        EntropyPool pool = own(EntropyExecutors.newPool(1));
        pool.execute(Executors.unconfigurableExecutorService(pool)::close);
        assertTerminates(pool);
    }

    @Test
    void theClassesKeepTheNamesThatTheManualGivesOpenTelemetry() throws IOException {
        String names = own(EntropyExecutors.newPool(1)).getClass().getName() + ","
                + own(EntropyExecutors.newScheduledPool(1)).getClass().getName();
        assertEquals("io.entropycore.Pool,io.entropycore.ScheduledPool", names);
        assertTrue(Files.readString(Path.of("docs/executors.md")).contains("executors.include=" + names + "\n"));
    }

    @Test
    void cancellingTheLastDelayedTaskLetsGoOfItAndEndsAShutdown() throws InterruptedException {
        EntropyScheduledPool pool = own(EntropyExecutors.newScheduledPool(1));
        WeakReference<Future<?>> future = new WeakReference<>(pool.schedule(NOTHING, 1, HOURS));
        pool.shutdown();
        System.gc();
        assertFalse(pool.isTerminated());
        cancel(future);
        assertTerminates(pool);
        Garbage.awaitCollected(future);
    }

    private static void cancel(WeakReference<Future<?>> reference) {
        Future<?> future = reference.get();
        assertTrue(future != null && future.cancel(false));
    }

    @ParameterizedTest
    @CsvSource({"shutdown,0,ran", "daemon,0,''", "unused,0,''", "none,0,ran", "exit,7,''"})
    void theJvmExitsWhenItShould(String mode, int exitCode, String output) {
        ChildJvm.Result result = ChildJvm.of(Exits.class).args(mode).run();
        assertEquals(exitCode, result.exitCode(), result::output);
        assertEquals(output, result.stdout().strip());
    }

    static final class Exits {
        private Exits() {}

        public static void main(String[] args) {
            ScheduledExecutorService pool = EntropyExecutors.scheduledPoolBuilder()
                    .threads(args[0].equals("none") ? 0 : 2)
                    .daemon(args[0].equals("daemon"))
                    .build();
            switch (args[0]) {
                case "shutdown" -> {
                    pool.schedule(System::gc, 100, MILLISECONDS);
                    pool.schedule(() -> System.out.println("ran"), 300, MILLISECONDS);
                    pool.shutdown();
                }
                case "none" -> pool.schedule(() -> System.out.println("ran"), 100, MILLISECONDS);
                case "daemon" -> pool.schedule(() -> System.out.println("ran"), 1, HOURS);
                case "exit" -> {
                    pool.scheduleAtFixedRate(NOTHING, 0, 1, MILLISECONDS);
                    pool.execute(() -> System.exit(7));
                }
                default -> {}
            }
        }
    }
}
