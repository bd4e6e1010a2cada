package io.entropycore.debug;

import io.entropycore.internal.Native;
import io.entropycore.internal.SystemLog;
import io.entropycore.internal.bindings.host_debug_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The process-wide list of named Java and native objects, for finding and listing them while debugging.
 *
 * <p>Thread-safe. It keeps no object alive: one that is collected leaves the list. Results are snapshots, in the order
 * of registration. A name or type name that contains U+0000 is an {@link IllegalArgumentException}.
 */
public final class DebugRegistry {
    private DebugRegistry() {}

    /**
     * One registered object.
     *
     * @param name its name when the snapshot was taken
     * @param typeName what it was registered as
     * @param object the object; null if it is native, or has been collected
     */
    public record Entry(
            String name, String typeName, @Nullable Named object) {}

    /**
     * Lists an object. Registering it again changes its type name.
     *
     * @param object the object
     * @param typeName what kind of thing it is
     */
    public static void registerObject(Named object, String typeName) {
        Objects.requireNonNull(object, "object");
        try (Arena arena = Arena.ofConfined()) {
            object.register(Named.text(arena, typeName, "typeName"));
        }
    }

    /**
     * Takes an object off the list.
     *
     * @param object the object
     * @return false if it was not registered
     */
    public static boolean unregisterObject(Named object) {
        return Objects.requireNonNull(object, "object").unregister();
    }

    /** {@return every registered object} */
    public static List<Entry> entries() {
        return find(MemorySegment.NULL, MemorySegment.NULL);
    }

    /**
     * Finds objects by the name that they have now.
     *
     * @param name the name
     * @return all that have it
     */
    public static List<Entry> findByName(String name) {
        try (Arena arena = Arena.ofConfined()) {
            return find(Named.text(arena, name, "name"), MemorySegment.NULL);
        }
    }

    /**
     * Finds objects by the type name that they were registered with.
     *
     * @param typeName the type name
     * @return all that have it
     */
    public static List<Entry> findByType(String typeName) {
        try (Arena arena = Arena.ofConfined()) {
            return find(MemorySegment.NULL, Named.text(arena, typeName, "typeName"));
        }
    }

    /** Gives the global logger the number of objects and then each, at {@code INFO} in the category "DebugRegistry". */
    public static void logAllObjects() {
        SystemLog.install();
        Native.check(host_debug_h.entropy_debug_log_all());
    }

    private static List<Entry> find(MemorySegment name, MemorySegment typeName) {
        synchronized (Named.REUSE_LOCK) {
            MemorySegment found = Native.pointer(host_debug_h.entropy_debug_find(name, typeName));
            try {
                return LongStream.range(0, host_debug_h.entropy_debug_entries_count(found))
                        .mapToObj(index -> new Entry(
                                host_debug_h
                                        .entropy_debug_entries_name(found, index)
                                        .getString(0),
                                host_debug_h
                                        .entropy_debug_entries_type(found, index)
                                        .getString(0),
                                Named.at(host_debug_h.entropy_debug_entries_object(found, index))))
                        .toList();
            } finally {
                host_debug_h.entropy_debug_entries_destroy(found);
            }
        }
    }
}
