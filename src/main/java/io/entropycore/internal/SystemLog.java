package io.entropycore.internal;

import io.entropycore.internal.bindings.entropy_log_record;
import io.entropycore.internal.bindings.host_logging_h;
import java.lang.System.Logger.Level;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.charset.StandardCharsets;

/** The global logger's first sink under Java. It touches {@link System.Logger} only when there is a message. */
public final class SystemLog implements Receiver {
    private static final SystemLog RECEIVER = new SystemLog();

    private static volatile boolean installed; // written under RECEIVER's monitor

    private SystemLog() {}

    /**
     * Takes the native console sink's place, unless that has been done. The core logs only when Java asks it to or when
     * a user's native code logs or throws, so each way in for such code calls this, and other programs pay nothing.
     */
    public static void install() {
        if (installed) {
            return;
        }
        synchronized (RECEIVER) {
            if (!installed) {
                Native.check(host_logging_h.entropy_logger_replace_default_sink(
                        MemorySegment.NULL, Upcalls.STUB, Upcalls.register(RECEIVER)));
                installed = true;
            }
        }
    }

    /** Logs to the system logger named {@code io.entropycore.CATEGORY}, at a level numbered as in the core. */
    public static void write(int level, String category, String message) {
        Level[] levels = {Level.TRACE, Level.DEBUG, Level.INFO, Level.WARNING, Level.ERROR};
        System.getLogger("io.entropycore." + category).log(levels[Math.min(level, levels.length - 1)], message);
    }

    /** Returns the {@code entropy_log_record} at an address that a sink was given. */
    @SuppressWarnings("restricted")
    public static MemorySegment record(long address) {
        return MemorySegment.ofAddress(address).reinterpret(entropy_log_record.sizeof());
    }

    /** Returns a record's category. */
    public static String category(MemorySegment record) {
        return text(entropy_log_record.category(record), entropy_log_record.category_size(record));
    }

    /** Returns a record's message. */
    public static String message(MemorySegment record) {
        return text(entropy_log_record.message(record), entropy_log_record.message_size(record));
    }

    /** Returns a record's source file. */
    public static String file(MemorySegment record) {
        return text(entropy_log_record.file(record), entropy_log_record.file_size(record));
    }

    @SuppressWarnings("restricted")
    private static String text(MemorySegment data, long size) {
        return new String(data.reinterpret(size).toArray(ValueLayout.JAVA_BYTE), StandardCharsets.UTF_8);
    }

    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_logging_h.ENTROPY_SINK_WRITE()) {
            MemorySegment record = record(a);
            write(entropy_log_record.level(record), category(record), message(record));
        }
        return 0;
    }
}
