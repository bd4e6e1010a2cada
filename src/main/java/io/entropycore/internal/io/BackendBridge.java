package io.entropycore.internal.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.Native;
import io.entropycore.internal.SlotTable;
import io.entropycore.internal.bindings.entropy_io_call;
import io.entropycore.internal.bindings.host_io_h;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Answers the core's calls to backends written in Java. A backend only ever sees heap buffers, so it cannot keep a
 * view of native memory.
 */
final class BackendBridge {
    private record OpenFile(long backend, SeekableByteChannel channel) {}

    private static final int CHUNK = 256 * 1024;

    // The session holds them. The cleaner of a stream holds this object, and a backend may refer to that stream.
    private final SlotTable<WeakReference<MountedBackend>> backends = new SlotTable<>();
    private final SlotTable<OpenFile> files = new SlotTable<>();

    /** Returns the number by which the core calls a backend, which the caller keeps reachable. */
    long add(MountedBackend backend) {
        return backends.add(new WeakReference<>(backend));
    }

    private MountedBackend backend(long number) {
        return requireNonNull(requireNonNull(backends.get(number)).get());
    }

    /** Answers an {@code entropy_io_call}; negative if the backend threw or could not be called. */
    long answer(long address) {
        MemorySegment call;
        @Nullable Path path;
        try {
            call = IoStructs.at(address, entropy_io_call.sizeof());
            boolean ofFile = entropy_io_call.function(call) >= host_io_h.ENTROPY_IO_CALL_FILE_READ();
            path = ofFile ? null : NativePaths.decode(entropy_io_call.path(call));
        } catch (OutOfMemoryError e) {
            return host_io_h.ENTROPY_IO_CALL_NOT_MADE();
        } catch (RuntimeException e) {
            return fail(address, e);
        }
        try {
            int function = entropy_io_call.function(call);
            long subject = entropy_io_call.subject(call);
            if (function == host_io_h.ENTROPY_IO_CALL_FILE_CLOSE()) {
                requireNonNull(files.remove(subject)).channel.close();
                return 0;
            }
            return path == null
                    ? askFile(requireNonNull(files.get(subject)), function, call)
                    : askBackend(backend(subject), function, path, call);
        } catch (Throwable thrown) {
            return fail(address, thrown);
        }
    }

    private static long fail(long address, Throwable thrown) {
        try {
            FileErrors.report(IoStructs.at(address, entropy_io_call.sizeof()), thrown);
        } catch (OutOfMemoryError e) {
            HeapShortage.note(); // the core has a message of its own
        }
        return -1;
    }

    private long askBackend(MountedBackend backend, int function, Path path, MemorySegment call) throws IOException {
        long number = entropy_io_call.number(call);
        if (function == host_io_h.ENTROPY_IO_CALL_OPEN()) {
            SeekableByteChannel channel = backend.open(path, openOptions(number, entropy_io_call.length(call) != 0));
            return files.add(new OpenFile(
                    entropy_io_call.subject(call), requireNonNull(channel, "the backend's open returned null")));
        } else if (function == host_io_h.ENTROPY_IO_CALL_ACQUIRE()) {
            return backend.acquireWriteScope(path, Duration.ofMillis(number));
        } else if (function == host_io_h.ENTROPY_IO_CALL_RELEASE()) {
            backend.releaseWriteScope(path);
        } else if (function == host_io_h.ENTROPY_IO_CALL_METADATA()) {
            FileFacts metadata = backend.getMetadata(path);
            metadata.writeTo(entropy_io_call.metadata(call));
            reply(call, metadata.owner().orElse(""));
            reply(call, metadata.mimeType().orElse(""));
            reply(call, metadata.linkTarget().map(Path::toString).orElse(""));
        } else if (function == host_io_h.ENTROPY_IO_CALL_LIST()) {
            backend.list(path).forEach(name -> reply(call, checkedName(name)));
        } else if (function == host_io_h.ENTROPY_IO_CALL_CREATE_DIRECTORIES()) {
            backend.createDirectories(path);
        } else if (function == host_io_h.ENTROPY_IO_CALL_REMOVE()) {
            backend.remove(path);
        } else if (function == host_io_h.ENTROPY_IO_CALL_RENAME()) {
            backend.rename(path, NativePaths.decode(entropy_io_call.target(call)), number != 0);
        } else {
            reply(call, backend.normalizeKey(path));
        }
        return 0;
    }

    private long askFile(OpenFile file, int function, MemorySegment call) throws IOException {
        SeekableByteChannel channel = file.channel;
        long number = entropy_io_call.number(call);
        if (function == host_io_h.ENTROPY_IO_CALL_FILE_READ()) {
            return read(channel, number, bytesOf(call));
        } else if (function == host_io_h.ENTROPY_IO_CALL_FILE_SIZE()) {
            return Arguments.notNegative(channel.size(), "the channel's size");
        } else if (function == host_io_h.ENTROPY_IO_CALL_FILE_WRITE()) {
            write(channel, number, bytesOf(call));
        } else if (function == host_io_h.ENTROPY_IO_CALL_FILE_TRUNCATE()) {
            channel.truncate(number);
        } else {
            backend(file.backend).sync(channel);
        }
        return 0;
    }

    private static int read(SeekableByteChannel channel, long offset, MemorySegment into) throws IOException {
        ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(into.byteSize(), CHUNK));
        channel.position(offset);
        // To the core, 0 means the end of the file, which would cut the data short.
        if (channel.read(buffer) == 0 && offset < channel.size()) {
            throw new IOException("the backend's channel read nothing before its end");
        }
        MemorySegment.copy(buffer.array(), 0, into, JAVA_BYTE, 0, buffer.position());
        return buffer.position();
    }

    private static void write(SeekableByteChannel channel, long offset, MemorySegment bytes) throws IOException {
        channel.position(offset);
        for (long done = 0; done < bytes.byteSize(); done += CHUNK) {
            ByteBuffer buffer = ByteBuffer.wrap(bytes.asSlice(done, Math.min(bytes.byteSize() - done, CHUNK))
                    .toArray(JAVA_BYTE));
            while (buffer.hasRemaining()) {
                if (channel.write(buffer) <= 0) {
                    throw new IOException("the backend's channel wrote nothing");
                }
            }
        }
    }

    private static MemorySegment bytesOf(MemorySegment call) {
        return IoStructs.at(entropy_io_call.bytes(call).address(), entropy_io_call.length(call));
    }

    private static Set<StandardOpenOption> openOptions(long mode, boolean create) {
        Set<StandardOpenOption> options = EnumSet.of(mode == IoStructs.numberOf(OpenMode.READ) ? READ : WRITE);
        if (mode == IoStructs.numberOf(OpenMode.READ_WRITE)) {
            options.add(READ);
        }
        if (create) {
            options.add(CREATE);
        }
        return options;
    }

    // Anything else would send a recursive listing or removal in circles, or out of its folder.
    private static String checkedName(String name) {
        if (Set.of("", ".", "..").contains(name)
                || !name.equals(String.valueOf(Path.of(name).getFileName()))) {
            throw new IllegalStateException("the backend's list returned '" + name + "', which is not a plain name");
        }
        return name;
    }

    private static void reply(MemorySegment call, String text) {
        try (Arena arena = Arena.ofConfined()) {
            Native.check(
                    host_io_h.entropy_io_call_reply(call, arena.allocateFrom(Arguments.withoutNul(text, "a reply"))));
        }
    }
}
