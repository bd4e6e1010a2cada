package io.entropycore.internal.io;

import io.entropycore.internal.Native;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.SystemLog;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.entropy_io_config;
import io.entropycore.internal.bindings.host_base_h;
import io.entropycore.internal.bindings.host_io_h;
import io.entropycore.internal.concurrency.HelpingWait;
import io.entropycore.internal.concurrency.NativeGroup;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.IdentityHashMap;
import java.util.function.BooleanSupplier;

/**
 * The native file system, and the owner of its receiver. Handles, streams and pending operations all refer to it, and
 * the native side is freed when none is left.
 */
public final class FileSession {
    public record Config(
            int flags,
            long advisoryMillis,
            long lockMillis,
            String lockSuffix,
            long maxReadBytes,
            long maxQueuedBytes) {}

    private record Mount(MountedBackend backend, long number) {}

    final FileTypes types;
    final SessionReceiver receiver = new SessionReceiver(this);
    final IoThreads threads = new IoThreads(this::serve);
    final OperationTable operations;
    private final IdentityHashMap<Object, Mount> mounts = new IdentityHashMap<>(); // guarded by this object's monitor
    private final NativeGroup group;
    private final MemorySegment io;
    private final MemorySegment progress;
    private volatile boolean closed;

    public FileSession(FileTypes types, NativeGroup group, Config config) {
        this.types = types;
        this.group = group;
        operations = group.sharedPart(OperationTable.class, OperationTable::new);
        IoRehearsal.ensureDone(types);
        SystemLog.install();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment settings = entropy_io_config.allocate(arena);
            entropy_io_config.flags(settings, config.flags);
            entropy_io_config.advisory_timeout_millis(settings, config.advisoryMillis);
            entropy_io_config.lock_timeout_millis(settings, config.lockMillis);
            entropy_io_config.lock_suffix(settings, arena.allocateFrom(config.lockSuffix));
            entropy_io_config.max_read_bytes(settings, config.maxReadBytes);
            entropy_io_config.max_queued_bytes(settings, config.maxQueuedBytes);
            entropy_io_config.heap_bytes(settings, Runtime.getRuntime().maxMemory());
            byte[] base = NativePaths.encode(Path.of("").toAbsolutePath());
            entropy_io_config.base_directory(settings, NativePaths.allocate(arena, base));
            io = Native.pointer(
                    host_io_h.entropy_io_create(group.pointer(), settings, Upcalls.STUB, Upcalls.register(receiver)));
        } finally {
            Reference.reachabilityFence(group);
        }
        progress = host_io_h.entropy_io_progress(io);
        Native.releaseAfter(this, io, host_io_h::entropy_io_destroy);
    }

    public FileLocation locate(Path path) {
        return locate(path, MemorySegment.NULL);
    }

    /** Routes a path, and fills an {@code entropy_io_snapshot} unless that is NULL. */
    FileLocation locate(Path path, MemorySegment snapshot) {
        byte[] encoded = NativePaths.encode(path);
        ensureOpen();
        try (Arena arena = Arena.ofConfined()) {
            long route = Native.check(host_io_h.entropy_io_route(io, NativePaths.allocate(arena, encoded), snapshot));
            return new FileLocation(this, path, encoded, route);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    public byte[] keyOf(FileLocation location) {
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

    public synchronized void mount(byte[] prefix, MountedBackend backend) {
        ensureOpen();
        IoRehearsal.linkBackendCalls();
        Mount mount =
                mounts.computeIfAbsent(backend.identity(), _ -> new Mount(backend, receiver.backends.add(backend)));
        try (Arena arena = Arena.ofConfined()) {
            Native.check(host_io_h.entropy_io_mount(io, NativePaths.allocate(arena, prefix), mount.number));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    void submit(long operation, long request) {
        ensureOpen();
        group.requireCallerAdmitted();
        try {
            Native.check(host_io_h.entropy_io_submit(io, operation, MemorySegment.ofAddress(request)));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    MemorySegment openStream(FileLocation file, int mode, long bufferSize) throws IOException {
        ensureOpen();
        try (Arena arena = Arena.ofConfined()) {
            return MemorySegment.ofAddress(SessionReceiver.checkStream(
                    host_io_h.entropy_io_stream_open(io, file.route, file.nativePath(arena), mode, bufferSize)));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    void cancel(long operation) {
        try {
            Native.check(host_io_h.entropy_io_cancel(io, operation));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Tells the core that a failure has been looked at. */
    void acknowledge(long operation) {
        host_io_h.entropy_io_acknowledge(io, operation);
        Reference.reachabilityFence(this);
    }

    /** Waits for {@code done}, and meanwhile runs what the core allows a waiter for {@code awaited} to run. */
    boolean await(long awaited, BooleanSupplier done, long timeoutNanos) throws InterruptedException {
        int timed = timeoutNanos == NativeWait.FOREVER ? 0 : 1;
        BooleanSupplier help = () -> Native.check(host_io_h.entropy_io_help(io, awaited, timed)) != 0;
        try {
            return HelpingWait.ANYONE_HELPS.await(group, this, progress, done, help, timeoutNanos);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Waits until the unfinished writes leave room for another. */
    void awaitRoom() {
        ensureOpen();
        if (!hasRoom()) {
            awaitUninterruptibly(host_io_h.ENTROPY_IO_AWAIT_ROOM(), this::hasRoom);
        }
    }

    public boolean isClosed() {
        return closed;
    }

    public void markClosed() {
        closed = true;
    }

    public void finishOperations() {
        awaitUninterruptibly(
                host_io_h.ENTROPY_IO_AWAIT_CLOSE(), () -> Native.check(host_io_h.entropy_io_close(io)) != 0);
    }

    private void awaitUninterruptibly(long awaited, BooleanSupplier done) {
        NativeWait.keepingInterrupt(() -> await(awaited, done, NativeWait.FOREVER));
    }

    private boolean hasRoom() {
        try {
            return host_io_h.entropy_io_has_room(io) != 0;
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    private long serve(int thread) {
        try {
            return host_io_h.entropy_io_serve(io, thread);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    private void ensureOpen() {
        if (closed) {
            throw new IllegalStateException("the file system is closed");
        }
    }
}
