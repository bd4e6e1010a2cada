package io.entropycore.internal.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.entropycore.internal.bindings.entropy_io_call;
import io.entropycore.internal.bindings.entropy_io_error;
import io.entropycore.internal.bindings.entropy_io_metadata;
import io.entropycore.internal.bindings.entropy_io_result;
import io.entropycore.internal.bindings.host_io_h;
import io.entropycore.internal.monitor.Span;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;

/**
 * Initialises, before an operation is accepted, the classes that ending it needs: ours, the bindings' and the JDK's.
 * An initialiser that first ran in a full heap would fail, and leave its class unusable for good.
 */
@SuppressWarnings({"CheckReturnValue", "ReturnValueIgnored", "FutureReturnValueIgnored"})
final class IoRehearsal {
    private static volatile boolean done;

    private IoRehearsal() {}

    static void ensureDone(FileTypes types) {
        if (done) {
            return;
        }
        try (Arena arena = Arena.ofConfined()) {
            readResults(types, arena);
        }
        CompletableFuture<Path> future = new CompletableFuture<>();
        future.copy();
        future.completeExceptionally(new CancellationException());
        Span.ofFile("", Path.of(""));
        FileVerb.values();
        HeapShortage.lasts();
        IoThreads.clearInterrupt();
        LockSupport.unpark(null);
        host_io_h.entropy_io_serve$address();
        host_io_h.entropy_io_help$address();
        host_io_h.entropy_io_cancel$address();
        host_io_h.entropy_io_acknowledge$address();
        host_io_h.entropy_io_close$address();
        host_io_h.entropy_io_destroy$address();
        host_io_h.entropy_io_bytes_free$address();
        done = true;
    }

    static void linkLending() {
        host_io_h.entropy_io_lend$handle();
    }

    static void linkBackendCalls() {
        entropy_io_call.sizeof();
        OpenMode.values();
        host_io_h.entropy_io_call_reply$handle();
        host_io_h.entropy_io_call_fail$handle();
    }

    private static void readResults(FileTypes types, Arena arena) {
        MemorySegment text = arena.allocate(2);
        text.set(JAVA_BYTE, 0, (byte) 'a');
        MemorySegment item = entropy_io_metadata.allocate(arena);
        entropy_io_metadata.path(item, text);
        entropy_io_metadata.owner(item, text);
        entropy_io_metadata.flags(item, host_io_h.ENTROPY_IO_HAS_TIME());
        MemorySegment result = entropy_io_result.allocate(arena);
        entropy_io_result.bytes(result, text);
        entropy_io_result.bytes(result);
        entropy_io_result.size(result, 1);
        entropy_io_result.items(result, item);
        entropy_io_result.item_count(result, 1);
        OperationResult.read(types, result.address(), true, true, null);

        MemorySegment error = entropy_io_error.allocate(arena);
        entropy_io_error.message(error, text);
        entropy_io_error.path(error, text);
        entropy_io_result.error(result, error);
        OperationResult.read(types, result.address(), false, true, null);
    }
}
