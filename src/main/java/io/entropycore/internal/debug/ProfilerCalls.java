package io.entropycore.internal.debug;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_debug_h;
import java.lang.foreign.Arena;

/** The downcalls of the Tracy profiler, from entropy/host/debug.h. */
public final class ProfilerCalls {
    private ProfilerCalls() {}

    public static boolean isEnabled() {
        return host_debug_h.entropy_profiler_enabled() != 0;
    }

    /** Returns the token for {@link #endZone}. */
    public static long beginZone(String name) {
        try (Arena arena = Arena.ofConfined()) {
            return Native.check(host_debug_h.entropy_profiler_begin_zone(arena.allocateFrom(name)));
        }
    }

    public static void endZone(long token) {
        host_debug_h.entropy_profiler_end_zone(token);
    }

    public static void markFrame(String name) {
        try (Arena arena = Arena.ofConfined()) {
            Native.check(host_debug_h.entropy_profiler_mark_frame(arena.allocateFrom(name)));
        }
    }

    public static void plot(String name, double value) {
        try (Arena arena = Arena.ofConfined()) {
            Native.check(host_debug_h.entropy_profiler_plot(arena.allocateFrom(name), value));
        }
    }
}
