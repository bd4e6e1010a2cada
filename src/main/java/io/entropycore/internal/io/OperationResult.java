package io.entropycore.internal.io;

import static io.entropycore.internal.io.IoStructs.word;

import io.entropycore.internal.bindings.entropy_io_metadata;
import io.entropycore.internal.bindings.entropy_io_result;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The outcome of an operation, copied to the heap so that no native memory waits for the garbage collector.
 * The lists hold what {@link FileTypes} made. */
@SuppressWarnings("ArrayRecordComponent") // never compared, and the array never reaches a user
public record OperationResult(
        int status,
        byte[] bytes,
        long offset,
        int encoding,
        long bytesRead,
        long bytesWritten,
        List<?> metadata,
        List<?> entries,
        @Nullable FileFailure error) {

    // The statuses that Java gives itself, as the core numbers them.
    static final int PENDING = 0;
    static final int RUNNING = 1;
    static final int COMPLETE = 3;
    static final int FAILED = 4;

    private static final byte[] NO_BYTES = {};

    /** Stands for a result that there was no memory to make. Compare by identity. */
    static final OperationResult UNMADE = written(0);

    static OperationResult written(long count) {
        return new OperationResult(COMPLETE, NO_BYTES, 0, 0, 0, count, List.of(), List.of(), null);
    }

    static OperationResult failed(FileFailure error) {
        return new OperationResult(FAILED, NO_BYTES, 0, 0, 0, 0, List.of(), List.of(), error);
    }

    /** Leaves the bytes behind unless {@code withBytes}. */
    static OperationResult read(
            FileTypes types, long address, boolean isListing, boolean withBytes, @Nullable Throwable callbackFailure) {
        long[] result = IoStructs.readWords(address, entropy_io_result.sizeof());
        long error = result[word(entropy_io_result.error$offset())];
        if (error != 0) {
            return failed(FileErrors.read(error, callbackFailure));
        }
        long size = withBytes ? result[word(entropy_io_result.size$offset())] : 0;
        List<?> items = readItems(
                types,
                isListing,
                result[word(entropy_io_result.items$offset())],
                Math.toIntExact(result[word(entropy_io_result.item_count$offset())]));
        return new OperationResult(
                (int) result[word(entropy_io_result.status$offset())],
                size == 0 ? NO_BYTES : IoStructs.readBytes(result[word(entropy_io_result.bytes$offset())], size),
                result[word(entropy_io_result.offset$offset())],
                (int) result[word(entropy_io_result.encoding$offset())],
                result[word(entropy_io_result.bytes_read$offset())],
                result[word(entropy_io_result.bytes_written$offset())],
                isListing ? List.of() : items,
                isListing ? items : List.of(),
                null);
    }

    private static List<?> readItems(FileTypes types, boolean isListing, long first, int count) {
        if (count == 0) {
            return List.of();
        }
        Object[] items = new Object[count];
        for (int i = 0; i < count; i++) {
            FileFacts facts = FileFacts.read(first + i * entropy_io_metadata.sizeof());
            items[i] = isListing ? types.newDirectoryEntry(facts) : types.newMetadata(facts);
        }
        return List.of(items);
    }
}
