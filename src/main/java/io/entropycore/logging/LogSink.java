package io.entropycore.logging;

import io.entropycore.internal.SystemLog;

/**
 * Receives a logger's entries on the threads that log them, so possibly on several at once. What it throws goes to that
 * thread's uncaught-exception handler, and the other sinks still get the entry.
 */
@FunctionalInterface
public interface LogSink {
    /**
     * Returns a sink like the one that the global logger starts with. It passes each entry to the
     * {@link System.Logger} named {@code io.entropycore.CATEGORY}, where {@code FATAL} becomes {@code ERROR}.
     *
     * @return the sink
     */
    static LogSink system() {
        return entry -> SystemLog.write(entry.level().ordinal(), entry.category(), entry.message());
    }

    /**
     * Takes one entry.
     *
     * @param entry the entry, which may be kept
     */
    void write(LogEntry entry);

    /** Called after each entry of level {@code ERROR} or above, and by {@link Logger#flush()}. */
    default void flush() {}
}
