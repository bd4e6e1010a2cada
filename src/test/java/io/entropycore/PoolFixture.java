package io.entropycore;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;

/** Ends a test's pools, and lets it keep their workers busy. */
abstract class PoolFixture {
    static final Runnable NOTHING = () -> {};

    final CountDownLatch gate = new CountDownLatch(1);
    private final List<ExecutorService> pools = new ArrayList<>();

    final <P extends ExecutorService> P own(P pool) {
        pools.add(pool);
        return pool;
    }

    @AfterEach
    final void endPools() throws InterruptedException {
        gate.countDown();
        for (ExecutorService pool : pools) {
            pool.shutdownNow();
            assertTerminates(pool);
        }
    }

    static void assertTerminates(ExecutorService pool) throws InterruptedException {
        assertTrue(pool.awaitTermination(60, TimeUnit.SECONDS), pool::toString);
        assertTrue(pool.isShutdown() && pool.isTerminated());
    }

    /** Returns once that many workers wait for the gate. The result counts down for each that is interrupted. */
    final CountDownLatch occupy(ExecutorService pool, int workers) throws InterruptedException {
        CountDownLatch started = new CountDownLatch(workers);
        CountDownLatch interrupted = new CountDownLatch(workers);
        for (int i = 0; i < workers; i++) {
            pool.execute(() -> {
                started.countDown();
                if (!passGate()) {
                    interrupted.countDown();
                }
            });
        }
        started.await();
        return interrupted;
    }

    /** Returns false if interrupted first. */
    final boolean passGate() {
        try {
            gate.await();
            return true;
        } catch (InterruptedException e) {
            return false;
        }
    }
}
