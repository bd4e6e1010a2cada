package io.entropycore.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_monitor_h;
import io.entropycore.internal.monitor.Watchers;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Function;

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

    // The monitor guards `closed`, and keeps native calls from overlapping.
    private final MemorySegment trace;
    private boolean closed;

    private TraceRecorder(int maxSlices) {
        trace = Native.pointer(host_monitor_h.entropy_trace_start(maxSlices));
        Native.releaseAfter(this, trace, TraceRecorder::release);
        followCore();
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
    public synchronized void stop() {
        if (!closed) {
            host_monitor_h.entropy_trace_stop(trace);
            Reference.reachabilityFence(this);
            followCore();
        }
    }

    /**
     * {@return how many slices have made way for later ones}
     *
     * @throws IllegalStateException if the recorder is closed
     */
    public long droppedSlices() {
        return call(host_monitor_h::entropy_trace_dropped);
    }

    /**
     * Writes the slices that have ended to a file, replacing it. The recording may go on meanwhile.
     *
     * @param file the file
     * @throws IOException if it cannot be written
     * @throws IllegalStateException if the recorder is closed
     */
    public void writeTo(Path file) throws IOException {
        requireOpen();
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
        Objects.requireNonNull(out, "out");
        long pieces = call(host_monitor_h::entropy_trace_piece_count);
        for (long index = 0; index < pieces; index++) {
            out.write(piece(index).getBytes(UTF_8));
        }
    }

    /** Ends the recording and frees its slices. Closing again does nothing. */
    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            host_monitor_h.entropy_trace_close(trace);
            Reference.reachabilityFence(this);
            followCore();
        }
    }

    private String piece(long index) {
        return Native.takeString(call(pointer -> host_monitor_h.entropy_trace_piece(pointer, index)));
    }

    private synchronized <T> T call(Function<MemorySegment, T> function) {
        requireOpen();
        try {
            return function.apply(trace);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    private synchronized void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the trace recorder is closed");
        }
    }

    private static void release(MemorySegment trace) {
        host_monitor_h.entropy_trace_release(trace);
        followCore();
    }

    // Asks rather than assuming, since another recorder may have started meanwhile.
    private static synchronized void followCore() {
        Watchers.setTracing(host_monitor_h.entropy_trace_is_recording() != 0);
    }
}
