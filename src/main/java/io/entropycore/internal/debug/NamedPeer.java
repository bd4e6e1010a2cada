package io.entropycore.internal.debug;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.Native;
import io.entropycore.internal.NativePointer;
import io.entropycore.internal.SystemLog;
import io.entropycore.internal.bindings.host_debug_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Owns the native twin of a named object. The Cleaner watches this, so that no half-made subclass is handed out. */
public final class NamedPeer {
    /** One registered object, which is null if it is native or has been collected. */
    public record Listed(
            String name, String typeName, @Nullable Object object) {}

    // Held to free a native object, and by a lookup, so that no address in its snapshot is used again meanwhile.
    private static final Object REUSE_LOCK = new Object();
    private static final Map<Long, Reference<Object>> REGISTERED = new ConcurrentHashMap<>(); // by native address

    private final NativePointer pointer;

    public NamedPeer(String name) {
        try (Arena arena = Arena.ofConfined()) {
            pointer = new NativePointer(
                    this, host_debug_h.entropy_named_create(text(arena, name, "name")), NamedPeer::destroy);
        }
    }

    public String name() {
        try {
            return Native.takeString(host_debug_h.entropy_named_name(pointer.segment()));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    public void setName(String name) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment text = text(arena, name, "name");
            pointer.call(self -> host_debug_h.entropy_named_set_name(self, text));
        }
    }

    /** Lists {@code object} without keeping it alive. */
    public void register(Object object, String typeName) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment text = text(arena, typeName, "typeName");
            REGISTERED.put(pointer.address(), new WeakReference<>(object));
            pointer.call(self -> host_debug_h.entropy_debug_register(self, text));
        }
    }

    public boolean unregister() {
        return pointer.call(host_debug_h::entropy_debug_unregister) != 0;
    }

    public static List<Listed> findAll() {
        return find(MemorySegment.NULL, MemorySegment.NULL);
    }

    public static List<Listed> findByName(String name) {
        try (Arena arena = Arena.ofConfined()) {
            return find(text(arena, name, "name"), MemorySegment.NULL);
        }
    }

    public static List<Listed> findByType(String typeName) {
        try (Arena arena = Arena.ofConfined()) {
            return find(MemorySegment.NULL, text(arena, typeName, "typeName"));
        }
    }

    public static void logAll() {
        SystemLog.install();
        Native.check(host_debug_h.entropy_debug_log_all());
    }

    private static List<Listed> find(MemorySegment name, MemorySegment typeName) {
        synchronized (REUSE_LOCK) {
            MemorySegment found = Native.pointer(host_debug_h.entropy_debug_find(name, typeName));
            try {
                List<Listed> listed = new ArrayList<>();
                for (long index = 0, count = host_debug_h.entropy_debug_entries_count(found); index < count; index++) {
                    listed.add(read(found, index));
                }
                return listed;
            } finally {
                host_debug_h.entropy_debug_entries_destroy(found);
            }
        }
    }

    private static Listed read(MemorySegment entries, long index) {
        Reference<Object> object = REGISTERED.get(
                host_debug_h.entropy_debug_entries_object(entries, index).address());
        return new Listed(
                host_debug_h.entropy_debug_entries_name(entries, index).getString(0),
                host_debug_h.entropy_debug_entries_type(entries, index).getString(0),
                object == null ? null : object.get());
    }

    private static MemorySegment text(Arena arena, String text, String what) {
        return arena.allocateFrom(Arguments.withoutNul(text, what));
    }

    private static void destroy(MemorySegment pointer) {
        synchronized (REUSE_LOCK) {
            REGISTERED.remove(pointer.address());
            host_debug_h.entropy_named_destroy(pointer);
        }
    }
}
