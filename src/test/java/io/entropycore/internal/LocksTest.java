package io.entropycore.internal;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.testing.ChildJvm;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;

class LocksTest {
    @Test
    void keepsAnInterrupt() {
        ReentrantLock lock = new ReentrantLock();
        Thread.currentThread().interrupt();
        Locks.lock(lock);
        assertTrue(Thread.interrupted());
        assertEquals(1, lock.getHoldCount());
    }

    @Test
    void aPinnedWaiterPassesOneThatNeedsItsCarrier() {
        ChildJvm.of(OneCarrier.class)
                .flags("-Djdk.virtualThreadScheduler.parallelism=1", "-Djdk.virtualThreadScheduler.maxPoolSize=1")
                .run()
                .assertSuccess();
    }

    static final class OneCarrier {
        private OneCarrier() {}

        public static void main(String[] args) throws InterruptedException {
            ReentrantLock lock = new ReentrantLock();
            Runnable visit = () -> {
                Locks.lock(lock);
                lock.unlock();
            };
            try (WorkContractGroup group = new WorkContractGroup(1)) {
                group.execute(visit);
                Locks.lock(lock);
                Thread unmounted = startUntilQueued(lock, visit);
                Thread pinned = startUntilQueued(lock, group::executeAllBackgroundWork);
                lock.unlock();
                pinned.join();
                unmounted.join();
            }
        }

        private static Thread startUntilQueued(ReentrantLock lock, Runnable body) throws InterruptedException {
            Thread thread = Thread.ofVirtual().start(body);
            while (!lock.hasQueuedThread(thread)) {
                Thread.sleep(1);
            }
            return thread;
        }
    }
}
