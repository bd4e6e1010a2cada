package io.entropycore.logging;

import io.entropycore.internal.Native;
import io.entropycore.internal.NativePointer;
import io.entropycore.internal.SystemLog;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.entropy_log_record;
import io.entropycore.internal.bindings.host_logging_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.util.IdentityHashMap;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Filters entries by level and category, and hands the rest to its sinks on the calling thread, in the order added.
 *
 * <p>Thread-safe. No lock is held while a sink runs, so a sink may use the logger; entries that sinks log in turn are
 * dropped beyond a depth of four.
 */
public final class Logger {
    private static final MethodHandle MIN_LEVEL = Native.critical(
            host_logging_h.entropy_logger_min_level$address(), host_logging_h.entropy_logger_min_level$descriptor());

    private static final Object GLOBAL_LOCK = new Object();
    private static volatile @Nullable Logger global; // written under GLOBAL_LOCK

    private final String name;
    private final NativePointer pointer;
    // Its monitor guards it, and keeps it in step with the native list.
    private final IdentityHashMap<LogSink, AddedSink> sinks = new IdentityHashMap<>();
    private volatile boolean captureLocation;

    /**
     * Makes a logger with no sinks that passes every entry.
     *
     * @param name its name
     */
    public Logger(String name) {
        this(name, create(Objects.requireNonNull(name, "name")));
    }

    private Logger(String name, long address) {
        this.name = name;
        pointer = new NativePointer(this, address, host_logging_h::entropy_logger_release);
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
                global = new Logger("Global", host_logging_h.entropy_logger_global());
            }
            return global;
        }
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
            logger.pointer.call(host_logging_h::entropy_logger_set_global);
            global = logger;
        }
    }

    /** {@return the logger's name} */
    public String name() {
        return name;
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
        SinkReceiver receiver = new SinkReceiver(Objects.requireNonNull(sink, "sink"));
        int level = Objects.requireNonNull(minLevel, "minLevel").ordinal();
        synchronized (sinks) {
            if (!sinks.containsKey(sink)) {
                long key = Upcalls.register(receiver);
                long address =
                        pointer.call(self -> host_logging_h.entropy_logger_add_sink(self, Upcalls.STUB, key, level));
                sinks.put(sink, new AddedSink(receiver, MemorySegment.ofAddress(address)));
            }
        }
    }

    /**
     * Removes a sink. It may still get an entry that another thread was already logging.
     *
     * @param sink the sink
     * @return false if it was not present
     */
    public boolean removeSink(LogSink sink) {
        Objects.requireNonNull(sink, "sink");
        synchronized (sinks) {
            AddedSink added = sinks.get(sink);
            if (added != null) {
                pointer.call(self -> host_logging_h.entropy_logger_remove_sink(self, added.pointer()));
                sinks.remove(sink);
            }
            return added != null;
        }
    }

    /** Removes every sink, the global logger's first one included. */
    public void clearSinks() {
        synchronized (sinks) {
            pointer.call(host_logging_h::entropy_logger_clear_sinks);
            sinks.clear();
        }
    }

    /**
     * Drops entries under a level. The default is {@link LogLevel#TRACE}.
     *
     * @param level the lowest level that passes
     */
    public void setMinLevel(LogLevel level) {
        int number = Objects.requireNonNull(level, "level").ordinal();
        pointer.call(self -> host_logging_h.entropy_logger_set_min_level(self, number));
    }

    /** {@return the lowest level that passes} */
    public LogLevel getMinLevel() {
        try {
            return LogLevel.of((int) MIN_LEVEL.invokeExact(pointer.address()));
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /**
     * Passes or drops a category's entries. Every category starts enabled.
     *
     * @param category the category
     * @param enabled whether its entries pass
     */
    public void setCategoryEnabled(String category, boolean enabled) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment text = arena.allocateFrom(Objects.requireNonNull(category, "category"));
            pointer.call(
                    self -> host_logging_h.entropy_logger_enable_category(self, text, size(text), enabled ? 1 : 0));
        }
    }

    /**
     * Records the file and line of Java callers, at the cost of a stack walk per entry. Off by default.
     *
     * @param capture whether to record them
     */
    public void setCaptureLocation(boolean capture) {
        captureLocation = capture;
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
        if (isUnderThreshold(level)) {
            return false;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment text = arena.allocateFrom(category);
            return pointer.call(
                            self -> host_logging_h.entropy_logger_is_enabled(self, level.ordinal(), text, size(text)))
                    != 0;
        }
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
        if (isUnderThreshold(level)) {
            return;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment record = entropy_log_record.allocate(arena);
            MemorySegment categoryText = arena.allocateFrom(category);
            MemorySegment messageText = arena.allocateFrom(message);
            entropy_log_record.level(record, level.ordinal());
            entropy_log_record.category(record, categoryText);
            entropy_log_record.category_size(record, size(categoryText));
            entropy_log_record.message(record, messageText);
            entropy_log_record.message_size(record, size(messageText));
            if (captureLocation) {
                addCaller(record, arena);
            }
            pointer.call(self -> host_logging_h.entropy_logger_log(self, record));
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

    /** Flushes every sink. */
    public void flush() {
        pointer.call(host_logging_h::entropy_logger_flush);
    }

    private boolean isUnderThreshold(LogLevel level) {
        return Objects.requireNonNull(level, "level").compareTo(getMinLevel()) < 0;
    }

    private static void addCaller(MemorySegment record, Arena arena) {
        StackWalker.getInstance()
                .walk(frames -> frames.filter(frame -> !frame.getClassName().equals(Logger.class.getName()))
                        .findFirst())
                .ifPresent(caller -> {
                    MemorySegment file = arena.allocateFrom(Objects.requireNonNullElse(caller.getFileName(), ""));
                    entropy_log_record.file(record, file);
                    entropy_log_record.file_size(record, size(file));
                    entropy_log_record.line(record, Math.max(0, caller.getLineNumber()));
                });
    }

    private static long create(String name) {
        try (Arena arena = Arena.ofConfined()) {
            return host_logging_h.entropy_logger_create(arena.allocateFrom(name));
        }
    }

    private static long size(MemorySegment terminatedText) {
        return terminatedText.byteSize() - 1;
    }

    /** Native code holds the receiver weakly, so this is what keeps it. */
    private record AddedSink(SinkReceiver receiver, MemorySegment pointer) {}
}
