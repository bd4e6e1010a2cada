package io.entropycore.logging;

import java.io.Console;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/**
 * Prints {@code [HH:MM:SS.mmm] [LEVEL] [thread] [category] message} in the JVM's time zone: {@code ERROR} and above to
 * {@link System#err}, the rest to {@link System#out}.
 *
 * @param useColor whether to colour the level when the JVM runs in a terminal
 * @param showThreadId whether to print the thread
 * @param showLocation whether to append {@code (file:line)} to entries that have a location
 */
@SuppressWarnings("SystemOut")
public record ConsoleSink(boolean useColor, boolean showThreadId, boolean showLocation) implements LogSink {
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("'['HH:mm:ss.SSS'] '", Locale.ROOT);

    /** Makes a sink with colour and threads but no locations. */
    public ConsoleSink() {
        this(true, true, false);
    }

    @Override
    public void write(LogEntry entry) {
        (entry.level().compareTo(LogLevel.ERROR) >= 0 ? System.err : System.out).println(format(entry, onTerminal()));
    }

    @Override
    public void flush() {
        System.out.flush();
        System.err.flush();
    }

    String format(LogEntry entry, boolean terminal) {
        String level = "["
                + (entry.level() == LogLevel.WARNING ? "WARN" : entry.level().name()) + "]";
        return TIME.format(LocalTime.ofInstant(entry.timestamp(), ZoneId.systemDefault()))
                + (useColor && terminal ? "\033[" + ansiColor(entry.level()) + "m" + level + "\033[0m" : level)
                + (showThreadId ? " [" + entry.threadId() + "]" : "")
                + " [" + entry.category() + "] " + entry.message()
                + (showLocation && !entry.file().isEmpty() ? " (" + entry.file() + ":" + entry.line() + ")" : "");
    }

    @SuppressWarnings("SystemConsoleNull") // Java 25 returns null again when there is no terminal.
    private static boolean onTerminal() {
        Console console = System.console();
        return console != null && console.isTerminal();
    }

    private static int ansiColor(LogLevel level) {
        return switch (level) {
            case TRACE -> 90;
            case DEBUG -> 36;
            case INFO -> 32;
            case WARNING -> 33;
            case ERROR, FATAL, OFF -> 31;
        };
    }
}
