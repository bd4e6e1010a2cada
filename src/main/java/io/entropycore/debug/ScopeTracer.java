package io.entropycore.debug;

import io.entropycore.logging.Logger;
import java.util.Objects;

/**
 * Gives the global logger {@code Entering NAME} when it is made and {@code Leaving NAME} when it is closed, at
 * {@code TRACE} in the category "Scope". For use by one thread.
 */
public final class ScopeTracer implements AutoCloseable {
    private static final String CATEGORY = "Scope";

    private final String name;
    private boolean closed;

    /**
     * Logs the entry.
     *
     * @param name what is being entered
     */
    public ScopeTracer(String name) {
        this.name = Objects.requireNonNull(name, "name");
        Logger.global().trace(CATEGORY, "Entering " + name);
    }

    /** Logs the exit. Closing again does nothing. */
    @Override
    public void close() {
        if (!closed) {
            closed = true;
            Logger.global().trace(CATEGORY, "Leaving " + name);
        }
    }
}
