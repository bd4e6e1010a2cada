package io.entropycore.internal.graph;

import io.entropycore.internal.concurrency.NativeGroup;
import org.jspecify.annotations.Nullable;

/**
 * An object that can have its group keep it from being collected, without allocating. Whoever can still run the group's
 * work holds the group. Its owner serialises the two calls.
 */
public abstract class Anchored {
    /** A group's list, whose monitor guards the links. */
    private static final class Harbour {
        @Nullable
        Anchored first;
    }

    private final Harbour harbour;
    private @Nullable Anchored previous;
    private @Nullable Anchored next;
    private boolean isAnchored;

    protected Anchored(NativeGroup group) {
        harbour = group.sharedPart(Harbour.class, Harbour::new);
    }

    /** Keeps this object reachable for as long as the group is. Returns whether that is a change. */
    protected final boolean anchor() {
        if (isAnchored) {
            return false;
        }
        synchronized (harbour) {
            next = harbour.first;
            if (next != null) {
                next.previous = this;
            }
            harbour.first = this;
        }
        isAnchored = true;
        return true;
    }

    /** Lets it be collected again. Returns whether that is a change. */
    protected final boolean weighAnchor() {
        if (!isAnchored) {
            return false;
        }
        synchronized (harbour) {
            if (previous == null) {
                harbour.first = next;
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
