package io.entropycore.debug;

import io.entropycore.internal.debug.ProfilerCalls;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Zones, frames and plots for the Tracy profiler. Unless the native library was built with {@code ENTROPY_TRACY}, no
 * method here makes a native call after the first, or allocates.
 *
 * {@snippet :
 * try (var _ = Profiler.zone("physics")) {
 *     step();
 * }
 * Profiler.plot("entities", entities.size());
 * Profiler.frameMark();
 * }
 *
 * <p>Names are cut at 1024 bytes or the first U+0000. Those of plots and frames are kept until the process ends.
 */
public final class Profiler {
    private static final Zone NO_ZONE = new Zone(null, 0);

    // 0 until known. Racing threads store the same answer; a static initialiser would hide why loading failed.
    private static int support;

    private Profiler() {}

    /** {@return whether the native library was built with Tracy} */
    public static boolean isEnabled() {
        int known = support;
        if (known == 0) {
            known = ProfilerCalls.isEnabled() ? 1 : -1;
            support = known;
        }
        return known > 0;
    }

    /**
     * Opens a zone on this thread. Zones on virtual threads, and those nested more than 128 deep, are not recorded.
     *
     * @param name what is being timed
     * @return the zone, to be closed by the same thread
     */
    public static Zone zone(String name) {
        Objects.requireNonNull(name, "name");
        // Tracy keeps a stack of zones per native thread, and a virtual thread moves between those.
        if (!isEnabled() || Thread.currentThread().isVirtual()) {
            return NO_ZONE;
        }
        return new Zone(Thread.currentThread(), ProfilerCalls.beginZone(name));
    }

    /** Ends a frame of the main series. */
    public static void frameMark() {
        frameMark("");
    }

    /**
     * Ends a frame of a named series.
     *
     * @param name the series; empty for the main one
     */
    public static void frameMark(String name) {
        Objects.requireNonNull(name, "name");
        if (isEnabled()) {
            ProfilerCalls.markFrame(name);
        }
    }

    /**
     * Adds a point to a plot.
     *
     * @param name the plot
     * @param value the point's height
     */
    public static void plot(String name, double value) {
        Objects.requireNonNull(name, "name");
        if (isEnabled()) {
            ProfilerCalls.plot(name, value);
        }
    }

    /** A span of one thread's time. */
    public static final class Zone implements AutoCloseable {
        private final @Nullable Thread thread; // null if it is not recorded
        private final long token;

        private Zone(@Nullable Thread thread, long token) {
            this.thread = thread;
            this.token = token;
        }

        /**
         * Ends the zone and any that are still open inside it. Closing again does nothing.
         *
         * @throws WrongThreadException if the zone is being recorded and another thread opened it
         */
        @Override
        public void close() {
            if (thread == null) {
                return;
            }
            if (!thread.equals(Thread.currentThread())) {
                throw new WrongThreadException("the zone was opened by " + thread);
            }
            ProfilerCalls.endZone(token);
        }
    }
}
