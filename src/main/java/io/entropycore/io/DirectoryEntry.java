package io.entropycore.io;

import java.nio.file.Path;
import java.util.Optional;

/**
 * One result of listing a folder.
 *
 * @param metadata what is there
 */
public record DirectoryEntry(FileMetadata metadata) {
    /** {@return the last name of the path} */
    public String name() {
        return String.valueOf(fullPath().getFileName());
    }

    /** {@return the listed folder's path as it was given, followed by the names below it} */
    public Path fullPath() {
        return metadata.path();
    }

    /** {@return whether the entry itself is a symbolic link} */
    public boolean isSymlink() {
        return metadata.isSymlink();
    }

    /** {@return what the link holds, if the entry is one} */
    public Optional<Path> symlinkTarget() {
        return metadata.symlinkTarget();
    }
}
