package io.entropycore.logging;

import java.time.Instant;
import java.util.Objects;

/**
 * One message, from Java or native code.
 *
 * @param timestamp when it was logged
 * @param threadId the {@link Thread#threadId()} of the thread that logged it
 * @param level how much it matters
 * @param category the part of the program that it is about
 * @param message its text
 * @param file the source file that logged it; empty if unknown
 * @param line the line in that file; 0 if unknown
 */
public record LogEntry(
        Instant timestamp, long threadId, LogLevel level, String category, String message, String file, int line) {
    /** Makes an entry from its parts. */
    public LogEntry {
        Objects.requireNonNull(timestamp, "timestamp");
        Objects.requireNonNull(level, "level");
        Objects.requireNonNull(category, "category");
        Objects.requireNonNull(message, "message");
        Objects.requireNonNull(file, "file");
    }
}
