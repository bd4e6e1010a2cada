package io.entropycore.internal.concurrency;

import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.monitor.Span;
import io.entropycore.internal.monitor.Watchers;
import java.lang.invoke.MethodHandles;
import java.util.List;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A loop or an invoke: work of one caller, which lets helpers in until it closes, and has at most one failure.
 *
 * <p>Leaving and waiting allocate nothing and link nothing, so a full heap can neither hang the caller nor let it go
 * while a helper is inside.
 */
abstract class SharedWork implements Receiver {
    /** Threads finish at about the same time, so a wait is often over sooner than a parked thread could be woken. */
    static final long SPIN_NANOS = 20_000;

    private static final int CLOSED = Integer.MIN_VALUE;
    // Unlike a VarHandle, this links nothing on first use.
    private static final AtomicIntegerFieldUpdater<SharedWork> STATE =
            AtomicIntegerFieldUpdater.newUpdater(SharedWork.class, "state");
    private static final AtomicReferenceFieldUpdater<SharedWork, @Nullable Throwable> FAILURE =
            AtomicReferenceFieldUpdater.newUpdater(SharedWork.class, Throwable.class, "failure");

    static {
        // The first mention of a class calls its loader, which allocates.
        for (Class<?> needed : List.of(
                OutOfMemoryError.class,
                StackOverflowError.class,
                VirtualMachineError.class,
                LockSupport.class,
                NativeWait.class,
                System.class,
                Thread.class,
                ForkStack.class,
                Span.class,
                Watchers.class)) {
            try {
                MethodHandles.lookup().ensureInitialized(needed);
            } catch (IllegalAccessException e) {
                throw new LinkageError(needed + " is out of reach", e);
            }
        }
    }

    final NativeGroup group;
    volatile @Nullable Throwable failure;

    private final Thread caller = Thread.currentThread();
    private volatile int state; // CLOSED, and the number of helpers inside; carries what they wrote to the caller
    private volatile long key;

    SharedWork(NativeGroup group) {
        this.group = group;
    }

    /** Does a helper's part. {@code argument} is that of the core's call. */
    abstract void help(long argument);

    /** Returns the context with which helpers call. The caller asks first. */
    final long helpersKey() {
        if (key == 0) {
            key = Upcalls.register(this);
        }
        return key;
    }

    /** A helper has started, or with {@code dropped} never will. */
    @Override
    public final long receive(int kind, long argument, long dropped) {
        if (dropped != 0 || !enter()) {
            return 0;
        }
        try {
            help(argument);
        } catch (Throwable thrown) {
            fail(thrown);
        } finally {
            if (STATE.decrementAndGet(this) == CLOSED) {
                LockSupport.unpark(caller);
            }
        }
        return 0;
    }

    private boolean enter() {
        for (int seen = state; seen >= 0; seen = state) {
            if (STATE.compareAndSet(this, seen, seen + 1)) {
                return true;
            }
        }
        return false;
    }

    final boolean isClosed() {
        return state < 0;
    }

    /** For the caller, once. Lets no more helpers in. */
    final void close() {
        STATE.addAndGet(this, CLOSED);
    }

    /** For the caller, after closing. An interrupt is kept. */
    final void awaitHelpers() {
        if (state == CLOSED) {
            return;
        }
        for (long start = System.nanoTime(); state != CLOSED && System.nanoTime() - start < SPIN_NANOS; ) {
            Thread.onSpinWait();
        }
        boolean interrupted = false;
        while (state != CLOSED) {
            interrupted |= park();
        }
        NativeWait.keepInterrupt(interrupted);
    }

    /** For the caller, after closing. Helpers that start later then find nothing to call. */
    final void unregister() {
        if (key != 0) {
            Upcalls.unregister(key);
        }
    }

    /** Parks, or returns early. Clears and returns the interrupt status, with which no park would last. */
    @SuppressWarnings("EmptyCatch")
    final boolean park() {
        try {
            LockSupport.park(group.facade());
        } catch (OutOfMemoryError | StackOverflowError exhausted) {
            // To park, a virtual thread needs memory, and stack for each of its frames, which no check can allow for.
        }
        return Thread.interrupted();
    }

    /**
     * Keeps the first failure, and adds others to it as suppressed. It takes no monitor for a stack overflow: the JVM
     * aborts if a virtual thread that waited for one has too little stack left to resume.
     */
    @SuppressWarnings("EmptyCatch")
    final void fail(Throwable thrown) {
        if (FAILURE.compareAndSet(this, null, thrown) || thrown instanceof StackOverflowError) {
            return;
        }
        Throwable first = failure;
        try {
            if (first != null && thrown != first && thrown.getCause() != first) {
                first.addSuppressed(thrown);
            }
        } catch (VirtualMachineError exhausted) {
            // The first failure is the one that matters.
        }
    }
}
