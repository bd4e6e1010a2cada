package io.entropycore.internal;

import io.entropycore.internal.bindings.host_base_h;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Waits in Java for a native {@code WaitPoint}, so that the wait can be interrupted and pins no virtual thread. */
public final class NativeWait {
    /** A timeout that never ends. */
    public static final long FOREVER = Long.MAX_VALUE;

    private static final long POLL_NANOS_WITHOUT_HEAP = 1_000_000;

    private NativeWait() {}

    /** Converts a timeout, saturating instead of overflowing; a negative one becomes 0. */
    public static long nanos(Duration timeout) {
        return Math.max(0, TimeUnit.NANOSECONDS.convert(timeout));
    }

    /**
     * Waits until {@code done} or the timeout, and returns whether it is done.
     *
     * @param owner the object that keeps {@code point} alive
     */
    public static boolean await(Object owner, MemorySegment point, BooleanSupplier done, long timeoutNanos)
            throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        if (done.getAsBoolean()) {
            return true;
        }
        return timeoutNanos > 0 && park(owner, point, done, timeoutNanos);
    }

    /** Waits until {@code done}, even with a full heap or too little stack to park. An interrupt is kept. */
    public static void awaitUninterruptibly(Object owner, MemorySegment point, BooleanSupplier done) {
        boolean interrupted = Thread.interrupted();
        try {
            while (!done.getAsBoolean()) {
                try {
                    park(owner, point, done, FOREVER);
                } catch (InterruptedException e) {
                    interrupted = true;
                } catch (StackOverflowError tooDeepToPark) {
                    Thread.onSpinWait(); // the caller has made a change that it cannot repeat
                }
            }
        } finally {
            keepInterrupt(interrupted);
        }
    }

    /** A wait that may be begun again after an interrupt. */
    @FunctionalInterface
    public interface Interruptible {
        /** Waits. */
        void await() throws InterruptedException;
    }

    /** Waits to the end. An interrupt is kept for the caller, even if the wait throws. */
    public static void keepingInterrupt(Interruptible wait) {
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    wait.await();
                    return;
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        } finally {
            keepInterrupt(interrupted);
        }
    }

    /** Gives the caller back an interrupt that a wait has taken. */
    public static void keepInterrupt(boolean interrupted) {
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private static boolean park(Object owner, MemorySegment point, BooleanSupplier done, long timeoutNanos)
            throws InterruptedException {
        long start = System.nanoTime();
        Waiter waiter;
        try {
            waiter = Waiter.take();
        } catch (OutOfMemoryError full) {
            return poll(owner, done, start, timeoutNanos);
        }
        long key = waiter.key;
        try {
            while (true) {
                waiter.signalled = false;
                Native.check(host_base_h.entropy_wait_point_enlist(point, Upcalls.STUB, key));
                if (done.getAsBoolean()) {
                    return true;
                }
                // The flag, not the permit, carries the signal: `done` may have parked and used the permit up.
                while (!waiter.signalled) {
                    long left = timeoutNanos - (System.nanoTime() - start);
                    if (timeoutNanos == FOREVER) {
                        LockSupport.park(owner);
                    } else if (left > 0) {
                        LockSupport.parkNanos(owner, left);
                    } else {
                        return done.getAsBoolean();
                    }
                    if (Thread.interrupted()) {
                        throw new InterruptedException();
                    }
                }
            }
        } finally {
            host_base_h.entropy_wait_point_withdraw(point, Upcalls.STUB, key);
            waiter.giveBack();
            Reference.reachabilityFence(owner);
        }
    }

    private static boolean poll(Object owner, BooleanSupplier done, long start, long timeoutNanos)
            throws InterruptedException {
        while (!done.getAsBoolean()) {
            long left = timeoutNanos - (System.nanoTime() - start);
            if (left <= 0) {
                return false;
            }
            LockSupport.parkNanos(owner, Math.min(left, POLL_NANOS_WITHOUT_HEAP));
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
        }
        return true;
    }

    /** Has every waiter test its condition again. */
    public static void wakeAll() {
        Upcalls.forEach(receiver -> {
            if (receiver instanceof Waiter waiter) {
                waiter.receive(0, 0, 0);
            }
        });
    }

    private static final class Waiter implements Receiver {
        // So that a frame's wait makes no garbage. A late signal for an earlier wait only costs a look.
        private static final ThreadLocal<@Nullable Waiter> SPARE = new ThreadLocal<>();

        private final Thread thread = Thread.currentThread();
        final long key = Upcalls.register(this);
        volatile boolean signalled;

        static Waiter take() {
            Waiter spare = Thread.currentThread().isVirtual() ? null : SPARE.get();
            if (spare == null) {
                return new Waiter();
            }
            SPARE.set(null);
            return spare;
        }

        void giveBack() {
            if (thread.isVirtual() || SPARE.get() != null) {
                Upcalls.unregister(key);
                Reference.reachabilityFence(this);
            } else {
                SPARE.set(this);
            }
        }

        @Override
        public long receive(int kind, long a, long b) {
            signalled = true;
            LockSupport.unpark(thread);
            return 0;
        }
    }
}
