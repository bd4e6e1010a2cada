package io.entropycore;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class PoolTaskTest {
    @Test
    void cancelAgainstRunHasOneWinnerAndSparesTheNextTask() throws Exception {
        try (var pool = EntropyExecutors.newPool(1)) {
            for (int i = 0; i < 5_000; i++) {
                Future<Integer> task = pool.submit(() -> 7);
                Future<Boolean> next = pool.submit(Thread::interrupted);
                for (int spin = i % 200; spin > 0; spin--) {
                    Thread.onSpinWait();
                }
                if (task.cancel(true)) {
                    assertThrows(CancellationException.class, task::get);
                } else {
                    assertEquals(7, task.resultNow());
                }
                assertFalse(next.get());
            }
        }
    }

    @Test
    void racingRunsRunOnceAndWakeEveryWaiter() throws Exception {
        try (var pool = EntropyExecutors.newPool(4)) {
            for (int i = 0; i < 1_000; i++) {
                AtomicInteger runs = new AtomicInteger();
                RunnableFuture<Integer> task = ((Pool) pool).newTaskFor(runs::incrementAndGet);
                List<Future<Integer>> waiters =
                        List.of(pool.submit(() -> task.get()), pool.submit(() -> task.get(1, TimeUnit.HOURS)));
                Future<?> rival = pool.submit(task);
                task.run();
                rival.get();
                for (Future<Integer> waiter : waiters) {
                    assertEquals(1, waiter.get());
                }
                assertEquals(1, runs.get());
            }
        }
    }

    @Test
    void waitersThatGiveUpChangeNothing() throws Exception {
        try (var pool = EntropyExecutors.newPool(1)) {
            RunnableFuture<Integer> task = ((Pool) pool).newTaskFor(() -> 7);
            assertThrows(TimeoutException.class, () -> task.get(Long.MIN_VALUE, TimeUnit.DAYS));
            assertThrows(TimeoutException.class, () -> task.get(1, TimeUnit.MILLISECONDS));
            Thread.currentThread().interrupt();
            assertThrows(InterruptedException.class, task::get);
            assertThrows(IllegalStateException.class, task::resultNow);
            assertEquals(Future.State.RUNNING, task.state());
            task.run();
            assertTrue(task.isDone());
            assertFalse(task.cancel(true));
            assertEquals(7, task.get());
            assertThrows(IllegalStateException.class, task::exceptionNow);
        }
    }
}
