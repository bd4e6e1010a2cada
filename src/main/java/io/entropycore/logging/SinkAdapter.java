package io.entropycore.logging;

import io.entropycore.internal.LogRecord;
import io.entropycore.internal.logging.NativeLogger;
import java.time.Instant;

/** Turns a native logger's calls into those of a {@link LogSink}. */
record SinkAdapter(LogSink sink) implements NativeLogger.Sink {
    @Override
    public void write(LogRecord record) {
        sink.write(new LogEntry(
                Instant.EPOCH.plusNanos(record.unixNanos()),
                Thread.currentThread().threadId(),
                LogLevel.of(record.level()),
                record.category(),
                record.message(),
                record.file(),
                record.line()));
    }

    @Override
    public void flush() {
        sink.flush();
    }
}
