package io.entropycore.internal.service;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.entropycore.internal.Native;
import io.entropycore.internal.NativePointer;
import io.entropycore.internal.bindings.host_registry_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Owns a native registry, and holds the Java services that are in it. Thread-safe.
 *
 * @param <S> a service
 */
public final class NativeRegistry<S> {
    private final NativePointer pointer = new NativePointer(
            this, host_registry_h.entropy_registry_create(), host_registry_h::entropy_registry_destroy);

    // The services that the native registry holds, by their peer's address. Its monitor keeps the two in step.
    private final Map<Long, S> services = new HashMap<>();

    /** Returns false if the service replaced another. */
    public boolean add(long type, S service, ServicePeer peer) {
        Native.requireStack(); // an overflow halfway would leave the two out of step
        synchronized (services) {
            long replaced = addressOf(type);
            services.put(peer.pointer().address(), service);
            try {
                return peer.pointer()
                                .call(added ->
                                        pointer.call(self -> host_registry_h.entropy_registry_add(self, type, added)))
                        != 0;
            } finally {
                forgetIfGone(replaced);
                forgetIfGone(peer.pointer().address());
            }
        }
    }

    public boolean remove(long type) {
        Native.requireStack();
        synchronized (services) {
            long removed = addressOf(type);
            boolean found = pointer.call(self -> host_registry_h.entropy_registry_remove(self, type)) != 0;
            forgetIfGone(removed);
            return found;
        }
    }

    public @Nullable S get(long type) {
        synchronized (services) {
            return services.get(addressOf(type));
        }
    }

    public boolean contains(S service) {
        ServicePeer peer = ServicePeer.find(service);
        return peer != null && holds(peer.pointer().address());
    }

    public int count() {
        return (int) pointer.call(host_registry_h::entropy_registry_count);
    }

    public List<S> dependencyOrder() {
        synchronized (services) {
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment order = arena.allocate(JAVA_LONG, services.size());
                pointer.call(self -> host_registry_h.entropy_registry_order(self, order, services.size()));
                return order.elements(JAVA_LONG)
                        .map(address -> Objects.requireNonNull(services.get(address.get(JAVA_LONG, 0))))
                        .toList();
            }
        }
    }

    private void forgetIfGone(long address) {
        if (!holds(address)) {
            services.remove(address);
        }
    }

    private boolean holds(long address) {
        return pointer.call(self -> host_registry_h.entropy_registry_is_valid(self, MemorySegment.ofAddress(address)))
                != 0;
    }

    private long addressOf(long type) {
        return pointer.call(
                self -> host_registry_h.entropy_registry_get(self, type).address());
    }
}
