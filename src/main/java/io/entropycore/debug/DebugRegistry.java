package io.entropycore.debug;

import io.entropycore.internal.debug.NamedPeer;
import java.util.List;
import java.util.Objects;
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
        Objects.requireNonNull(object, "object").peer.register(object, typeName);
    }

    /**
     * Takes an object off the list.
     *
     * @param object the object
     * @return false if it was not registered
     */
    public static boolean unregisterObject(Named object) {
        return Objects.requireNonNull(object, "object").peer.unregister();
    }

    /** {@return every registered object} */
    public static List<Entry> entries() {
        return entriesOf(NamedPeer.findAll());
    }

    /**
     * Finds objects by the name that they have now.
     *
     * @param name the name
     * @return all that have it
     */
    public static List<Entry> findByName(String name) {
        return entriesOf(NamedPeer.findByName(name));
    }

    /**
     * Finds objects by the type name that they were registered with.
     *
     * @param typeName the type name
     * @return all that have it
     */
    public static List<Entry> findByType(String typeName) {
        return entriesOf(NamedPeer.findByType(typeName));
    }

    /** Gives the global logger the number of objects and then each, at {@code INFO} in the category "DebugRegistry". */
    public static void logAllObjects() {
        NamedPeer.logAll();
    }

    private static List<Entry> entriesOf(List<NamedPeer.Listed> found) {
        return found.stream()
                .map(each -> new Entry(each.name(), each.typeName(), (Named) each.object()))
                .toList();
    }
}
