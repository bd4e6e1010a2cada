package io.entropycore.timer;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.testing.ChildJvm;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Timers on real workers and the real clock. */
class TimerWorkersTest {
    private final List<WorkService> services = new ArrayList<>();
    private final List<Thread> workers = new CopyOnWriteArrayList<>();

    @AfterEach
    void close() {
        services.forEach(WorkService::close);
    }

    private TimerService timersOn(int threads) {
        WorkService work = WorkService.builder()
                .threads(threads)
                .threadFactory(loop -> {
                    workers.add(Thread.ofPlatform().daemon().unstarted(loop));
                    return workers.getLast();
                })
                .build();
        services.add(work);
        work.start();
        return TimerService.builder().workService(work).build();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void eachFiresAndNoneEarly(int threads) throws InterruptedException {
        CountDownLatch fired = new CountDownLatch(5000);
        AtomicInteger early = new AtomicInteger();
        try (TimerService timers = timersOn(threads)) {
            timers.scheduleTimer(ofHours(1), early::incrementAndGet);
            for (int i = 0; i < 5000; i++) {
                long delay = i * 37 % 2000 * 10_000L;
                long due = System.nanoTime() + delay;
                timers.scheduleTimer(ofNanos(delay), () -> {
                    early.addAndGet(System.nanoTime() - due < 0 ? 1 : 0);
                    fired.countDown();
                });
            }
            fired.await();
        }
        assertEquals(0, early.get());
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void fireWhileEveryWorkerIsBusyWithShortTasks(int threads) throws InterruptedException {
        try (TimerService timers = timersOn(threads);
                WorkContractGroup busy = new WorkContractGroup(64)) {
            services.getFirst().addWorkContractGroup(busy);
            CountDownLatch runs = new CountDownLatch(3);
            for (int i = 0; i < 16; i++) {
                busy.execute(new Runnable() {
                    @Override
                    public void run() {
                        if (runs.getCount() > 0) {
                            busy.execute(this);
                        }
                    }
                });
            }
            Timer timer = timers.scheduleTimer(ofMillis(2), runs::countDown, true);
            runs.await();
            busy.await();
            assertTrue(timer.invalidate());
        }
    }

    @Test
    void aTimerEitherRunsOnceOrIsReportedCancelled() throws InterruptedException {
        int each = 20_000;
        AtomicIntegerArray outcomes = new AtomicIntegerArray(3 * each);
        try (TimerService timers = timersOn(2)) {
            List<Thread> threads = new ArrayList<>();
            for (int first = 0; first < outcomes.length(); first += each) {
                int from = first;
                threads.add(Thread.ofPlatform().start(() -> churn(timers, outcomes, from, each)));
            }
            for (Thread thread : threads) {
                thread.join();
            }
            assertEquals(0, timers.getActiveTimerCount());
        }
        for (int i = 0; i < outcomes.length(); i++) {
            assertEquals(1, outcomes.get(i));
        }
    }

    private static void churn(TimerService timers, AtomicIntegerArray outcomes, int from, int count) {
        int lag = 200;
        Timer[] set = new Timer[count];
        for (int i = 0; i < count + lag; i++) {
            int number = from + i;
            if (i < count) {
                set[i] = timers.scheduleTimer(ofNanos(i % 3 * 20_000L), () -> outcomes.incrementAndGet(number));
            }
            if (i >= lag && set[i - lag].invalidate()) {
                outcomes.incrementAndGet(number - lag);
            }
        }
    }

    @Test
    void closeRacingSchedulersGivesOnlyAClearError() throws InterruptedException {
        for (int round = 0; round < 20; round++) {
            TimerService timers = timersOn(1);
            CountDownLatch flowing = new CountDownLatch(1);
            CompletableFuture<Throwable> ending = new CompletableFuture<>();
            Thread.ofPlatform()
                    .uncaughtExceptionHandler((_, thrown) -> ending.complete(thrown))
                    .start(() -> {
                        while (true) {
                            timers.scheduleTimer(Duration.ZERO, flowing::countDown);
                        }
                    });
            flowing.await();
            timers.close();
            assertEquals(IllegalStateException.class, ending.join().getClass());
            assertEquals(0, timers.getActiveTimerCount());
        }
    }

    @Test
    void droppingTheTimerAndTheServiceCancelsNothing() throws InterruptedException {
        AtomicInteger runs = new AtomicInteger();
        timersOn(1).scheduleTimer(ofMillis(1), runs::incrementAndGet, true, ExecutionType.MAIN_THREAD);
        WorkService work = services.getFirst();
        for (int i = 1; i <= 3; i++) {
            System.gc();
            assertTrue(work.awaitMainThreadWork(Duration.ofSeconds(60)));
            work.executeMainThreadWork(1);
            assertEquals(i, runs.get());
        }
    }

    @Test
    void workersSleepUntilADistantTimerAndStillWakeForANearOne() throws InterruptedException {
        try (TimerService timers = timersOn(2)) {
            Timer distant = timers.scheduleTimer(ofHours(1), () -> {});
            // Only workers that never poll leave their processor time unchanged to the nanosecond.
            long before;
            do {
                before = workersCpuTime();
                Thread.sleep(300);
            } while (workersCpuTime() != before);
            CountDownLatch near = new CountDownLatch(1);
            timers.scheduleTimer(ofMillis(1), near::countDown);
            near.await();
            assertTrue(distant.isValid());
        }
    }

    private long workersCpuTime() {
        return workers.stream()
                .mapToLong(worker -> ManagementFactory.getThreadMXBean().getThreadCpuTime(worker.threadId()))
                .sum();
    }

    @Test
    void theJvmExitsWithTimersOpen() {
        ChildJvm.Result result = ChildJvm.of(LeavesTimersOpen.class).run().assertSuccess();
        assertEquals("fired\n", result.stdout());
        assertFalse(result.stderr().contains("SIG"), result.stderr());
    }

    static final class LeavesTimersOpen {
        private LeavesTimersOpen() {}

        public static void main(String[] args) throws InterruptedException {
            WorkService work = WorkService.builder().threads(2).build();
            work.start();
            CountDownLatch runs = new CountDownLatch(20);
            TimerService.builder().workService(work).build().scheduleTimer(ofNanos(50_000), runs::countDown, true);
            runs.await();
            System.out.println("fired");
        }
    }
}
