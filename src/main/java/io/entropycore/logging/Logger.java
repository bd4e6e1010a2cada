package io.entropycore.logging;

import io.entropycore.internal.SystemLog;
import io.entropycore.internal.logging.NativeLogger;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Filters entries by level and category, and hands the rest to its sinks on the calling thread, in the order added.
 *
 * <p>Thread-safe. No lock is held while a sink runs, so a sink may use the logger; entries that sinks log in turn are
 * dropped beyond a depth of four.
 */
public final class Logger {
    private static final Object GLOBAL_LOCK = new Object();
    private static volatile @Nullable Logger global; // written under GLOBAL_LOCK

    private final String name;
    private final NativeLogger core;
    private volatile boolean captureLocation;

    /**
     * Makes a logger with no sinks that passes every entry.
     *
     * @param name its name
     */
    public Logger(String name) {
        this(name, NativeLogger.create(Objects.requireNonNull(name, "name")));
    }

    private Logger(String name, NativeLogger core) {
        this.name = name;
        this.core = core;
    }

    /** {@return the logger that native code uses too; it starts with one sink, which writes to the system logger} */
    public static Logger global() {
        Logger current = global;
        if (current != null) {
            return current;
        }
        SystemLog.install();
        synchronized (GLOBAL_LOCK) {
            if (global == null) {
                global = new Logger("Global", NativeLogger.global());
            }
            return global;
        }
    }

    /**
     * Logs at {@link LogLevel#TRACE}.
     *
     * @param category the part of the program that the message is about
     * @param message the text
     */
    public void trace(String category, String message) {
        log(LogLevel.TRACE, category, message);
    }

    /**
     * Logs at {@link LogLevel#DEBUG}.
     *
     * @param category the part of the program that the message is about
     * @param message the text
     */
    public void debug(String category, String message) {
        log(LogLevel.DEBUG, category, message);
    }

    /**
     * Logs at {@link LogLevel#INFO}.
     *
     * @param category the part of the program that the message is about
     * @param message the text
     */
    public void info(String category, String message) {
        log(LogLevel.INFO, category, message);
    }

    /**
     * Logs at {@link LogLevel#WARNING}.
     *
     * @param category the part of the program that the message is about
     * @param message the text
     */
    public void warning(String category, String message) {
        log(LogLevel.WARNING, category, message);
    }

    /**
     * Logs at {@link LogLevel#ERROR}.
     *
     * @param category the part of the program that the message is about
     * @param message the text
     */
    public void error(String category, String message) {
        log(LogLevel.ERROR, category, message);
    }

    /**
     * Logs at {@link LogLevel#FATAL}.
     *
     * @param category the part of the program that the message is about
     * @param message the text
     */
    public void fatal(String category, String message) {
        log(LogLevel.FATAL, category, message);
    }

    /**
     * Logs a message. The sinks have run when this returns.
     *
     * @param level how much it matters; {@link LogLevel#OFF} logs nothing
     * @param category the part of the program that the message is about
     * @param message the text
     */
    public void log(LogLevel level, String category, String message) {
        Objects.requireNonNull(category, "category");
        Objects.requireNonNull(message, "message");
        if (!isUnderThreshold(level)) {
            core.log(level.ordinal(), category, message, captureLocation ? caller() : null);
        }
    }

    /**
     * Checks the logger's own filters, to spare building a message that would be dropped.
     *
     * @param level the entry's level
     * @param category the entry's category
     * @return whether such an entry would pass
     */
    public boolean isEnabled(LogLevel level, String category) {
        Objects.requireNonNull(category, "category");
        return !isUnderThreshold(level) && core.isEnabled(level.ordinal(), category);
    }

    /**
     * Drops entries under a level. The default is {@link LogLevel#TRACE}.
     *
     * @param level the lowest level that passes
     */
    public void setMinLevel(LogLevel level) {
        core.setMinLevel(Objects.requireNonNull(level, "level").ordinal());
    }

    /** {@return the lowest level that passes} */
    public LogLevel getMinLevel() {
        return LogLevel.of(core.minLevel());
    }

    /**
     * Passes or drops a category's entries. Every category starts enabled.
     *
     * @param category the category
     * @param enabled whether its entries pass
     */
    public void setCategoryEnabled(String category, boolean enabled) {
        core.setCategoryEnabled(Objects.requireNonNull(category, "category"), enabled);
    }

    /**
     * Adds a sink for all entries. One that is already present is left as it is.
     *
     * @param sink the sink
     */
    public void addSink(LogSink sink) {
        addSink(sink, LogLevel.TRACE);
    }

    /**
     * Adds a sink with a threshold of its own. One that is already present is left as it is.
     *
     * @param sink the sink
     * @param minLevel the lowest level that it receives
     */
    public void addSink(LogSink sink, LogLevel minLevel) {
        SinkAdapter adapter = new SinkAdapter(Objects.requireNonNull(sink, "sink"));
        core.addSink(sink, adapter, Objects.requireNonNull(minLevel, "minLevel").ordinal());
    }

    /**
     * Removes a sink. It may still get an entry that another thread was already logging.
     *
     * @param sink the sink
     * @return false if it was not present
     */
    public boolean removeSink(LogSink sink) {
        return core.removeSink(Objects.requireNonNull(sink, "sink"));
    }

    /** Removes every sink, the global logger's first one included. */
    public void clearSinks() {
        core.clearSinks();
    }

    /** Flushes every sink. */
    public void flush() {
        core.flush();
    }

    /**
     * Replaces the global logger. The native memory of each logger that was ever global is kept until the process ends.
     *
     * @param logger the new one
     */
    public static void setGlobal(Logger logger) {
        Objects.requireNonNull(logger, "logger");
        SystemLog.install(); // now, or it would add its sink to the new logger later
        synchronized (GLOBAL_LOCK) {
            logger.core.makeGlobal();
            global = logger;
        }
    }

    /** {@return the logger's name} */
    public String name() {
        return name;
    }

    /**
     * Records the file and line of Java callers, at the cost of a stack walk per entry. Off by default.
     *
     * @param capture whether to record them
     */
    public void setCaptureLocation(boolean capture) {
        captureLocation = capture;
    }

    private boolean isUnderThreshold(LogLevel level) {
        return Objects.requireNonNull(level, "level").compareTo(getMinLevel()) < 0;
    }

    private static StackWalker.@Nullable StackFrame caller() {
        return StackWalker.getInstance()
                .walk(frames -> frames.filter(frame -> !frame.getClassName().equals(Logger.class.getName()))
                        .findFirst())
                .orElse(null);
    }
}
