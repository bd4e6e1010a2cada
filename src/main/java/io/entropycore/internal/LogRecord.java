package io.entropycore.internal;

import io.entropycore.internal.bindings.entropy_log_record;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.charset.StandardCharsets;

/** A copy of an {@code entropy_log_record}. Its level is numbered as in the core. */
@SuppressWarnings("restricted")
public record LogRecord(long unixNanos, int level, String category, String message, String file, int line) {
    /** Reads the record at an address that a sink was given. */
    public static LogRecord at(long address) {
        MemorySegment record = MemorySegment.ofAddress(address).reinterpret(entropy_log_record.sizeof());
        return new LogRecord(
                entropy_log_record.unix_nanos(record),
                entropy_log_record.level(record),
                text(entropy_log_record.category(record), entropy_log_record.category_size(record)),
                text(entropy_log_record.message(record), entropy_log_record.message_size(record)),
                text(entropy_log_record.file(record), entropy_log_record.file_size(record)),
                entropy_log_record.line(record));
    }

    private static String text(MemorySegment data, long size) {
        return new String(data.reinterpret(size).toArray(ValueLayout.JAVA_BYTE), StandardCharsets.UTF_8);
    }
}
