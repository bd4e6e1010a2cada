package io.entropycore.internal.service;

import io.entropycore.internal.NativePointer;
import io.entropycore.internal.bindings.host_registry_h;
import io.entropycore.types.TypeId;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The native description and state of one Java service. States are ordinals of {@code ServiceState}.
 *
 * <p>A service is an interface with no field for its peer, so a table finds it, by identity and without keeping the
 * service alive.
 */
public final class ServicePeer {
    private static final Map<Key, ServicePeer> PEERS = new HashMap<>(); // guarded by its own monitor
    private static final ReferenceQueue<Object> COLLECTED = new ReferenceQueue<>();

    private final NativePointer pointer;

    /** Describes a service to the core. */
    public ServicePeer(String id, String name, List<TypeId> dependencies) {
        try (Arena arena = Arena.ofConfined()) {
            pointer = new NativePointer(
                    this,
                    host_registry_h.entropy_hosted_service_create(arena.allocateFrom(id), arena.allocateFrom(name)),
                    host_registry_h::entropy_hosted_service_release);
            for (TypeId type : dependencies) {
                MemorySegment typeName = arena.allocateFrom(type.name());
                pointer.call(self -> host_registry_h.entropy_hosted_service_add_dependency(self, type.id(), typeName));
            }
        }
    }

    /** Returns a service's peer, from {@code factory} if it has none yet. */
    public static ServicePeer of(Object service, Supplier<ServicePeer> factory) {
        ServicePeer known = find(service);
        if (known != null) {
            return known;
        }
        ServicePeer made = factory.get(); // runs the service's own code, so not under the lock
        synchronized (PEERS) {
            for (Reference<?> gone = COLLECTED.poll(); gone != null; gone = COLLECTED.poll()) {
                PEERS.remove((Key) gone);
            }
            return PEERS.computeIfAbsent(new Key(service, COLLECTED), _ -> made);
        }
    }

    /** Returns the peer of a service that has been registered. */
    public static ServicePeer of(Object service) {
        return Objects.requireNonNull(find(service), "the service was never registered");
    }

    /** Returns a service's state, which is the first one if it was never registered. */
    public static int stateOf(Object service) {
        ServicePeer peer = find(service);
        return peer == null ? 0 : (int) peer.pointer.call(host_registry_h::entropy_hosted_service_state);
    }

    /** Returns the native service, whose address identifies it. */
    NativePointer pointer() {
        return pointer;
    }

    /** Says whether {@code state} is the service's natural next step. */
    public boolean isDue(int state) {
        return pointer.call(self -> host_registry_h.entropy_hosted_service_is_due(self, state)) != 0;
    }

    /** Records that the hook which leads to {@code state} has returned. */
    public void advance(int state) {
        pointer.call(self -> host_registry_h.entropy_hosted_service_advance(self, state));
    }

    /** Returns a service's peer, or null if it was never registered. */
    static @Nullable ServicePeer find(Object service) {
        try {
            synchronized (PEERS) {
                return PEERS.get(new Key(service, null));
            }
        } finally {
            Reference.reachabilityFence(service);
        }
    }

    private static final class Key extends WeakReference<Object> {
        private final int hash;

        Key(Object service, @Nullable ReferenceQueue<Object> queue) {
            super(service, queue);
            hash = System.identityHashCode(service);
        }

        @Override
        public boolean equals(@Nullable Object other) {
            Object service = get();
            return this == other || (service != null && other instanceof Key key && key.refersTo(service));
        }

        @Override
        public int hashCode() {
            return hash;
        }
    }
}
