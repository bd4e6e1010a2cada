package io.entropycore.core;

import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.core.ObjectPeer;
import io.entropycore.types.TypeId;
import java.util.Optional;

/**
 * An object with a reference count, for resources that must end at a known moment although several owners share them.
 * A pool can also stamp it with one of its slots.
 *
 * <p>The count starts at 1. The release that takes it to 0 calls {@link #onDestroyed()}, and it never rises again. An
 * object that is dropped with a count above 0 is collected like any other, without that call. Thread-safe.
 */
public class EntropyObject {
    static {
        ObjectPeer.unwrapWith(object -> ((EntropyObject) object).peer);
    }

    private final ObjectPeer peer = new ObjectPeer();

    /** Makes an object whose one reference belongs to the caller. */
    public EntropyObject() {}

    /**
     * Adds a reference.
     *
     * @throws IllegalStateException if the object is destroyed, or already has {@link Integer#MAX_VALUE} references
     */
    public final void retain() {
        if (!peer.tryRetain()) {
            throw new IllegalStateException("a destroyed " + className() + " cannot be retained");
        }
    }

    /**
     * Adds a reference if the object still lives.
     *
     * @return false if the count has reached 0
     * @throws IllegalStateException if the object already has {@link Integer#MAX_VALUE} references
     */
    public final boolean tryRetain() {
        return peer.tryRetain();
    }

    /**
     * Drops a reference, and calls {@link #onDestroyed()} on this thread if it was the last.
     *
     * @throws IllegalStateException if the count is already 0
     */
    public final void release() {
        if (peer.release()) {
            try {
                onDestroyed();
            } catch (Throwable thrown) {
                ErrorReporter.reportToThread(thrown);
            }
        }
    }

    /** {@return the number of references, which other threads may already have changed} */
    public final int refCount() {
        return peer.refCount();
    }

    /**
     * Called once, by the last {@link #release()}; it sees what every owner did before releasing. What it throws goes
     * to the thread's uncaught-exception handler. Does nothing unless overridden.
     */
    protected void onDestroyed() {}

    /** {@return whether the object bears a stamp, which may be stale} */
    public final boolean hasHandle() {
        return peer.owner() != null;
    }

    /** {@return the pool that stamped the object, if any} */
    public final Optional<Object> handleOwner() {
        return Optional.ofNullable(peer.owner());
    }

    /** {@return the stamp's index, or 0 without a stamp} */
    public final int handleIndex() {
        return (int) (handleId() >>> Integer.SIZE);
    }

    /** {@return the stamp's generation, or 0 without a stamp} */
    public final int handleGeneration() {
        return (int) handleId();
    }

    /** {@return the stamp as one number, the index above the generation, or 0 without a stamp} */
    public final long handleId() {
        return peer.handleId();
    }

    /** {@return the simple name of the class, or of its superclass if it is anonymous} */
    public String className() {
        Class<?> type = getClass();
        return (type.isAnonymousClass() ? type.getSuperclass() : type).getSimpleName();
    }

    /** {@return the stable hash of the class name, equal to that of a C++ class with the same name} */
    public final long classHash() {
        return TypeId.of(className()).id();
    }

    /** {@return the type id of the object's class} */
    public final TypeId typeId() {
        return TypeId.of(getClass());
    }

    /** {@return the class name and the identity hash code, as in <code>Texture&#64;1b6d3586</code>} */
    @Override
    public String toString() {
        return className() + "@" + Integer.toHexString(System.identityHashCode(this));
    }

    /** {@return the short text followed by the count and, if there is one, the stamp} */
    public String debugString() {
        long stamp = handleId();
        String text = this + " refs=" + refCount();
        return stamp == 0
                ? text
                : text + " index=" + (stamp >>> Integer.SIZE) + " generation=" + Integer.toUnsignedString((int) stamp);
    }

    /** {@return a longer text for people; the short one unless overridden} */
    public String description() {
        return toString();
    }
}
