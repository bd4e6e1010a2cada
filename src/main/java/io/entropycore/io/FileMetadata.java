package io.entropycore.io;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.Arguments;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;

/**
 * What is at a path. A link shows its target's kind and size; a dangling one has only its link fields set.
 *
 * @param path the path as it was given
 * @param exists whether there is a file or folder
 * @param isDirectory whether it is a folder
 * @param isRegularFile whether it is a regular file
 * @param isSymlink whether the path itself is a symbolic link
 * @param size the size in bytes, 0 for a folder
 * @param readable whether the permission bits let this process read it
 * @param writable whether they let it write
 * @param executable whether they let it execute or enter it
 * @param lastModified the time of the last change
 * @param owner the owner's name
 * @param mimeType the media type, by default guessed from the extension
 * @param symlinkTarget what a link holds
 */
public record FileMetadata(
        Path path,
        boolean exists,
        boolean isDirectory,
        boolean isRegularFile,
        boolean isSymlink,
        long size,
        boolean readable,
        boolean writable,
        boolean executable,
        Optional<Instant> lastModified,
        Optional<String> owner,
        Optional<String> mimeType,
        Optional<Path> symlinkTarget) {

    /** Rejects nulls and a negative size. */
    public FileMetadata {
        requireNonNull(path, "path");
        requireNonNull(lastModified, "lastModified");
        requireNonNull(owner, "owner");
        requireNonNull(mimeType, "mimeType");
        requireNonNull(symlinkTarget, "symlinkTarget");
        Arguments.notNegative(size, "size");
    }

    /**
     * Describes a readable and writable file, for a {@link FileSystemBackend}.
     *
     * @param path its path
     * @param size its size in bytes
     * @return the metadata
     */
    public static FileMetadata ofFile(Path path, long size) {
        return plain(path, true, false, size);
    }

    /**
     * Describes a folder, for a {@link FileSystemBackend}.
     *
     * @param path its path
     * @return the metadata
     */
    public static FileMetadata ofDirectory(Path path) {
        return plain(path, false, true, 0);
    }

    /**
     * Describes a path with nothing there, for a {@link FileSystemBackend}.
     *
     * @param path the path
     * @return the metadata
     */
    public static FileMetadata ofMissing(Path path) {
        return plain(path, false, false, 0);
    }

    private static FileMetadata plain(Path path, boolean file, boolean folder, long size) {
        boolean exists = file || folder;
        return new FileMetadata(
                path,
                exists,
                folder,
                file,
                false,
                size,
                exists,
                exists,
                folder,
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty());
    }
}
