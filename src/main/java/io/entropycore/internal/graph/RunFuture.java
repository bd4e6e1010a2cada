package io.entropycore.internal.graph;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.Native;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The future of one run. Whoever completes it from outside, by a cancel or a timeout, also cancels the run.
 *
 * <p>That must take effect before anyone sees the future done, but may itself end the run, which completes the future.
 * So the first to come only sets the verdict, and everyone then completes the future with that.
 */
final class RunFuture<N, R> extends CompletableFuture<R> {
    @SuppressWarnings("rawtypes") // A class literal has no type arguments.
    private static final AtomicReferenceFieldUpdater<RunFuture, Object> VERDICT =
            AtomicReferenceFieldUpdater.newUpdater(RunFuture.class, Object.class, "verdict");

    private record FromOutside(
            @Nullable Object value, @Nullable Throwable failure) {}

    final NodeFailures<N, R> failures;
    private volatile @Nullable NativeGraph<N, R> graph;
    private volatile @Nullable Object verdict; // the run's own result, or a FromOutside

    RunFuture(@Nullable NativeGraph<N, R> graph, NodeFailures<N, R> failures) {
        this.graph = graph;
        this.failures = failures;
    }

    /** Null once the run has ended, so that a future which is kept does not keep the graph. */
    @Nullable
    NativeGraph<N, R> graph() {
        return graph;
    }

    /** May be repeated, and then runs the dependents that a full heap left behind. */
    void end(R result) {
        graph = null;
        propose(result);
        announce();
    }

    /** For a run that closing the graph has cut short. */
    void abandon() {
        graph = null;
        propose(new FromOutside(null, new CancellationException("the graph was closed")));
        announce();
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        return (!isDone() && overrule(new FromOutside(null, new CancellationException()), mayInterruptIfRunning))
                || isCancelled();
    }

    @Override
    public boolean complete(R value) {
        return overrule(new FromOutside(value, null), false);
    }

    @Override
    public boolean completeExceptionally(Throwable failure) {
        return overrule(new FromOutside(null, requireNonNull(failure, "failure")), false);
    }

    private boolean overrule(FromOutside mine, boolean interrupt) {
        Native.requireStack();
        boolean isFirst = propose(mine);
        NativeGraph<N, R> running = graph;
        if (running != null) {
            running.cancel(this, interrupt && isFirst);
        }
        announce();
        return isFirst;
    }

    @SuppressWarnings("NullAway") // The updater's type cannot say that the field may be null.
    private boolean propose(Object mine) {
        return VERDICT.compareAndSet(this, null, mine);
    }

    @SuppressWarnings("unchecked") // Every value that is proposed is an R.
    private void announce() {
        Object decided = requireNonNull(verdict);
        R value = (R) (decided instanceof FromOutside outside ? outside.value : decided);
        Throwable failure =
                decided instanceof FromOutside outside ? outside.failure : failures.types.failureOf((R) decided);
        if (failure == null) {
            super.complete(value);
        } else {
            super.completeExceptionally(failure);
        }
    }
}
