package io.entropycore.testing;

import java.lang.ref.Reference;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Checks that the library lets go of objects. */
public final class Garbage {
    private Garbage() {}

    /** Collects garbage until the referent is gone, which may take a cleaner's or a worker's help. */
    public static void awaitCollected(Reference<?> reference) {
        if (!collectedUntil(() -> reference.refersTo(null))) {
            throw new AssertionError("something still holds " + reference.get());
        }
    }

    /** Collects garbage until that has had the expected effect. */
    public static void collectUntil(BooleanSupplier done) {
        if (!collectedUntil(done)) {
            throw new AssertionError("collecting garbage did not have the expected effect");
        }
    }

    private static boolean collectedUntil(BooleanSupplier done) {
        long start = System.nanoTime();
        while (!done.getAsBoolean()) {
            if (System.nanoTime() - start > Duration.ofSeconds(30).toNanos()) {
                return false;
            }
            System.gc();
            LockSupport.parkNanos(1_000_000);
        }
        return true;
    }
}
