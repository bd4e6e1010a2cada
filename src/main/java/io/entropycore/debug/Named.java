package io.entropycore.debug;

import io.entropycore.internal.debug.NamedPeer;

/** An object with a name for diagnostics, to extend or to hold. The {@link DebugRegistry} lists it. Thread-safe. */
public class Named {
    final NamedPeer peer;

    /**
     * Makes an object that is not yet registered.
     *
     * @param name its name, which may be empty
     * @throws IllegalArgumentException if the name contains U+0000
     */
    public Named(String name) {
        peer = new NamedPeer(name);
    }

    /** {@return the name that the object has now} */
    public final String getName() {
        return peer.name();
    }

    /**
     * Renames the object.
     *
     * @param name the new name, which may be empty
     * @throws IllegalArgumentException if the name contains U+0000
     */
    public final void setName(String name) {
        peer.setName(name);
    }

    /** {@return whether the name is not empty} */
    public final boolean hasName() {
        return !getName().isEmpty();
    }
}
