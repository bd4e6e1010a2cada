package io.entropycore.internal.executor;

import io.entropycore.internal.monitor.TaskWrapper;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The future of a pool's task: one object, and two atomic writes for a run. */
class PoolTask<V extends @Nullable Object> implements RunnableFuture<V>, TaskWrapper<V> {
    private enum End {
        SUCCEEDED,
        FAILED,
        INTERRUPTING,
        CANCELLED
    }

    private static final long SPIN_NANOS = Runtime.getRuntime().availableProcessors() > 1 ? 4_000 : 0;
    private static final VarHandle PHASE = field("phase", Object.class);
    private static final VarHandle GATE = field("gate", CountDownLatch.class);

    static {
        // Links a run and loads its classes, which allocates, and may otherwise come while the heap is full.
        PoolTask<@Nullable Void> rehearsal = new PoolTask<>();
        rehearsal.run();
        var _ = rehearsal.state();
    }

    private final Class<?> taskClass;
    private final boolean isCallable; // a body may be both Callable and Runnable

    // null (waiting) -> its Thread (running)       a run starts
    // null           -> CANCELLED                  cancel
    // Thread         -> null                       a periodic run returns
    // Thread         -> SUCCEEDED or FAILED        the body returns or throws
    // Thread         -> CANCELLED or INTERRUPTING  cancel(false) or cancel(true)
    // INTERRUPTING   -> CANCELLED                  the interrupt has been sent; the run does not return before
    // All but the last are compare-and-set. Any End counts as done.
    private volatile @Nullable Object phase;

    // Made by the first thread that has to park. It stores the gate and then reads phase, and whoever ends the task
    // does the reverse, so one of them sees the other.
    private volatile @Nullable CountDownLatch gate;

    // Both are null once done, so that a finished future keeps neither.
    private @Nullable PoolCore pool;
    private @Nullable Object body;
    private @Nullable Object outcome; // the result or the failure, published by the write to phase

    PoolTask(PoolCore pool, Callable<V> body) {
        this(pool, body, true, null);
    }

    PoolTask(PoolCore pool, Runnable body, V result) {
        this(pool, body, false, result);
    }

    private PoolTask(PoolCore pool, Object body, boolean isCallable, @Nullable Object result) {
        this.pool = pool;
        this.body = Objects.requireNonNull(body, "task");
        this.isCallable = isCallable;
        taskClass = body.getClass();
        outcome = result;
    }

    private PoolTask() {
        taskClass = PoolTask.class;
        isCallable = false;
    }

    private static VarHandle field(String name, Class<?> type) {
        try {
            return MethodHandles.lookup().findVarHandle(PoolTask.class, name, type);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("PoolTask has no field " + name, e);
        }
    }

    @Override
    public void run() {
        runBody(End.SUCCEEDED);
    }

    /** Runs the body without completing the future, and returns whether it ran and may run again. */
    final boolean runAndReset() {
        return runBody(null);
    }

    /** Returns whether this call ran the body and then moved to {@code afterReturn}. */
    private boolean runBody(@Nullable End afterReturn) {
        Thread self = Thread.currentThread();
        if (!move(null, self)) {
            return false;
        }
        Object work = body;
        try {
            if (work != null) { // else cancelled just now
                if (isCallable) {
                    outcome = ((Callable<?>) work).call();
                } else {
                    ((Runnable) work).run();
                }
            }
        } catch (Throwable failure) {
            fail(self, failure);
            return false;
        }
        return leave(self, afterReturn);
    }

    private void fail(Thread self, Throwable failure) {
        outcome = failure;
        try {
            // What a cancelled task throws is only its way of stopping.
            PoolCore owner = pool;
            if (owner != null && !isCancelled()) {
                owner.countFailure();
            }
        } finally {
            leave(self, End.FAILED);
        }
    }

    @SuppressWarnings("ThreadPriorityCheck") // The canceller is a few instructions from done, but may need this core.
    private boolean leave(Thread self, @Nullable End next) {
        if (move(self, next)) {
            if (next != null) {
                release();
            }
            return true;
        }
        outcome = null;
        // The interrupt must arrive here, so that the worker clears it before its next task.
        while (phase == End.INTERRUPTING) {
            Thread.yield();
        }
        return false;
    }

