package io.entropycore.internal.graph;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the nodes of one run threw, earliest first. Runs in which none does share one of these. Thread-safe. */
final class NodeFailures<N, R> {
    final GraphTypes<N, R> types;
    private @Nullable N first;
    private @Nullable N last;
    // It outlasts the list, for a waiter that reads this run's result once the nodes serve a later one.
    private @Nullable Map<N, Throwable> copy;
    private @Nullable NodeFailures<N, R> successor;

    NodeFailures(GraphTypes<N, R> types) {
        this.types = types;
    }

    /** Allocates nothing, as the node may have filled the heap. */
    synchronized void add(N node, Throwable failure) {
        copy = null;
        types.setThrown(node, failure);
        if (last == null) {
            first = node;
        } else {
            types.setNextFailed(last, node);
        }
        last = node;
    }

    synchronized Map<N, Throwable> toMap() {
        if (copy == null) {
            Map<N, Throwable> all = new LinkedHashMap<>();
            for (N node = first; node != null; node = types.nextFailed(node)) {
                all.put(node, requireNonNull(types.thrownBy(node)));
            }
            copy = all;
        }
        return copy;
    }

    /** Allocates what {@link #retire} needs, while its caller can still refuse. */
    synchronized void prepareToRetire() {
        if (first != null) {
            toMap();
            successor = successor == null ? new NodeFailures<>(types) : successor;
        }
    }

    /** Makes the nodes forget a run that has ended, and returns the list for the next. */
    synchronized NodeFailures<N, R> retire() {
        if (first == null) {
            return this;
        }
        prepareToRetire();
        NodeFailures<N, R> next = requireNonNull(successor);
        successor = null;
        while (first != null) {
            N node = first;
            first = types.nextFailed(node);
            types.setNextFailed(node, null);
            types.setThrown(node, null);
        }
        last = null;
        return next;
    }
}
