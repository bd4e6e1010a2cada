package io.entropycore.internal.graph;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * What a typed node has given in this run. Thread-safe.
 *
 * @param <N> a node
 * @param <T> the type of the value
 */
public final class NodeValue<N, T extends @Nullable Object> {
    /** Stands for no value, since null is one. */
    public static final Object NONE = new Object();

    private volatile @Nullable N node; // set before the node can run
    private volatile @Nullable Object value = NONE;

    public N node() {
        return requireNonNull(node);
    }

    /** Returns the value, or {@link #NONE}. */
    public @Nullable Object peek() {
        return value;
    }

    public void set(T result) {
        value = result;
    }

    void bind(N owner) {
        node = owner;
    }

    void forget() {
        value = NONE;
    }
}
