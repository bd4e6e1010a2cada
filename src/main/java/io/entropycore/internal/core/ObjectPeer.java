package io.entropycore.internal.core;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_object_h;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The native count and stamp of one {@code EntropyObject}. Its monitor guards the stamp. */
public final class ObjectPeer {
    private static final MethodHandle TRY_RETAIN = Native.critical(
            host_object_h.entropy_object_try_retain$address(), host_object_h.entropy_object_try_retain$descriptor());
    private static final MethodHandle RELEASE = Native.critical(
            host_object_h.entropy_object_release$address(), host_object_h.entropy_object_release$descriptor());

    private static volatile @Nullable Function<Object, ObjectPeer> unwrapper;

    private final MemorySegment pointer = Native.pointer(host_object_h.entropy_object_create());

    // Holding the stamp's owner also keeps its native address from being reused by another pool.
    private @Nullable Object owner;

    /** Makes a native object whose count is 1. */
    public ObjectPeer() {
        Native.releaseAfter(this, pointer, host_object_h::entropy_object_destroy);
    }

    /** Lets other packages reach the private peer of an {@code EntropyObject}, whose initialiser calls this. */
    public static void unwrapWith(Function<Object, ObjectPeer> peerOfObject) {
        unwrapper = peerOfObject;
    }

    /** Returns the peer of an {@code EntropyObject}. */
    public static ObjectPeer of(Object object) {
        return Objects.requireNonNull(unwrapper).apply(object);
    }

    /** Adds a reference unless the count is 0. */
    public boolean tryRetain() {
        return changeCount(TRY_RETAIN) != 0;
    }

    /** Drops a reference and says whether it was the last. */
    public boolean release() {
        return changeCount(RELEASE) == 0;
    }

    /** Returns the count. */
    public int refCount() {
        try {
            return host_object_h.entropy_object_ref_count(pointer);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Returns the stamp's index above its generation, or 0. */
    public synchronized long handleId() {
        try {
            return host_object_h.entropy_object_handle_id(pointer);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Returns the stamp's owner, or null. */
    public synchronized @Nullable Object owner() {
        return owner;
    }

    /** Runs a native call that reads the stamp. */
    public synchronized boolean testStamp(Predicate<MemorySegment> call) {
        try {
            return call.test(pointer);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Runs a native call that says whether it changed the stamp, and if so records the new owner. */
    public synchronized boolean changeStamp(@Nullable Object newOwner, Predicate<MemorySegment> call) {
        boolean changed = testStamp(call);
        if (changed) {
            owner = newOwner;
        }
        return changed;
    }

    private int changeCount(MethodHandle function) {
        try {
            return Native.check((int) function.invokeExact(pointer.address()));
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        } finally {
            Reference.reachabilityFence(this);
        }
    }
}
