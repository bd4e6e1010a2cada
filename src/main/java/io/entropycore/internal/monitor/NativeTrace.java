package io.entropycore.internal.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_monitor_h;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.function.Function;

/** Owns a native trace, and tells {@link Watchers} whether the core is recording. */
public final class NativeTrace {
    // The monitor guards `closed`, and keeps native calls from overlapping.
    private final MemorySegment trace;
    private boolean closed;

    public NativeTrace(int maxSlices) {
        Native.requireStack(); // or the core could record with nobody to stop it
        trace = Native.pointer(host_monitor_h.entropy_trace_start(maxSlices));
        Native.releaseAfter(this, trace, NativeTrace::release);
        followCore();
    }

    public synchronized void stop() {
        if (!closed) {
            host_monitor_h.entropy_trace_stop(trace);
            Reference.reachabilityFence(this);
            followCore();
        }
    }

    public long droppedSlices() {
        return call(host_monitor_h::entropy_trace_dropped);
    }

    public void writeTo(OutputStream out) throws IOException {
        long pieces = call(host_monitor_h::entropy_trace_piece_count);
        for (long index = 0; index < pieces; index++) {
            out.write(piece(index).getBytes(UTF_8));
        }
    }

    public synchronized void close() {
        if (!closed) {
            Native.requireStack();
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

    public synchronized void requireOpen() {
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
