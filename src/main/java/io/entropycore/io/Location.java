package io.entropycore.io;

import io.entropycore.internal.io.NativePaths;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.nio.file.Path;

/** A path, bound to the backend that it was routed to. */
final class Location {
    final FileSession session;
    final Path path;
    final long route;
    private final byte[] encoded;

    Location(FileSession session, Path path, byte[] encoded, long route) {
        this.session = session;
        this.path = path;
        this.encoded = encoded;
        this.route = route;
    }

    boolean isLocal() {
        return route == 0;
    }

    long nativePathSize() {
        return encoded.length + 1L;
    }

    MemorySegment nativePath(SegmentAllocator allocator) {
        return NativePaths.allocate(allocator, encoded);
    }
}
