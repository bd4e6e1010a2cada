package io.entropycore.internal.concurrency;

import io.entropycore.internal.Native;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.SlotTable;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_group_h;
import java.lang.foreign.MemorySegment;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The lambdas behind a group's native hooks. The monitor keeps each field in step with its hook.
 *
 * @param <P> the facade's kind of provider
 */
public final class GroupCallbacks<P extends GroupCallbacks.Provider> implements Receiver {
    /** Who is told of scheduled work and of the group's closing. */
    public interface Provider {
        void workAvailable();

        void mainThreadWorkAvailable();

        void groupClosed();
    }

    /** One capacity callback, as the core and as its owner number it. */
    public record CapacityHook(GroupCallbacks<?> owner, long hookId, long callbackId) {}

    static {
        var _ = RelayThread.isCurrent(); // loads the class, which a full heap would prevent
    }

    private final NativeGroup group;
    private final long key = Upcalls.register(this);
    private final SlotTable<Runnable> onCapacity = new SlotTable<>();
    private volatile @Nullable P provider;
    private volatile @Nullable IntSupplier deferral;

    public GroupCallbacks(NativeGroup group) {
        this.group = group;
    }

    public CapacityHook addOnCapacity(Runnable callback) {
        group.requireOpen();
        long id = onCapacity.add(callback);
        long hook = group.call(pointer -> host_group_h.entropy_group_add_capacity_hook(pointer, Upcalls.STUB, key, id));
        return new CapacityHook(this, hook, id);
    }

    public void removeOnCapacity(CapacityHook callback) {
        if (!equals(callback.owner)) {
            throw new IllegalArgumentException("the capacity callback belongs to another group");
        }
        group.call(pointer -> host_group_h.entropy_group_remove_capacity_hook(pointer, callback.hookId));
        onCapacity.remove(callback.callbackId);
    }

    public @Nullable P provider() {
        return provider;
    }

    public synchronized void setProvider(@Nullable P next) {
        MemorySegment hook = hookFor(next);
        group.call(pointer -> host_group_h.entropy_group_set_provider(pointer, hook, key));
        provider = next;
    }

    /** Follows the core, which drops the provider of a group that joins a service. */
    public void forgetProvider() {
        provider = null;
    }

    public synchronized void setDeferral(@Nullable IntSupplier next) {
        MemorySegment hook = hookFor(next);
        Native.requireStack(); // so that a refusal changes nothing
        deferral = next;
        group.call(pointer -> host_group_h.entropy_group_set_deferral(pointer, hook, key));
    }

    private MemorySegment hookFor(@Nullable Object callback) {
        if (callback == null) {
            return MemorySegment.NULL;
        }
        group.requireOpen();
        return Upcalls.STUB;
    }

    public void clear() {
        onCapacity.clear();
        provider = null;
        deferral = null;
    }

    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_group_h.ENTROPY_HOOK_DEFERRAL()) {
            IntSupplier check = deferral;
            return check == null ? 0 : check.getAsInt();
        }
        if (kind == host_group_h.ENTROPY_HOOK_CAPACITY() && RelayThread.isCurrent()) {
            RelayThread.handOn(() -> Upcalls.dispatch(key, kind, a, b));
        } else if (kind == host_group_h.ENTROPY_HOOK_CAPACITY()) {
            Runnable callback = onCapacity.get(a);
            if (callback != null) {
                callback.run();
            }
        } else {
            tellProvider(kind);
        }
        return 0;
    }

    @Override
    public void report(Throwable thrown) {
        group.errors().report(thrown);
    }

    private void tellProvider(int kind) {
        P current = provider;
        if (current == null) {
            return;
        }
        if (kind == host_group_h.ENTROPY_HOOK_WORK()) {
            current.workAvailable();
        } else if (kind == host_group_h.ENTROPY_HOOK_MAIN_WORK()) {
            current.mainThreadWorkAvailable();
        } else {
            current.groupClosed();
        }
    }
}
