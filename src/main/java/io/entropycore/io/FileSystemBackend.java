package io.entropycore.io;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Collection;
import java.util.Set;

/**
 * Storage behind a {@link VirtualFileSystem}: a few blocking primitives, on which the core builds ordering, atomic
 * replacement, lines, batches, listing and copying.
 *
 * <p>Any thread may call a backend, several at once. It reports failures with the {@code java.nio.file} exceptions,
 * above all {@link java.nio.file.NoSuchFileException} for anything missing; the operation fails with that exception.
 */
public interface FileSystemBackend {
    /**
     * Opens a file, keeping its content. Writing past the channel's end must leave zeros between.
     *
     * @param path the file
     * @param options {@code READ}, {@code WRITE} or both, and perhaps {@code CREATE}
     * @return a channel, which one thread at a time will use and then close
     * @throws IOException if it cannot be opened
     */
    SeekableByteChannel open(Path path, Set<StandardOpenOption> options) throws IOException;

    /**
     * Looks at a path.
     *
     * @param path the path
     * @return what is there, or {@link FileMetadata#ofMissing}
     * @throws IOException if that cannot be learnt
     */
    FileMetadata getMetadata(Path path) throws IOException;

    /**
     * Lists a folder.
     *
     * @param path the folder
     * @return the names of its children
     * @throws IOException if it cannot be read
     */
    Collection<String> list(Path path) throws IOException;

    /**
     * Creates a folder and its missing parents. One that exists is no failure.
     *
     * @param path the folder
     * @throws IOException if it cannot be created
     */
    void createDirectories(Path path) throws IOException;

    /**
     * Removes a file, a link or an empty folder.
     *
     * @param path what to remove
     * @throws IOException if it cannot be removed
     */
    void remove(Path path) throws IOException;

    /**
     * Renames in one step. A file is replaced by writing a temporary one and renaming that, so writes are as atomic as
     * this is. {@link java.nio.file.AtomicMoveNotSupportedException} makes a move copy instead.
     *
     * @param source the present path
     * @param target the new path
     * @param overwrite whether to replace a target that exists
     * @throws IOException if it cannot be renamed
     */
    void rename(Path source, Path target, boolean overwrite) throws IOException;

    /**
     * Names the file that a path leads to, so that operations on it can be ordered.
     *
     * @param path the path
     * @return the same text for all paths of one file; by default the path without {@code .} and {@code ..}
     * @throws IOException if the path is not valid here
     */
    default String normalizeKey(Path path) throws IOException {
        return path.normalize().toString();
    }

    /**
     * Forces what was written to stable storage. By default it forces a {@link FileChannel} and ignores others. It
     * may run under the lock of a stream: calling the library from here can deadlock.
     *
     * @param channel one that {@link #open} returned
     * @throws IOException if the data may not be safe
     */
    default void sync(SeekableByteChannel channel) throws IOException {
        if (channel instanceof FileChannel file) {
            file.force(true);
        }
    }

    /**
     * Takes the backend's own lock before a write, against writers that the file system does not know.
     *
     * @param path the file
     * @param timeout how long to try
     * @return the outcome; by default {@link WriteScope#NOT_SUPPORTED}
     * @throws IOException to fail the write whatever the fallback
     */
    default WriteScope acquireWriteScope(Path path, Duration timeout) throws IOException {
        return WriteScope.NOT_SUPPORTED;
    }

    /**
     * Releases a lock that was {@link WriteScope#ACQUIRED}, on the thread that took it.
     *
     * @param path the file
     */
    default void releaseWriteScope(Path path) {}

    /** The outcome of locking. With {@link VirtualFileSystem.AdvisoryFallback#NONE}, a refusal fails the write. */
    enum WriteScope {
        /** The lock is held. */
        ACQUIRED,
        /** A refusal that becomes {@link FileError#CONFLICT}. */
        BUSY,
        /** A refusal that becomes {@link FileError#TIMEOUT}. */
        TIMED_OUT,
        /** The backend has no lock, and needs none. */
        NOT_SUPPORTED,
        /** A refusal that becomes {@link FileError#IO_ERROR}. */
        ERROR
    }
}
