package io.entropycore.internal.io;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.Locks;
import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.entropy_io_lines;
import io.entropycore.internal.bindings.host_io_h;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.file.Path;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Owns a native stream, and lets one call at a time reach it. {@code FileStream} documents the calls. */
public final class NativeStream {
    // Not the library's shared cleaner: closing a dropped stream may block, or run a backend's code.
    private static final Cleaner CLEANER = Cleaner.create();
    private static final int MAX_STAGING = 256 * 1024;

    private final FileLocation file; // keeps the receiver of the stream's calls alive
    private final OpenMode mode;
    private final boolean buffered;
    private final MemorySegment stream;
    private final Cleaner.Cleanable release;
    private final ReentrantLock lock = new ReentrantLock(); // guards the native stream and the fields below
    private volatile boolean open = true;
    private boolean inCall;

    public NativeStream(FileLocation file, OpenMode mode) throws IOException {
        this(file, mode, -1);
    }

    public NativeStream(FileLocation file, OpenMode mode, long bufferSize) throws IOException {
        this.file = file;
        this.mode = mode;
        buffered = bufferSize > 0;
        stream = file.session.openStream(file, IoStructs.numberOf(mode), bufferSize);
        release = CLEANER.register(this, new Release(stream, file.isLocal() ? null : file.session.receiver));
    }

    public Path path() {
        return file.path;
    }

    public long read(MemorySegment destination) throws IOException {
        requireOpen();
        if (mode == OpenMode.WRITE || mode == OpenMode.APPEND) {
            throw new NonReadableChannelException();
        }
        return transfer(host_io_h.ENTROPY_IO_STREAM_READ(), FileArguments.writable(destination));
    }

    public long write(MemorySegment source) throws IOException {
        requireWritable();
        return transfer(host_io_h.ENTROPY_IO_STREAM_WRITE(), source);
    }

    public long seek(long offset, int origin) throws IOException {
        return call(host_io_h.ENTROPY_IO_STREAM_SEEK_SET() + origin, MemorySegment.NULL, offset);
    }

    public long position() throws IOException {
        return call(host_io_h.ENTROPY_IO_STREAM_TELL());
    }

    public boolean eof() throws IOException {
        return call(host_io_h.ENTROPY_IO_STREAM_EOF()) != 0;
    }

    public long size() throws IOException {
        return call(host_io_h.ENTROPY_IO_STREAM_SIZE());
    }

    public void truncate(long size) throws IOException {
        requireWritable();
        call(host_io_h.ENTROPY_IO_STREAM_TRUNCATE(), MemorySegment.NULL, Arguments.notNegative(size, "size"));
    }

    public void flush() throws IOException {
        call(host_io_h.ENTROPY_IO_STREAM_FLUSH());
    }

    public void sync() throws IOException {
        call(host_io_h.ENTROPY_IO_STREAM_SYNC());
    }

    public boolean isOpen() {
        return open;
    }

    public void close() throws IOException {
        acquire();
        try {
            if (open) {
                requireIdle();
                try {
                    call(host_io_h.ENTROPY_IO_STREAM_CLOSE());
                } finally {
                    open = false;
                    release.clean();
                }
            }
        } finally {
            lock.unlock();
        }
    }

    /** Reads on from the lines that the last call gave, whatever the position. */
    LineSpliterator.Block readLines(int encoding) throws IOException {
        acquire();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment block = entropy_io_lines.allocate(arena);
            return LineSpliterator.Block.read(block, call(host_io_h.ENTROPY_IO_STREAM_LINES(), block, encoding));
        } finally {
            lock.unlock();
            Reference.reachabilityFence(this);
        }
    }

    private long transfer(int function, MemorySegment memory) throws IOException {
        if (memory.isNative() && !(buffered && memory.isMapped())) {
            return call(function, memory, memory.byteSize());
        }
        // The heap may move during a blocking call, and the core would crash copying from a mapping whose file has
        // shrunk. Both pass through memory of our own.
        boolean reading = function == host_io_h.ENTROPY_IO_STREAM_READ();
        acquire();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment staging = arena.allocate(Math.min(memory.byteSize(), MAX_STAGING));
            long done = 0;
            boolean more = true;
            while (more && done < memory.byteSize()) {
                long wanted = Math.min(memory.byteSize() - done, MAX_STAGING);
                if (!reading) {
                    MemorySegment.copy(memory, done, staging, 0, wanted);
                }
                long moved = call(function, staging, wanted);
                if (reading) {
                    MemorySegment.copy(staging, 0, memory, done, moved);
                }
                done += moved;
                more = moved == wanted;
            }
            return done;
        } finally {
            lock.unlock();
        }
    }

    private long call(int function) throws IOException {
        return call(function, MemorySegment.NULL, 0);
    }

    private long call(int function, MemorySegment bytes, long number) throws IOException {
        acquire();
        try {
            requireOpen();
            requireIdle();
            inCall = true;
            try {
                return SessionReceiver.checkStream(host_io_h.entropy_io_stream_call(stream, function, bytes, number));
            } finally {
                inCall = false;
            }
        } finally {
            lock.unlock();
            Reference.reachabilityFence(this);
        }
    }

    // A lock taken with the last of the stack is followed by an overflow, before any try block could give it back.
    private void acquire() {
        Native.requireStack();
        Locks.lock(lock);
    }

    private void requireOpen() throws ClosedChannelException {
        if (!open) {
            throw new ClosedChannelException();
        }
    }

    private void requireWritable() throws ClosedChannelException {
        requireOpen();
        if (mode == OpenMode.READ) {
            throw new NonWritableChannelException();
        }
    }

    private void requireIdle() {
        if (inCall) {
            throw new IllegalStateException("a backend must not use the stream that is calling it");
        }
    }

    // The receiver answers the calls that closing makes to a backend in Java. It holds the open channels.
    private record Release(MemorySegment stream, @Nullable SessionReceiver receiver) implements Runnable {
        @Override
        public void run() {
            host_io_h.entropy_io_stream_destroy(stream);
            Reference.reachabilityFence(receiver);
        }
    }
}
