package io.entropycore.monitor;

import io.entropycore.internal.monitor.NativeTrace;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/**
 * Records when each task ran and on which thread, and writes that as Chrome trace JSON for Perfetto.
 *
 * {@snippet :
 * try (var trace = TraceRecorder.start()) {
 *     runFrame();
 *     trace.writeTo(Path.of("frame.json"));
 * }
 * }
 *
 * <p>It sees the tasks, graph nodes, timers and file operations of every group, in Java and in C. It keeps the latest
 * slices in native memory of a fixed size, 128 bytes for each. One recorder can be recording at a time.
 */
public final class TraceRecorder implements AutoCloseable {
    /** The most slices that a recorder can keep: 4,194,304. */
    public static final int MAX_SLICES = 1 << 22;

    private static final int DEFAULT_SLICES = 100_000;

    private final NativeTrace trace;

    private TraceRecorder(int maxSlices) {
        trace = new NativeTrace(maxSlices);
    }

    /**
     * Starts recording, and keeps the latest 100,000 slices.
     *
     * @return the recorder
     * @throws IllegalStateException if another recorder is recording
     */
    public static TraceRecorder start() {
        return start(DEFAULT_SLICES);
    }

    /**
     * Starts recording.
     *
     * @param maxSlices how many of the latest slices to keep
     * @return the recorder
     * @throws IllegalArgumentException unless that is between 1 and {@link #MAX_SLICES}
     * @throws IllegalStateException if another recorder is recording
     */
    public static TraceRecorder start(int maxSlices) {
        return new TraceRecorder(maxSlices);
    }

    /** Ends the recording, and keeps its slices for {@link #writeTo}. Stopping again, or once closed, does nothing. */
    public void stop() {
        trace.stop();
    }

    /**
     * {@return how many slices have made way for later ones}
     *
     * @throws IllegalStateException if the recorder is closed
     */
    public long droppedSlices() {
        return trace.droppedSlices();
    }

    /**
     * Writes the slices that have ended to a file, replacing it. The recording may go on meanwhile.
     *
     * @param file the file
     * @throws IOException if it cannot be written
     * @throws IllegalStateException if the recorder is closed
     */
    public void writeTo(Path file) throws IOException {
        trace.requireOpen();
        try (OutputStream out = Files.newOutputStream(file)) {
            writeTo(out);
        }
    }

    /**
     * Writes the slices that have ended to a stream, as UTF-8. The recording may go on meanwhile.
     *
     * @param out the stream, which stays open
     * @throws IOException if the stream throws it
     * @throws IllegalStateException if the recorder is closed
     */
    public void writeTo(OutputStream out) throws IOException {
        trace.writeTo(Objects.requireNonNull(out, "out"));
    }

    /** Ends the recording and frees its slices. Closing again does nothing. */
    @Override
    public void close() {
        trace.close();
    }
}
