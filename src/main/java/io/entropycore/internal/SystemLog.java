package io.entropycore.internal;

import io.entropycore.internal.bindings.host_logging_h;
import java.lang.System.Logger.Level;
import java.lang.foreign.MemorySegment;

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

    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_logging_h.ENTROPY_SINK_WRITE()) {
            LogRecord record = LogRecord.at(a);
            write(record.level(), record.category(), record.message());
        }
        return 0;
    }
}
