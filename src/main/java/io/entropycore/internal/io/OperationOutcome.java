package io.entropycore.internal.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.util.Objects.requireNonNull;

import io.entropycore.internal.Native;
import io.entropycore.internal.NativeWait;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** How far an operation has come, its result, and the futures that wait for that. Thread-safe. */
public final class OperationOutcome {
    private final FileLocation location;
    private final @Nullable ArenaContents contents;
    private volatile long id;
    private volatile boolean started;
    private volatile boolean acknowledged;
    private volatile @Nullable OperationResult result; // set under the lock: once, or first to UNMADE
    private long bareOutcome; // written before UNMADE, as ENTROPY_IO_STARVED gives it
    private final List<OperationFuture<?>> futures = new ArrayList<>(0); // its own lock

    OperationOutcome(FileLocation location, @Nullable ArenaContents contents) {
        this.location = location;
        this.contents = contents;
    }

    public Path path() {
        return location.path;
    }

    /** Returns the status as the core numbers it. Unlike {@link #peek}, it counts as having looked at a failure. */
    public int status() {
        int status = peek();
        if (status == OperationResult.FAILED) {
            acknowledge();
        }
        return status;
    }

    /** Returns a future that completes with {@code value}. */
    public <T> CompletableFuture<T> newFuture(T value) {
        OperationFuture<T> future = new OperationFuture<>(value);
        synchronized (futures) {
            if (result == null) {
                futures.add(future);
                return future;
            }
        }
        future.settle();
        acknowledge();
        return future;
    }

    public byte[] copyOfBytes() {
        return contents == null ? success().bytes().clone() : segment().toArray(JAVA_BYTE);
    }

    public MemorySegment segment() {
        OperationResult read = success();
        return contents == null ? MemorySegment.ofArray(read.bytes()).asReadOnly() : contents.segment(read.bytesRead());
    }

    void setId(long number) {
        id = number;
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

    /** Does the same and allocates nothing. Whoever wants the result makes it. */
    boolean finishWithoutMemory(long outcome) {
        synchronized (futures) {
            if (result == null) {
                bareOutcome = outcome;
                result = OperationResult.UNMADE;
            }
            return !futures.isEmpty();
        }
    }

    /** May be repeated after it ran out of memory. Nobody adds to the list once there is a result. */
    @SuppressWarnings("ForLoopReplaceableByForEach") // an iterator is one more thing to allocate
    void completeFutures() {
        for (int i = 0; i < futures.size(); i++) {
            futures.get(i).settle();
        }
        futures.clear();
    }

    @SuppressWarnings("ReferenceEquality")
    public int peek() {
        OperationResult ended = result;
        if (ended == null) {
            return started ? OperationResult.RUNNING : OperationResult.PENDING;
        }
        return ended == OperationResult.UNMADE && bareOutcome < 0 ? OperationResult.FAILED : ended.status();
    }

    @SuppressWarnings("ReferenceEquality")
    private OperationResult outcome() {
        if (result == OperationResult.UNMADE) {
            OperationResult made = bareOutcome >= 0
                    ? OperationResult.written(bareOutcome)
                    : OperationResult.failed(FileErrors.ofFullHeap((int) -bareOutcome, location.path));
            synchronized (futures) {
                result = result == OperationResult.UNMADE ? made : result;
            }
        }
        return requireNonNull(result);
    }

    private void acknowledge() {
        if (!acknowledged && peek() == OperationResult.FAILED) {
            location.session.acknowledge(id);
            acknowledged = true;
        }
    }

    public boolean awaitNanos(long timeout) throws InterruptedException {
        boolean ended = result != null || (timeout > 0 && location.session.await(id, () -> result != null, timeout));
        acknowledge();
        return ended;
    }

    /** Waits for the end. An interrupt ends the wait, and is kept. */
    public void awaitEnd() throws InterruptedIOException {
        try {
            awaitNanos(NativeWait.FOREVER);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for " + location.path);
        }
    }

    public OperationResult ended() {
        try {
            awaitEnd();
        } catch (InterruptedIOException e) {
            throw new UncheckedIOException(e);
        }
        return outcome();
    }

    public OperationResult success() {
        OperationResult outcome = ended();
        FileFailure error = outcome.error();
        if (error != null) {
            throw new UncheckedIOException(error.exception());
        }
        return outcome;
    }

    public String decode(@Nullable Charset charset) {
        OperationResult read = success();
        byte[] bytes = contents == null ? read.bytes() : copyOfBytes();
        try {
            return location.text.decode(
                    new Text.Piece(bytes, 0, bytes.length, read.offset(), read.encoding()), charset, location.path);
        } catch (CharacterCodingException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    private final class OperationFuture<T> extends CompletableFuture<T> {
        private final T value;
        private volatile boolean cancelling;

        OperationFuture(T value) {
            this.value = value;
        }

        // The operation first, or it could start while this future's dependents run.
        @Override
        public boolean cancel(boolean mayInterruptIfRunning) {
            if (!isDone()) {
                Native.requireStack();
                cancelling = true;
                location.session.cancel(id);
            }
            return super.cancel(mayInterruptIfRunning);
        }

        void settle() {
            FileFailure error = outcome().error();
            if (error == null) {
                complete(value);
            } else if (cancelling) {
                super.cancel(false);
            } else {
                completeExceptionally(error.exception());
            }
        }
    }
}
