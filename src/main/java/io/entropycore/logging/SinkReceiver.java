package io.entropycore.logging;

import io.entropycore.internal.LogRecord;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.bindings.host_logging_h;
import java.time.Instant;

/** Turns a native logger's calls into those of a {@link LogSink}. */
record SinkReceiver(LogSink sink) implements Receiver {
    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_logging_h.ENTROPY_SINK_FLUSH()) {
            sink.flush();
            return 0;
        }
        LogRecord record = LogRecord.at(a);
        sink.write(new LogEntry(
                Instant.EPOCH.plusNanos(record.unixNanos()),
                Thread.currentThread().threadId(),
                LogLevel.of(record.level()),
                record.category(),
                record.message(),
                record.file(),
                record.line()));
        return 0;
    }
}
