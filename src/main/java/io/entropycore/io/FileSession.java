package io.entropycore.io;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.entropycore.internal.Native;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.entropy_io_config;
import io.entropycore.internal.bindings.host_base_h;
import io.entropycore.internal.bindings.host_io_h;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.io.NativePaths;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;

/**
 * The native file system, and the owner of its receiver. Handles, streams and pending operations all refer to it, and
 * the native side is freed when none is left.
 */
final class FileSession {
    record Config(int flags, long advisoryMillis, long lockMillis, String lockSuffix, long maxReadBytes) {}

    final SessionReceiver receiver = new SessionReceiver();
    private final NativeGroup group;
    private final MemorySegment io;
    private final MemorySegment progress;
    private volatile boolean closed;

    FileSession(NativeGroup group, Config config) {
        this.group = group;
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment settings = entropy_io_config.allocate(arena);
            entropy_io_config.flags(settings, config.flags);
            entropy_io_config.advisory_timeout_millis(settings, config.advisoryMillis);
            entropy_io_config.lock_timeout_millis(settings, config.lockMillis);
            entropy_io_config.lock_suffix(settings, arena.allocateFrom(config.lockSuffix));
            entropy_io_config.max_read_bytes(settings, config.maxReadBytes);
            io = Native.pointer(
                    host_io_h.entropy_io_create(group.pointer(), settings, Upcalls.STUB, Upcalls.register(receiver)));
        } finally {
            Reference.reachabilityFence(group);
        }
        progress = host_io_h.entropy_io_progress(io);
        Native.releaseAfter(this, io, host_io_h::entropy_io_destroy);
    }

    /** Routes a path, and fills an {@code entropy_io_snapshot} unless that is NULL. */
    Location locate(Path path, MemorySegment snapshot) {
        byte[] encoded = NativePaths.encode(path);
        ensureOpen();
        try (Arena arena = Arena.ofConfined()) {
            long route = Native.check(host_io_h.entropy_io_route(io, NativePaths.allocate(arena, encoded), snapshot));
            return new Location(this, path, encoded, route);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    byte[] keyOf(Location location) {
        Native.requireStack();
        MemorySegment key = MemorySegment.NULL;
        try (Arena arena = Arena.ofConfined()) {
            key = host_io_h.entropy_io_key(io, location.route, location.nativePath(arena));
            if (key.address() == 0) {
                throw new OutOfMemoryError("native memory is exhausted");
            }
            return NativePaths.bytesOf(key);
        } finally {
            host_base_h.entropy_string_free(key);
            Reference.reachabilityFence(this);
        }
    }

    synchronized void mount(byte[] prefix, FileSystemBackend backend) {
        ensureOpen();
        try (Arena arena = Arena.ofConfined()) {
            Native.check(host_io_h.entropy_io_mount(
                    io, NativePaths.allocate(arena, prefix), receiver.backends.numberOf(backend)));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    void submit(long operation, MemorySegment request) {
        ensureOpen();
        try {
            Native.check(host_io_h.entropy_io_submit(io, operation, request));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    MemorySegment openStream(Location file, int mode, long bufferSize) throws IOException {
        ensureOpen();
        try (Arena arena = Arena.ofConfined()) {
            return MemorySegment.ofAddress(SessionReceiver.checkStream(
                    host_io_h.entropy_io_stream_open(io, file.route, file.nativePath(arena), mode, bufferSize)));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Runs one piece of the group's ready work, and returns whether there was any. */
    boolean help() {
        try {
            return Native.check(host_io_h.entropy_io_help(io)) != 0;
        } finally {
            Reference.reachabilityFence(this);
            Reference.reachabilityFence(group);
        }
    }

    /** Waits for a condition that may change whenever an operation ends or becomes ready, but only for a moment. */
    boolean awaitBriefly(BooleanSupplier done, long nanos) throws InterruptedException {
        long recheck = MILLISECONDS.toNanos(host_io_h.ENTROPY_IO_RECHECK_MILLIS());
        return NativeWait.await(this, progress, done, Math.min(nanos, recheck));
    }

    boolean isClosed() {
        return closed;
    }

    void markClosed() {
        closed = true;
    }

    void finishOperations() {
        NativeWait.awaitUninterruptibly(this, progress, () -> Native.check(host_io_h.entropy_io_close(io)) != 0);
        Reference.reachabilityFence(this);
    }

    private void ensureOpen() {
        if (closed) {
            throw new IllegalStateException("the file system is closed");
        }
    }
}
