package io.entropycore.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.util.Objects.requireNonNull;

import io.entropycore.internal.NativeWait;
import io.entropycore.internal.io.Text;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One file operation and its result. Thread-safe; dropping it cancels nothing.
 *
 * <p>The methods that give a result wait first. If the operation failed they throw {@link UncheckedIOException} around
 * the matching {@code java.nio.file} exception, so a failure cannot pass for an empty file. If the thread is
 * interrupted they throw it around an {@link InterruptedIOException} and keep the interrupt; the operation goes on.
 */
public final class FileOperationHandle {
    private final Location location;
    private final @Nullable ArenaContents contents;
    private volatile boolean started;
    private volatile @Nullable OperationResult result; // set once, under the lock
    private final List<CompletableFuture<FileOperationHandle>> futures = new ArrayList<>(0); // its own lock

    FileOperationHandle(Location location, @Nullable ArenaContents contents) {
        this.location = location;
        this.contents = contents;
    }

    /** {@return how far the operation has come, without waiting} */
    public FileOpStatus status() {
        OperationResult ended = result;
        if (ended != null) {
            return ended.status();
        }
        return started ? FileOpStatus.RUNNING : FileOpStatus.PENDING;
    }

    /**
     * Waits for the end. Until the operation has started, the caller runs the group's ready work, so no worker is
     * needed.
     *
     * @return the final status; a failure is not thrown
     * @throws InterruptedException if interrupted before the end; the operation goes on
     */
    public FileOpStatus await() throws InterruptedException {
        awaitNanos(NativeWait.FOREVER);
        return status();
    }

    /**
     * Waits like {@link #await()}, for a limited time. Work that the caller has begun to run is not cut short.
     *
     * @param timeout how long to wait
     * @return whether the operation has ended
     * @throws InterruptedException if interrupted before the end; the operation goes on
     */
    public boolean await(Duration timeout) throws InterruptedException {
        return awaitNanos(NativeWait.nanos(timeout));
    }

    /**
     * Gives a new future that completes with this handle, or fails with the matching {@code java.nio.file} exception.
     * Cancelling it does not affect the operation. Unlike {@link #await()}, waiting on it runs no work, so the group
     * needs workers or a pump.
     *
     * @return the future
     */
    public CompletableFuture<FileOperationHandle> toCompletableFuture() {
        CompletableFuture<FileOperationHandle> future = new CompletableFuture<>();
        synchronized (futures) {
            if (result == null) {
                futures.add(future);
                return future;
            }
        }
        complete(future);
        return future;
    }

    /** {@return a copy of the bytes read, exactly as in the file; none after a read into a given segment} */
    public byte[] contentsBytes() {
        return contents == null ? success().bytes().clone() : contentsSegment().toArray(JAVA_BYTE);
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
        OperationResult read = success();
        return contents == null ? MemorySegment.ofArray(read.bytes()).asReadOnly() : contents.segment(read.bytesRead());
    }

    /**
     * Decodes what was read, as UTF-8 unless the file's byte-order mark declares UTF-16 or UTF-32. The mark is dropped.
     *
     * @return the text
     * @throws UncheckedIOException around a {@link CharacterCodingException} that names the first invalid byte
     */
    public String contentsText() {
        return decode(null);
    }

    /**
     * Decodes what was read in a given charset. A byte-order mark is dropped.
     *
     * @param charset the file's charset
     * @return the text
     * @throws UncheckedIOException around a {@link CharacterCodingException} that names the first invalid byte
     */
    public String contentsText(Charset charset) {
        return decode(requireNonNull(charset, "charset"));
    }

    /** {@return the number of bytes read} */
    public long bytesRead() {
        return success().bytesRead();
    }

    /** {@return the number of bytes written; for a line edit, a copy or a move, the size of the file} */
    public long bytesWritten() {
        return success().bytesWritten();
    }

    /** {@return the result of {@code getMetadata}; nothing for other operations} */
    public Optional<FileMetadata> metadata() {
        return metadataBatch().stream().findFirst();
    }

    /** {@return the result of {@code getMetadataBatch}, unmodifiable} */
    public List<FileMetadata> metadataBatch() {
        return success().metadata();
    }

    /** {@return the result of a listing, unmodifiable} */
    public List<DirectoryEntry> directoryEntries() {
        return success().entries();
    }

    /** {@return why the operation failed, or nothing if it did not} */
    public Optional<FileErrorInfo> errorInfo() {
        return Optional.ofNullable(ended().error());
    }

    @Override
    public String toString() {
        return "FileOperationHandle[" + location.path + ", " + status() + "]";
    }

    void start() {
        started = true;
    }

    /** Returns whether futures wait for {@link #completeFutures()}. */
    boolean finish(OperationResult outcome) {
        synchronized (futures) {
            result = outcome;
            return !futures.isEmpty();
        }
    }

    // Nobody adds to the list once there is a result.
    void completeFutures() {
        futures.forEach(this::complete);
        futures.clear();
    }

    private void complete(CompletableFuture<FileOperationHandle> future) {
        FileErrorInfo error = requireNonNull(result).error();
        if (error == null) {
            future.complete(this);
        } else {
            future.completeExceptionally(error.exception());
        }
    }

    private boolean awaitNanos(long timeout) throws InterruptedException {
        long start = result == null ? System.nanoTime() : 0;
        for (long left = timeout; result == null && left > 0; left = timeout - (System.nanoTime() - start)) {
            // Returning after each piece of work lets the loop see the deadline and an interrupt.
            location.session.awaitBriefly(() -> result != null || (!started && location.session.help()), left);
        }
        return result != null;
    }

    private OperationResult ended() {
        try {
            awaitNanos(NativeWait.FOREVER);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new UncheckedIOException(
                    new InterruptedIOException("interrupted while waiting for " + location.path));
        }
        return requireNonNull(result);
    }

    private OperationResult success() {
        OperationResult outcome = ended();
        FileErrorInfo error = outcome.error();
        if (error != null) {
            throw new UncheckedIOException(error.exception());
        }
        return outcome;
    }

    private String decode(@Nullable Charset charset) {
        OperationResult read = success();
        byte[] bytes = contents == null ? read.bytes() : contentsBytes();
        try {
            return Text.decode(bytes, read.offset(), read.encoding(), charset, location.path.toString());
        } catch (CharacterCodingException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }
}
