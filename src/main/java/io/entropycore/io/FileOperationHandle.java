package io.entropycore.io;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.NativeWait;
import io.entropycore.internal.io.FileRequest;
import io.entropycore.internal.io.OperationOutcome;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One file operation and its result. Thread-safe; dropping it cancels nothing.
 *
 * <p>The methods that give a result wait first. If the operation failed they throw {@link UncheckedIOException} around
 * the matching {@code java.nio.file} exception, so a failure cannot pass for an empty file. If the thread is
 * interrupted they throw it around an {@link InterruptedIOException} and keep the interrupt; the operation goes on.
 *
 * <p>A failed write is logged if nobody has looked at it a second later, or when its file system closes.
 */
public final class FileOperationHandle {
    private final OperationOutcome outcome;

    private FileOperationHandle(OperationOutcome outcome) {
        this.outcome = outcome;
    }

    /** Submits a request, having first made the handle: an operation that was accepted must not look refused. */
    static FileOperationHandle submit(FileRequest request) {
        FileOperationHandle handle = new FileOperationHandle(request.outcome());
        request.submit();
        return handle;
    }

    /** {@return how far the operation has come, without waiting} */
    public FileOpStatus status() {
        return PublicFileTypes.statusOf(outcome.status());
    }

    /**
     * Waits for the end. The caller may run this operation and the earlier ones on its files, so no worker is needed. It
     * runs nothing else.
     *
     * @return the final status; a failure is not thrown
     * @throws InterruptedException if interrupted before the end; the operation goes on
     */
    public FileOpStatus await() throws InterruptedException {
        outcome.awaitNanos(NativeWait.FOREVER);
        return status();
    }

    /**
     * Waits like {@link #await()}, for a limited time. The caller runs operations only if the group has no workers,
     * and one that it has begun is not cut short.
     *
     * @param timeout how long to wait
     * @return whether the operation has ended
     * @throws InterruptedException if interrupted before the end; the operation goes on
     */
    public boolean await(Duration timeout) throws InterruptedException {
        return outcome.awaitNanos(NativeWait.nanos(timeout));
    }

    /**
     * Gives a new future that completes with this handle, or fails with the matching {@code java.nio.file} exception.
     * Unlike {@link #await()}, waiting on it runs no work, so the group needs workers or a pump.
     *
     * <p>Cancelling it fails the operation with {@link FileError#UNKNOWN} if that has not started. One that has started
     * goes on, and this handle gives its outcome.
     *
     * @return the future
     */
    public CompletableFuture<FileOperationHandle> toCompletableFuture() {
        return outcome.newFuture(this);
    }

    /** {@return a copy of the bytes read, exactly as in the file; none after a read into a given segment} */
    public byte[] contentsBytes() {
        return outcome.copyOfBytes();
    }

    /**
     * Gives the bytes read without copying them. After {@link FileHandle#readAll(java.lang.foreign.Arena)} that is native
     * memory, which may be written, and all the {@code contents} methods obey the arena: they throw once it is closed, and
     * a confined one's memory is for its own thread. After any other read it is a read-only view of the heap.
     *
     * @return what {@link #contentsBytes()} would copy
     * @throws IllegalStateException if the read's arena has been closed
     */
    public MemorySegment contentsSegment() {
        return outcome.segment();
    }

    /**
     * Decodes what was read as the file's byte-order mark declares, or else in its handle's charset, by default UTF-8. The
     * mark is dropped.
     *
     * @return the text
     * @throws UncheckedIOException around a {@link CharacterCodingException} that names the first invalid byte
     */
    public String contentsText() {
        return outcome.decode(null);
    }

    /**
     * Decodes what was read in a given charset. A byte-order mark is dropped.
     *
     * @param charset the file's charset
     * @return the text
     * @throws UncheckedIOException around a {@link CharacterCodingException} that names the first invalid byte
     */
    public String contentsText(Charset charset) {
        return outcome.decode(requireNonNull(charset, "charset"));
    }

    /** {@return the number of bytes read} */
    public long bytesRead() {
        return outcome.success().bytesRead();
    }

    /** {@return the number of bytes written; for a line edit, a copy or a move, the size of the file} */
    public long bytesWritten() {
        return outcome.success().bytesWritten();
    }

    /** {@return the result of {@code getMetadata}; nothing for other operations} */
    public Optional<FileMetadata> metadata() {
        return metadataBatch().stream().findFirst();
    }

    /** {@return the result of {@code getMetadataBatch}, unmodifiable} */
    @SuppressWarnings("unchecked") // PublicFileTypes made the items.
    public List<FileMetadata> metadataBatch() {
        return (List<FileMetadata>) outcome.success().metadata();
    }

    /** {@return the result of a listing, unmodifiable} */
    @SuppressWarnings("unchecked") // PublicFileTypes made the items.
    public List<DirectoryEntry> directoryEntries() {
        return (List<DirectoryEntry>) outcome.success().entries();
    }

    /** {@return why the operation failed, or nothing if it did not} */
    public Optional<FileErrorInfo> errorInfo() {
        return Optional.ofNullable(outcome.ended().error()).map(PublicFileTypes::errorInfoOf);
    }

    @Override
    public String toString() {
        return "FileOperationHandle[" + outcome.path() + ", " + PublicFileTypes.statusOf(outcome.peek()) + "]";
    }
}
