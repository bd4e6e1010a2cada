package io.entropycore.testing;

import java.lang.ref.Reference;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** Checks that the library lets go of objects. */
public final class Garbage {
    private Garbage() {}

    /** Collects garbage until the referent is gone, which may take a cleaner's or a worker's help. */
    public static void awaitCollected(Reference<?> reference) {
        long start = System.nanoTime();
        while (!reference.refersTo(null)) {
            if (System.nanoTime() - start > Duration.ofSeconds(30).toNanos()) {
                throw new AssertionError("something still holds " + reference.get());
            }
            System.gc();
            LockSupport.parkNanos(1_000_000);
        }
    }
}
