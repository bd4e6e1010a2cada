package io.entropycore.logging;

import io.entropycore.internal.Receiver;
import io.entropycore.internal.SystemLog;
import io.entropycore.internal.bindings.entropy_log_record;
import io.entropycore.internal.bindings.host_logging_h;
import java.lang.foreign.MemorySegment;
import java.time.Instant;

/** Turns a native logger's calls into those of a {@link LogSink}. */
record SinkReceiver(LogSink sink) implements Receiver {
    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_logging_h.ENTROPY_SINK_FLUSH()) {
            sink.flush();
            return 0;
        }
        MemorySegment record = SystemLog.record(a);
        sink.write(new LogEntry(
                Instant.EPOCH.plusNanos(entropy_log_record.unix_nanos(record)),
                Thread.currentThread().threadId(),
                LogLevel.of(entropy_log_record.level(record)),
                SystemLog.category(record),
                SystemLog.message(record),
                SystemLog.file(record),
                entropy_log_record.line(record)));
        return 0;
    }
}
