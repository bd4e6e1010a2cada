package io.entropycore.internal.io;

import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Collection;
import java.util.Set;

/** A user's {@code FileSystemBackend}, which documents these methods, in the plumbing's terms. */
public interface MountedBackend {
    /** Mounts with the same identity are one backend. */
    Object identity();

    SeekableByteChannel open(Path path, Set<StandardOpenOption> options) throws IOException;

    FileFacts getMetadata(Path path) throws IOException;

    Collection<String> list(Path path) throws IOException;

    void createDirectories(Path path) throws IOException;

    void remove(Path path) throws IOException;

    void rename(Path source, Path target, boolean overwrite) throws IOException;

    String normalizeKey(Path path) throws IOException;

    void sync(SeekableByteChannel channel) throws IOException;

    int acquireWriteScope(Path path, Duration timeout) throws IOException;

    void releaseWriteScope(Path path);
}
