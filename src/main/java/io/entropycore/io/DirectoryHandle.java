package io.entropycore.io;

import static io.entropycore.io.FileOperationHandle.submit;

import io.entropycore.internal.io.FileLocation;
import io.entropycore.internal.io.FileRequest;
import io.entropycore.internal.io.FileVerb;
import io.entropycore.internal.io.IoFlag;
import java.nio.file.Path;

/** A name for a folder, bound to the backend that it was routed to. It keeps nothing open and is thread-safe. */
public final class DirectoryHandle {
    private final FileLocation folder;

    DirectoryHandle(FileLocation folder) {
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
        return submit(request(FileVerb.CREATE_DIRECTORY));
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
        return submit(request(FileVerb.REMOVE_DIRECTORY).flag(IoFlag.RECURSIVE, recursive));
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
        return submit(request(FileVerb.LIST).listing(options.settings));
    }

    /**
     * Looks at the folder. That it is missing is no failure.
     *
     * @return the operation, for its {@link FileOperationHandle#metadata()}
     */
    public FileOperationHandle getMetadata() {
        return submit(request(FileVerb.METADATA));
    }

    @Override
    public String toString() {
        return "DirectoryHandle[" + folder.path + "]";
    }

    private FileRequest request(FileVerb verb) {
        return new FileRequest(folder, verb);
    }
}
