package io.entropycore.internal.pool;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_pool_h;
import io.entropycore.internal.core.ObjectPeer;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.util.function.ToLongFunction;

/** A pool's native bookkeeping. A handle is a generation above an index, or 0. The pool locks around every call. */
public final class SlotAllocator {
    private static final MethodHandle ALLOCATE = Native.critical(
            host_pool_h.entropy_pool_allocate$address(), host_pool_h.entropy_pool_allocate$descriptor());
    private static final MethodHandle RELEASE =
            Native.critical(host_pool_h.entropy_pool_release$address(), host_pool_h.entropy_pool_release$descriptor());
    private static final MethodHandle IS_CURRENT = Native.critical(
            host_pool_h.entropy_pool_is_current$address(), host_pool_h.entropy_pool_is_current$descriptor());

    private final long address;

    public SlotAllocator(int capacity) {
        Arguments.notNegative(capacity, "capacity");
        MemorySegment pointer = Native.pointer(host_pool_h.entropy_pool_create(capacity));
        address = pointer.address();
        Native.releaseAfter(this, pointer, host_pool_h::entropy_pool_destroy);
    }

    public long allocate() {
        try {
            return (long) ALLOCATE.invokeExact(address);
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    public boolean release(long handle) {
        return test(RELEASE, handle);
    }

    public boolean isCurrent(long handle) {
        return test(IS_CURRENT, handle);
    }

    public long nextActive(int from) {
        return call(pool -> host_pool_h.entropy_pool_next_active(pool, from));
    }

    public long handle(int index) {
        return call(pool -> host_pool_h.entropy_pool_handle(pool, index));
    }

    public int generation(int index) {
        return (int) call(pool -> host_pool_h.entropy_pool_generation(pool, index));
    }

    public int activeCount() {
        return (int) call(host_pool_h::entropy_pool_active_count);
    }

    public void close() {
        host_pool_h.entropy_pool_close(MemorySegment.ofAddress(address));
        Reference.reachabilityFence(this);
    }

    public boolean stamp(ObjectPeer peer, int index, Object owner) {
        return peer.changeStamp(
                owner, object -> call(pool -> host_pool_h.entropy_pool_stamp(pool, object, index)) != 0);
    }

    public boolean release(ObjectPeer peer, int index) {
        return peer.changeStamp(
                null, object -> call(pool -> host_pool_h.entropy_pool_release_object(pool, object, index)) != 0);
    }

    public boolean isValid(ObjectPeer peer, int index) {
        return peer.testStamp(object -> call(pool -> host_pool_h.entropy_pool_is_valid(pool, object, index)) != 0);
    }

    private boolean test(MethodHandle function, long handle) {
        try {
            return (int) function.invokeExact(address, handle) != 0;
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    private long call(ToLongFunction<MemorySegment> function) {
        try {
            return function.applyAsLong(MemorySegment.ofAddress(address));
        } finally {
            Reference.reachabilityFence(this);
        }
    }
}