    private boolean move(@Nullable Object from, @Nullable Object to) {
        return PHASE.compareAndSet(this, from, to);
    }

    /** Returns the pool, or null if the task is done. */
    final @Nullable PoolCore pool() {
        return pool;
    }

    /** Called once, when the task is done. */
    void release() {
        pool = null;
        body = null;
        CountDownLatch waiters = gate;
        if (waiters != null) {
            waiters.countDown();
        }
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        for (Object seen = phase; !(seen instanceof End); seen = phase) {
            Thread target = mayInterruptIfRunning && seen instanceof Thread runner ? runner : null;
            if (move(seen, target == null ? End.CANCELLED : End.INTERRUPTING)) {
                try {
                    if (target != null) {
                        target.interrupt();
                    }
                } finally {
                    if (target != null) {
                        phase = End.CANCELLED;
                    }
                    outcome = null;
                    release();
                }
                return true;
            }
        }
        return false;
    }

    @Override
    public final V get() throws InterruptedException, ExecutionException {
        if (!isDone()) {
            PoolCore owner = pool;
            if (owner != null) {
                owner.refuseEndlessWait();
            }
            CountDownLatch waiters = spinThenFindGate(SPIN_NANOS);
            if (waiters != null) {
                waiters.await();
            }
        }
        return resultOrThrow();
    }

    @Override
    public final V get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
        long nanos = Math.max(0, Objects.requireNonNull(unit, "unit").toNanos(timeout));
        if (!isDone()) {
            long start = System.nanoTime();
            CountDownLatch waiters = spinThenFindGate(Math.min(nanos, SPIN_NANOS));
            if (waiters != null
                    && !waiters.await(nanos - (System.nanoTime() - start), TimeUnit.NANOSECONDS)
                    && !isDone()) {
                throw new TimeoutException("the task was not done after " + timeout + " " + unit);
            }
        }
        return resultOrThrow();
    }

    /** Returns the gate to wait at, or null if the task is done. */
    private @Nullable CountDownLatch spinThenFindGate(long spinNanos) {
        if (spinNanos > 0 && !Thread.currentThread().isVirtual()) {
            long start = System.nanoTime();
            do {
                Thread.onSpinWait();
                if (isDone()) {
                    return null;
                }
            } while (System.nanoTime() - start < spinNanos);
        }
        if (gate == null) {
            GATE.compareAndSet(this, (CountDownLatch) null, new CountDownLatch(1));
        }
        return isDone() ? null : gate;
    }

    private V resultOrThrow() throws ExecutionException {
        if (phase == End.FAILED) {
            throw new ExecutionException(exceptionNow());
        }
        if (isCancelled()) {
            throw new CancellationException("the task was cancelled");
        }
        return resultNow();
    }

    @Override
    @SuppressWarnings({"unchecked", "NullAway"}) // After success the outcome is a V, and null only if V allows it.
    public final V resultNow() {
        require(State.SUCCESS, "result");
        return (V) outcome;
    }

    @Override
    public final Throwable exceptionNow() {
        require(State.FAILED, "exception");
        return (Throwable) Objects.requireNonNull(outcome);
    }

    private void require(State wanted, String what) {
        State actual = state();
        if (actual != wanted) {
            throw new IllegalStateException("the task has no " + what + ", as its state is " + actual);
        }
    }

    @Override
    public final State state() {
        if (!(phase instanceof End end)) {
            return State.RUNNING;
        }
        return end == End.SUCCEEDED ? State.SUCCESS : end == End.FAILED ? State.FAILED : State.CANCELLED;
    }

    @Override
    public final boolean isDone() {
        return phase instanceof End;
    }

    @Override
    public final boolean isCancelled() {
        return state() == State.CANCELLED;
    }

    @Override
    public final Class<?> taskClass() {
        return taskClass;
    }

    @Override
    public final String toString() {
        Object work = body;
        String status = switch (state()) {
            case SUCCESS -> "Completed normally";
            case FAILED -> "Completed exceptionally: " + outcome;
            case CANCELLED -> "Cancelled";
            case RUNNING -> work != null ? "Not completed, task = " + work : "Not completed";
        };
        return super.toString() + "[" + status + "]";
    }
}
