package io.entropycore.internal.io;

import io.entropycore.internal.bindings.entropy_io_snapshot;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** A routed path, and a copy of the {@code entropy_io_snapshot} that was made of it. An unknown owner is empty. */
public record FileSnapshot(FileLocation location, long size, int flags, String owner) {
    public static FileSnapshot take(FileSession session, Path path, Text text) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment snapshot = entropy_io_snapshot.allocate(arena);
            return new FileSnapshot(
                    session.locate(path, snapshot).holding(text),
                    entropy_io_snapshot.size(snapshot),
                    entropy_io_snapshot.flags(snapshot),
                    entropy_io_snapshot.owner(snapshot).getString(0));
        }
    }
}
