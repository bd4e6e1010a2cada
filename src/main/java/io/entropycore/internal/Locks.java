package io.entropycore.internal;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/** Takes locks that a callback may need. */
public final class Locks {
    private static final long RETRY_MILLIS = 10;

    private Locks() {}

    /**
     * Does what {@link ReentrantLock#lock()} does, but also takes a free lock that was offered to another waiter. That
     * may be a virtual thread which needs the very carrier that the caller, pinned in a callback, is holding.
     */
    @SuppressWarnings("LockNotBeforeTry") // The caller unlocks.
    public static void lock(ReentrantLock lock) {
        boolean interrupted = false;
        for (boolean held = lock.tryLock(); !held; ) {
            try {
                held = lock.tryLock(RETRY_MILLIS, TimeUnit.MILLISECONDS);
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) { // not by NativeWait, whose first use could fail with the lock held
            Thread.currentThread().interrupt();
        }
    }
}
