package io.entropycore.io;

import io.entropycore.internal.io.FileFacts;
import io.entropycore.internal.io.IoStructs;
import io.entropycore.internal.io.MountedBackend;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Collection;
import java.util.Set;

/** Shows a {@link FileSystemBackend} to the plumbing. */
record BackendAdapter(FileSystemBackend backend) implements MountedBackend {
    static {
        // An initialiser that first ran in a full heap would leave its class unusable.
        var _ = FileSystemBackend.WriteScope.values();
    }

    @Override
    public Object identity() {
        return backend;
    }

    @Override
    public SeekableByteChannel open(Path path, Set<StandardOpenOption> options) throws IOException {
        return backend.open(path, options);
    }

    @Override
    public FileFacts getMetadata(Path path) throws IOException {
        return PublicFileTypes.factsOf(backend.getMetadata(path));
    }

    @Override
    public Collection<String> list(Path path) throws IOException {
        return backend.list(path);
    }

    @Override
    public void createDirectories(Path path) throws IOException {
        backend.createDirectories(path);
    }

    @Override
    public void remove(Path path) throws IOException {
        backend.remove(path);
    }

    @Override
    public void rename(Path source, Path target, boolean overwrite) throws IOException {
        backend.rename(source, target, overwrite);
    }

    @Override
    public String normalizeKey(Path path) throws IOException {
        return backend.normalizeKey(path);
    }

    @Override
    public void sync(SeekableByteChannel channel) throws IOException {
        backend.sync(channel);
    }

    @Override
    public int acquireWriteScope(Path path, Duration timeout) throws IOException {
        return IoStructs.numberOf(backend.acquireWriteScope(path, timeout));
    }

    @Override
    public void releaseWriteScope(Path path) {
        backend.releaseWriteScope(path);
    }
}
