package io.entropycore.stress;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;

/** What the actors have in common. Every wait gives up, so that a hang becomes a forbidden outcome. */
final class Steps {
    static final Duration PATIENCE = Duration.ofSeconds(10);

    private Steps() {}

    /** Whether a timed wait was woken. One that ran out may still report success, as it takes a last look. */
    static boolean isWoken(Callable<Boolean> wait) {
        long start = System.nanoTime();
        try {
            return wait.call() && System.nanoTime() - start < PATIENCE.toNanos();
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }

    /** Waits without parking, so that the caller's next step follows the other thread's closely. */
    @SuppressWarnings("ThreadPriorityCheck")
    static boolean spinUntil(BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > PATIENCE.toNanos()) {
                return false;
            }
            Thread.yield();
        }
        return true;
    }

    /** Shifts the caller against a worker by a random time. */
    static void dawdle(int maxNanos) {
        long end = System.nanoTime() + ThreadLocalRandom.current().nextInt(maxNanos);
        while (System.nanoTime() - end < 0) {
            Thread.onSpinWait();
        }
    }

    /** Starts workers that go to sleep the moment they find nothing. */
    static WorkService sleepyWorkers(int threads) {
        WorkService service =
                WorkService.builder().threads(threads).maxSoftFailureCount(0).build();
        service.start();
        return service;
    }

    static WorkContractGroup groupIn(WorkService service) {
        WorkContractGroup group = new WorkContractGroup(64);
        service.addWorkContractGroup(group);
        return group;
    }

    /** The sum of the counts, which is 0 only if every contract was accounted for. */
    static int leftIn(WorkContractGroup group) {
        return group.activeCount() + group.scheduledCount() + group.executingCount();
    }
}
