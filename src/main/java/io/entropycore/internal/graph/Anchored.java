package io.entropycore.internal.graph;

import org.jspecify.annotations.Nullable;

/** An object that can keep itself from being collected, without allocating. Its owner serialises the two calls. */
abstract class Anchored {
    // This lock guards the list.
    private static final Object LOCK = new Object();
    private static @Nullable Anchored first;

    private @Nullable Anchored previous;
    private @Nullable Anchored next;
    private boolean isAnchored;

    Anchored() {}

    /** Keeps this object reachable. Returns whether that is a change. */
    final boolean anchor() {
        if (isAnchored) {
            return false;
        }
        synchronized (LOCK) {
            next = first;
            if (first != null) {
                first.previous = this;
            }
            first = this;
        }
        isAnchored = true;
        return true;
    }

    /** Lets it be collected again. Returns whether that is a change. */
    final boolean weighAnchor() {
        if (!isAnchored) {
            return false;
        }
        synchronized (LOCK) {
            if (previous == null) {
                first = next;
            } else {
                previous.next = next;
            }
            if (next != null) {
                next.previous = previous;
            }
            previous = null;
            next = null;
        }
        isAnchored = false;
        return true;
    }
}
