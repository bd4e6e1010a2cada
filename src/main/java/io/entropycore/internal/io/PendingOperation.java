package io.entropycore.internal.io;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.Objects.requireNonNull;

import io.entropycore.internal.bindings.entropy_io_result;
import io.entropycore.internal.bindings.host_io_h;
import io.entropycore.internal.monitor.Span;
import java.lang.foreign.MemorySegment;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What the core may ask of Java while an operation is under way. */
final class PendingOperation {
    final OperationOutcome outcome;

    // Set before the operation is submitted.
    int ringId;

    @Nullable
    MemorySegment segment;

    CopySettings.@Nullable Progress progress;

    @Nullable
    Predicate<FileFacts> filter;

    private final FileLocation location;
    private final FileVerb verb;
    private final @Nullable ArenaContents contents;

    // Written and read by the thread that runs the operation.
    private @Nullable Throwable callbackFailure;
    private @Nullable Span span;

    PendingOperation(FileLocation location, FileVerb verb, @Nullable ArenaContents contents) {
        this.location = location;
        this.verb = verb;
        this.contents = contents;
        outcome = new OperationOutcome(location, contents);
    }

    void submit(long request) {
        long id = location.session.operations.add(this);
        outcome.setId(id);
        try {
            location.session.submit(id, request);
        } catch (RuntimeException | Error e) {
            location.session.operations.remove(id);
            throw e;
        }
    }

    /** Fails for lack of memory only where the core then asks again, or asks for less. */
    static long receive(OperationTable table, int kind, long id, long argument) {
        try {
            PendingOperation operation = table.find(id);
            return operation == null ? 0 : operation.answer(kind, id, argument);
        } catch (OutOfMemoryError e) {
            HeapShortage.note();
            return -1;
        } catch (VirtualMachineError | LinkageError exhausted) {
            return -1; // thrown, it would tell the core that nobody is left to ask
        }
    }

    private long answer(int kind, long id, long argument) {
        if (kind == host_io_h.ENTROPY_IO_STARTED()) {
            outcome.start();
            IoThreads.clearInterrupt();
            span = Span.ofFile(verb.nameInTraces, location.path);
            return 0;
        }
        if (kind == host_io_h.ENTROPY_IO_SETTLED()) {
            if (HeapShortage.lasts()) {
                return -1;
            }
            IoThreads.clearInterrupt();
            outcome.completeFutures();
        } else if (kind == host_io_h.ENTROPY_IO_FINISHED()) {
            if (finish(readResult(argument))) {
                return 1;
            }
        } else if (kind == host_io_h.ENTROPY_IO_STARVED()) {
            if (outcome.finishWithoutMemory(argument)) {
                return 1;
            }
        } else {
            return callBack(kind, argument);
        }
        location.session.operations.remove(id);
        return 0;
    }

    private boolean finish(OperationResult result) {
        if (span != null) {
            FileFailure error = result.error();
            span.endFile(
                    result.bytesRead() + result.bytesWritten(),
                    error == null ? null : location.session.types.nameOfError(error.code()));
        }
        return outcome.finish(result);
    }

    private OperationResult readResult(long address) {
        boolean isListing = verb == FileVerb.LIST;
        try {
            OperationResult result =
                    OperationResult.read(location.session.types, address, isListing, contents == null, callbackFailure);
            if (contents == null
                    || result.error() != null
                    || contents.takeFrom(IoStructs.at(address, entropy_io_result.sizeof()))) {
                return result;
            }
            return OperationResult.failed(FileErrors.ofClosedArena(location.path));
        } catch (OutOfMemoryError e) {
            if (verb.isWrite()) {
                throw e; // a write that was done must not look failed
            }
            String advice =
                    "The result does not fit in the Java heap; read by range, into a segment or an arena, or by stream";
            return OperationResult.failed(FileErrors.of(location.path, advice, e));
        } catch (RuntimeException e) {
            return OperationResult.failed(FileErrors.of(location.path, "The result has no Java form: " + e, e));
        }
    }

    private long callBack(int kind, long argument) {
        try {
            if (kind == host_io_h.ENTROPY_IO_FILTER()) {
                return requireNonNull(filter).test(FileFacts.read(argument)) ? 1 : 0;
            }
            if (kind == host_io_h.ENTROPY_IO_PROGRESS()) {
                MemorySegment pair = IoStructs.at(argument, 2 * Long.BYTES);
                return requireNonNull(progress).onProgress(pair.getAtIndex(JAVA_LONG, 0), pair.getAtIndex(JAVA_LONG, 1))
                        ? 1
                        : 0;
            }
            lend(MemorySegment.ofAddress(argument), requireNonNull(segment));
            return 0;
        } catch (Throwable thrown) {
            callbackFailure = thrown;
            return -1;
        }
    }

    // The linker refuses a closed segment, and keeps its arena from closing for the length of the call.
    private static void lend(MemorySegment loan, MemorySegment memory) {
        host_io_h.entropy_io_lend(loan, memory, memory.byteSize());
    }
}
