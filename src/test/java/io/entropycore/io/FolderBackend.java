package io.entropycore.io;

import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Collection;
import java.util.Set;
import java.util.stream.Stream;

/** A backend that keeps relative paths under a folder of any {@code java.nio} file system. */
public class FolderBackend implements FileSystemBackend {
    private final Path root;

    public FolderBackend(Path root) {
        this.root = root;
    }

    @Override
    public SeekableByteChannel open(Path path, Set<StandardOpenOption> options) throws IOException {
        return Files.newByteChannel(inside(path), options);
    }

    @Override
    public FileMetadata getMetadata(Path path) throws IOException {
        if (Files.isDirectory(inside(path))) {
            return FileMetadata.ofDirectory(path);
        }
        return Files.exists(inside(path))
                ? FileMetadata.ofFile(path, Files.size(inside(path)))
                : FileMetadata.ofMissing(path);
    }

    @Override
    public Collection<String> list(Path path) throws IOException {
        try (Stream<Path> children = Files.list(inside(path))) {
            return children.map(child -> String.valueOf(child.getFileName())).toList();
        }
    }

    @Override
    public void createDirectories(Path path) throws IOException {
        Files.createDirectories(inside(path));
    }

    @Override
    public void remove(Path path) throws IOException {
        Files.delete(inside(path));
    }

    @Override
    public void rename(Path source, Path target, boolean overwrite) throws IOException {
        if (overwrite) {
            Files.move(inside(source), inside(target), StandardCopyOption.ATOMIC_MOVE);
        } else {
            Files.move(inside(source), inside(target));
        }
    }

    private Path inside(Path path) {
        return root.resolve(path.toString());
    }
}
