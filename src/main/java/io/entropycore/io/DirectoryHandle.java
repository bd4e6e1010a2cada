package io.entropycore.io;

import io.entropycore.internal.bindings.host_io_h;
import java.nio.file.Path;

/** A name for a folder, bound to the backend that it was routed to. It keeps nothing open and is thread-safe. */
public final class DirectoryHandle {
    private final Location folder;

    DirectoryHandle(Location folder) {
        this.folder = folder;
    }

    /** {@return the path as it was given} */
    public Path path() {
        return folder.path;
    }

    /**
     * Creates the folder and its missing parents. One that exists is no failure.
     *
     * @return the operation
     */
    public FileOperationHandle create() {
        return new Request(folder, host_io_h.ENTROPY_IO_CREATE_DIRECTORY()).submit();
    }

    /**
     * Removes the folder if it is empty. A missing one is no failure.
     *
     * @return the operation
     */
    public FileOperationHandle remove() {
        return remove(false);
    }

    /**
     * Removes the folder. A missing one is no failure. Links are removed, never followed.
     *
     * @param recursive whether to remove its content too
     * @return the operation
     */
    public FileOperationHandle remove(boolean recursive) {
        return new Request(folder, host_io_h.ENTROPY_IO_REMOVE_DIRECTORY())
                .flags(recursive ? host_io_h.ENTROPY_IO_RECURSIVE() : 0)
                .submit();
    }

    /**
     * Lists the children whose names do not start with a dot.
     *
     * @return the operation, for its {@link FileOperationHandle#directoryEntries()}
     */
    public FileOperationHandle list() {
        return list(ListDirectoryOptions.DEFAULT);
    }

    /**
     * Lists the folder. One below it that cannot be read fails the listing.
     *
     * @param options what to list
     * @return the operation, for its {@link FileOperationHandle#directoryEntries()}
     */
    public FileOperationHandle list(ListDirectoryOptions options) {
        return new Request(folder, host_io_h.ENTROPY_IO_LIST()).listing(options).submit();
    }

    /**
     * Looks at the folder. That it is missing is no failure.
     *
     * @return the operation, for its {@link FileOperationHandle#metadata()}
     */
    public FileOperationHandle getMetadata() {
        return new Request(folder, host_io_h.ENTROPY_IO_METADATA()).submit();
    }

    @Override
    public String toString() {
        return "DirectoryHandle[" + folder.path + "]";
    }
}
