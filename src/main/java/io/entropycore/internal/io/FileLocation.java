package io.entropycore.internal.io;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.lang.foreign.ValueLayout;
import java.nio.file.Path;

/** A path, bound to the backend that it was routed to, and to the charset that was named for it. */
public final class FileLocation {
    public final FileSession session;
    public final Path path;
    public final long route;
    public final Text text;
    private final byte[] encoded;

    FileLocation(FileSession session, Path path, byte[] encoded, long route) {
        this(session, path, encoded, route, Text.AUTO);
    }

    private FileLocation(FileSession session, Path path, byte[] encoded, long route, Text text) {
        this.text = text;
        this.session = session;
        this.path = path;
        this.encoded = encoded;
        this.route = route;
    }

    public FileLocation holding(Text named) {
        return new FileLocation(session, path, encoded, route, named);
    }

    public boolean isLocal() {
        return route == 0;
    }

    long nativePathSize() {
        return encoded.length + 1L;
    }

    /** Makes a C string in memory that is zeroed. */
    void copyPathTo(MemorySegment memory, long offset) {
        MemorySegment.copy(encoded, 0, memory, ValueLayout.JAVA_BYTE, offset, encoded.length);
    }

    MemorySegment nativePath(SegmentAllocator allocator) {
        return NativePaths.allocate(allocator, encoded);
    }
}
