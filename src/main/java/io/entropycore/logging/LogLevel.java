package io.entropycore.logging;

import io.entropycore.internal.logging.NativeLogger;
import java.util.Objects;

/** How much an entry matters, from least to most. */
public enum LogLevel {
    /** The steps of normal work. */
    TRACE,
    /** What helps to find a fault. */
    DEBUG,
    /** A normal event worth a line. */
    INFO,
    /** Something unexpected that was handled. */
    WARNING,
    /** An operation failed. Sinks are flushed after it. */
    ERROR,
    /** The program cannot go on. Sinks are flushed after it; logging it does not end the program. */
    FATAL,
    /** As a threshold, drops everything. No entry has this level. */
    OFF;

    private static final LogLevel[] ALL = values();

    /**
     * Reads a level from configuration.
     *
     * @param text a constant's name, the same with only its first letter in upper case, or {@code WARN}
     * @return that level, and {@link #INFO} for any other text
     */
    public static LogLevel parse(String text) {
        return of(NativeLogger.parseLevel(Objects.requireNonNull(text, "text")));
    }

    static LogLevel of(int number) {
        return ALL[number];
    }
}
