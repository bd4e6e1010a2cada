package io.entropycore.internal.io;

import io.entropycore.internal.Arguments;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Argument checks that only files need. */
public final class FileArguments {
    private static final Thread OTHER_THREAD =
            Thread.ofPlatform().inheritInheritableThreadLocals(false).unstarted(() -> {});

    private FileArguments() {}

    public static long millis(Duration timeout, String name) {
        return TimeUnit.MILLISECONDS.convert(Arguments.notNegative(timeout, name));
    }

    public static String lockSuffix(String suffix) {
        if (suffix.isEmpty() || suffix.contains("/") || suffix.contains("\\")) {
            throw new IllegalArgumentException("lockSuffix must not be empty or contain a slash or backslash");
        }
        return Arguments.withoutNul(suffix, "lockSuffix");
    }

    public static MemorySegment writable(MemorySegment segment) {
        if (segment.isReadOnly()) {
            throw new IllegalArgumentException("the destination is read-only");
        }
        return segment;
    }

    /** Checks that a worker can use the segment in place. */
    static MemorySegment shared(MemorySegment segment) {
        if (!segment.isNative()) {
            throw new IllegalArgumentException("the segment is on the heap; use a native one, or the byte[] overload");
        }
        if (!segment.isAccessibleBy(Thread.currentThread()) || !segment.isAccessibleBy(OTHER_THREAD)) {
            throw new IllegalArgumentException("the segment is confined to one thread, so no worker can use it;"
                    + " allocate it from Arena.ofShared() or Arena.ofAuto(), or use a FileStream");
        }
        if (!segment.scope().isAlive()) {
            throw new IllegalStateException("the segment's arena is closed");
        }
        return segment;
    }
}
