package io.entropycore.concurrency;

import io.entropycore.internal.Native;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_range_h;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.monitor.Span;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.util.List;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** One call of {@code parallelFor}: the body and its failure. The native loop deals out the chunks. */
final class ParallelLoop implements Receiver {
    // Threads finish at about the same time, so the last chunk often ends sooner than the caller could be woken.
    private static final int SPINS = 500;

    private static final MethodHandle CLAIM =
            Native.critical(host_range_h.entropy_range_claim$address(), host_range_h.entropy_range_claim$descriptor());
    private static final MethodHandle END_OF_CHUNK = Native.critical(
            host_range_h.entropy_range_end_of_chunk$address(), host_range_h.entropy_range_end_of_chunk$descriptor());
    private static final MethodHandle IS_DONE = Native.critical(
            host_range_h.entropy_range_is_done$address(), host_range_h.entropy_range_is_done$descriptor());

    // Linked now: loops that nest without end would first need them where the stack is too short for that.
    @SuppressWarnings("unused")
    private static final List<MethodHandle> LINKED = List.of(
            host_range_h.entropy_range_finish$handle(),
            host_range_h.entropy_range_dismiss$handle(),
            host_range_h.entropy_range_done_point$handle());

    private final MemorySegment loop;
    private final long end;
    private final ChunkTask body;
    private final Object userBody;
    private @Nullable Throwable failure; // guarded by this

    private ParallelLoop(NativeGroup group, long from, long to, long minChunk, ChunkTask body, Object userBody) {
        this.end = to;
        this.body = body;
        this.userBody = userBody;
        loop = Native.pointer(
                host_range_h.entropy_range_create(group.pointer(), from, to, minChunk, body != userBody ? 1 : 0));
        Native.releaseAfter(this, loop, host_range_h::entropy_range_release);
    }

    static void overIndices(NativeGroup group, int from, int to, IntConsumer body) {
        ChunkTask chunk = (first, limit) -> {
            for (int index = (int) first, stop = (int) limit; index < stop; index++) {
                body.accept(index);
            }
        };
        new ParallelLoop(group, from, to, 1, chunk, body).run(group);
    }

    static void overChunks(NativeGroup group, long from, long to, long minChunk, ChunkTask body) {
        new ParallelLoop(group, from, to, minChunk, body, body).run(group);
    }

    private void run(NativeGroup group) {
        long key = Upcalls.register(this);
        host_range_h.entropy_range_recruit(loop, group.pointer(), Upcalls.STUB, key);
        runChunks();
        Upcalls.unregister(key);
        host_range_h.entropy_range_dismiss(loop, group.pointer());
        Reference.reachabilityFence(group);
        awaitChunks();
        Throwable thrown = firstFailure();
        if (thrown != null) {
            throw Native.unchecked(thrown);
        }
    }

    /** A helper contract has started, or with {@code dropped} never will. */
    @Override
    public long receive(int kind, long unused, long dropped) {
        if (dropped == 0) {
            runChunks();
        }
        return 0;
    }

    private void runChunks() {
        for (long from = call(CLAIM); from != end; from = call(CLAIM)) {
            Span span = Span.ofChunk(userBody);
            int failed = 0;
            try {
                body.run(from, (long) END_OF_CHUNK.invokeExact(loop.address(), from));
            } catch (Throwable thrown) {
                failed = 1;
                recordFailure(thrown);
            } finally {
                Span.end(span, null);
                host_range_h.entropy_range_finish(loop, from, failed);
            }
        }
    }

    private void awaitChunks() {
        for (int spin = 0; spin < SPINS; spin++) {
            if (isDone()) {
                return;
            }
            Thread.onSpinWait();
        }
        NativeWait.awaitUninterruptibly(this, host_range_h.entropy_range_done_point(loop), this::isDone);
    }

    private boolean isDone() {
        return call(IS_DONE) != 0;
    }

    private long call(MethodHandle function) {
        try {
            return (long) function.invokeExact(loop.address());
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    private synchronized void recordFailure(Throwable thrown) {
        if (failure == null) {
            failure = thrown;
        } else if (failure != thrown) {
            failure.addSuppressed(thrown);
        }
    }

    private synchronized @Nullable Throwable firstFailure() {
        return failure;
    }
}
