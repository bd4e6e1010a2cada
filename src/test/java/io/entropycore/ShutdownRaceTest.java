package io.entropycore;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.entropycore.testing.ChildJvm;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every task that races a shutdown is refused, run or handed back, and only one of these. */
class ShutdownRaceTest extends PoolFixture {
    private static final int ROUNDS = Integer.getInteger("race.rounds", 40);
    private static final int MAX_TASKS = 3000;

    private static final class Probe implements Runnable {
        final AtomicInteger outcomes = new AtomicInteger();
        final ExecutorService pool;
        volatile boolean ranAfterTermination;

        Probe(ExecutorService pool) {
            this.pool = pool;
        }

        @Override
        public void run() {
            outcomes.incrementAndGet();
            ranAfterTermination =
                    pool.isTerminated() && Thread.currentThread().getName().contains("worker");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "false,1,false", "false,1,true", "false,2,false", "false,2,true",
        "true,1,false", "true,1,true", "true,2,false", "true,2,true"
    })
    void noTaskIsLostOrDoubled(boolean scheduled, int threads, boolean now) throws InterruptedException {
        for (int round = 0; round < ROUNDS; round++) {
            ExecutorService pool =
                    scheduled ? EntropyExecutors.newScheduledPool(threads) : EntropyExecutors.newPool(threads);
            Queue<Probe> probes = new ConcurrentLinkedQueue<>();
            CountDownLatch flowing = new CountDownLatch(round % 8 * 30);
            List<Thread> submitters = new ArrayList<>();
            for (int i = 0; i < 3; i++) {
                submitters.add(Thread.ofPlatform().start(() -> submitUntilRefused(pool, probes, flowing)));
            }
            flowing.await();
            if (now) {
                pool.shutdownNow().forEach(Runnable::run);
            } else {
                pool.shutdown();
            }
            assertTerminates(pool);
            for (Thread submitter : submitters) {
                submitter.join();
            }
            for (Probe probe : probes) {
                assertEquals(1, probe.outcomes.get());
                assertFalse(probe.ranAfterTermination);
            }
        }
    }

    // A worker that looks at the queue just after it was emptied must not hide the earlier part of the backlog.
    @Test
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void shutdownNowTakesALongBacklogFromUnderABusyWorker() throws InterruptedException {
        int backlog = 20_000;
        for (int round = 0; round < 10 * ROUNDS; round++) {
            ExecutorService pool = EntropyExecutors.newPool(1);
            Semaphore mayStart = new Semaphore(0);
            AtomicInteger ran = new AtomicInteger();
            Runnable task = ran::incrementAndGet;
            pool.execute(mayStart::acquireUninterruptibly);
            for (int i = 0; i < backlog; i++) {
                pool.execute(task);
            }
            mayStart.release();
            while (ran.get() == 0) {
                Thread.onSpinWait();
            }
            int unstarted = pool.shutdownNow().size();
            assertTerminates(pool);
            assertEquals(backlog, ran.get() + unstarted);
        }
    }

    @Test
    void withoutStackTracesOnlyCloseReturnsEarlyOnAWorker() {
        ChildJvm.of(WithoutTraces.class)
                .flags("-XX:-StackTraceInThrowable")
                .run()
                .assertSuccess();
    }

    static final class WithoutTraces {
        public static void main(String[] args) throws Exception {
            try (ExecutorService pool = EntropyExecutors.newPool(1)) {
                var isTerminatedEarly = pool.submit(() -> {
                    pool.close();
                    return pool.awaitTermination(1, TimeUnit.MILLISECONDS);
                });
                assertEquals(false, isTerminatedEarly.get());
            }
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private static void submitUntilRefused(ExecutorService pool, Queue<Probe> probes, CountDownLatch flowing) {
        for (int i = 0; i < MAX_TASKS; i++) {
            Probe probe = new Probe(pool);
            probes.add(probe);
            try {
                if (pool instanceof ScheduledExecutorService timed && i % 2 == 0) {
                    timed.schedule(probe, i % 50, TimeUnit.MICROSECONDS);
                } else {
                    pool.execute(probe);
                }
            } catch (RejectedExecutionException e) {
                probe.outcomes.incrementAndGet();
                return;
            }
            flowing.countDown();
        }
    }
}
