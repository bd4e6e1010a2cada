package io.entropycore.graph;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.internal.graph.NodeTraits;
import io.entropycore.internal.graph.TurnEnd;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * A node of a {@link WorkGraph}, valid until that graph is cleared. There is one handle for each node, so handles
 * compare by identity. Thread-safe.
 */
public final class NodeHandle {
    final long id;
    final boolean isCleanUp;
    private final @Nullable Runnable work;
    private final @Nullable Callable<TurnEnd> turn;
    private final String name;
    private final boolean onMainThread;
    private volatile @Nullable Object userData;
    // NodeFailures lists a run's failures through these two, so that recording one allocates nothing.
    volatile @Nullable Throwable failure;

    @Nullable
    NodeHandle nextFailed;

    NodeHandle(long id, @Nullable Runnable work, @Nullable Callable<TurnEnd> turn, String name, NodeTraits traits) {
        this.id = id;
        this.work = work;
        this.turn = turn;
        this.name = Objects.requireNonNull(name, "name");
        onMainThread = traits.onMainThread();
        isCleanUp = traits.isCleanUp();
    }

    /** {@return the node's name, which is empty if it was given none} */
    public String name() {
        return name;
    }

    /** {@return the lane in which the node runs} */
    public ExecutionType executionType() {
        return onMainThread ? ExecutionType.MAIN_THREAD : ExecutionType.ANY_THREAD;
    }

    /** {@return what was given to {@link #setUserData}} */
    public Optional<Object> userData() {
        return Optional.ofNullable(userData);
    }

    /**
     * Attaches an object to the node, for the use of event handlers and callbacks.
     *
     * @param userData the object, or null for none
     */
    public void setUserData(@Nullable Object userData) {
        this.userData = userData;
    }

    TurnEnd takeTurn() throws Exception {
        if (work != null) {
            work.run();
            return TurnEnd.COMPLETE;
        }
        return Objects.requireNonNull(turn).call();
    }

    @Override
    public String toString() {
        return name.isEmpty() ? "node " + (int) id : name;
    }
}
