package io.entropycore.debug;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_debug_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** An object with a name for diagnostics, to extend or to hold. The {@link DebugRegistry} lists it. Thread-safe. */
public class Named {
    /** Held to free a native object, and by a lookup, so that no address in its snapshot is used again meanwhile. */
    static final Object REUSE_LOCK = new Object();

    private static final Map<Long, Reference<Named>> REGISTERED = new ConcurrentHashMap<>(); // by native address

    private final Peer peer;

    /**
     * Makes an object that is not yet registered.
     *
     * @param name its name, which may be empty
     * @throws IllegalArgumentException if the name contains U+0000
     */
    public Named(String name) {
        peer = new Peer(name);
    }

    /** {@return the name that the object has now} */
    public final String getName() {
        return call(self -> Native.takeString(host_debug_h.entropy_named_name(self)));
    }

    /**
     * Renames the object.
     *
     * @param name the new name, which may be empty
     * @throws IllegalArgumentException if the name contains U+0000
     */
    public final void setName(String name) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment text = text(arena, name, "name");
            call(self -> Native.check(host_debug_h.entropy_named_set_name(self, text)));
        }
    }

    /** {@return whether the name is not empty} */
    public final boolean hasName() {
        return !getName().isEmpty();
    }

    final void register(MemorySegment typeName) {
        REGISTERED.put(peer.pointer.address(), new WeakReference<>(this));
        call(self -> Native.check(host_debug_h.entropy_debug_register(self, typeName)));
    }

    final boolean unregister() {
        return call(self -> Native.check(host_debug_h.entropy_debug_unregister(self))) != 0;
    }

    static @Nullable Named at(MemorySegment pointer) {
        Reference<Named> reference = REGISTERED.get(pointer.address());
        return reference == null ? null : reference.get();
    }

    static MemorySegment text(Arena arena, String text, String what) {
        return arena.allocateFrom(Arguments.withoutNul(text, what));
    }

    private <R> R call(Function<MemorySegment, R> function) {
        try {
            return function.apply(peer.pointer);
        } finally {
            Reference.reachabilityFence(peer);
        }
    }

    /** What the Cleaner watches, so that the constructor hands out no half-made subclass. */
    private static final class Peer {
        final MemorySegment pointer;

        Peer(String name) {
            try (Arena arena = Arena.ofConfined()) {
                pointer = Native.pointer(host_debug_h.entropy_named_create(text(arena, name, "name")));
            }
            Native.releaseAfter(this, pointer, Peer::destroy);
        }

        private static void destroy(MemorySegment pointer) {
            synchronized (REUSE_LOCK) {
                REGISTERED.remove(pointer.address());
                host_debug_h.entropy_named_destroy(pointer);
            }
        }
    }
}
