package io.entropycore.internal.io;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.bindings.entropy_io_error;
import io.entropycore.internal.bindings.host_io_h;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.AccessDeniedException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemLoopException;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import org.jspecify.annotations.Nullable;

/** Translates between the core's errors and Java's exceptions, in both directions. */
final class FileErrors {
    private record Thrown(String message, Throwable exception) {}

    private record Cause(int code, int reason) {}

    // The codes that Java tells apart or gives itself, as the core numbers them.
    private static final int FILE_NOT_FOUND = 1;
    private static final int ACCESS_DENIED = 2;
    private static final int INVALID_PATH = 4;
    private static final int IO_ERROR = 5;
    private static final int UNKNOWN = 9;

    // A backend's exception crosses the core as a message, and is recognised by that when the same thread reports it.
    private static final ThreadLocal<Thrown> FROM_BACKEND = new ThreadLocal<>();

    private FileErrors() {}

    /** Reads an {@code entropy_io_error}. {@code cause} is what one of the operation's callbacks threw. */
    static FileFailure read(long address, @Nullable Throwable cause) {
        MemorySegment error = IoStructs.at(address, entropy_io_error.sizeof());
        int code = entropy_io_error.code(error);
        String message = entropy_io_error.message(error).getString(0);
        Path path = NativePaths.decode(entropy_io_error.path(error));
        Thrown thrown = FROM_BACKEND.get();
        FROM_BACKEND.remove();
        Throwable origin = thrown != null && thrown.message.equals(message) ? thrown.exception : cause;
        IOException exception;
        if (origin instanceof IOException original) {
            exception = original;
        } else {
            exception = exceptionFor(code, entropy_io_error.reason(error), path.toString(), message);
            exception.initCause(origin);
        }
        return new FileFailure(code, message, path, entropy_io_error.system_error(error), exception);
    }

    /** Describes a failure on the Java side of an operation. */
    static FileFailure of(Path path, String message, Throwable cause) {
        return of(IO_ERROR, path, message, cause);
    }

    /** Describes a read whose arena closed first, as the core describes one whose segment did. */
    static FileFailure ofClosedArena(Path path) {
        String message = "The arena was closed before the read had ended";
        return of(UNKNOWN, path, message, new IllegalStateException("the arena is closed"));
    }

    /** Describes a failure, or a read, of which a full heap left only the code. */
    static FileFailure ofFullHeap(int code, Path path) {
        String message =
                "The Java heap was full when the operation ended, so its result or the cause of its failure is lost";
        return of(code, path, message, new OutOfMemoryError("Java heap space"));
    }

    private static FileFailure of(int code, Path path, String message, Throwable cause) {
        IOException exception = new FileSystemException(path.toString(), null, message);
        exception.initCause(cause);
        return new FileFailure(code, message, path, 0, exception);
    }

    /** Tells the core what a backend threw while answering an {@code entropy_io_call}. */
    static void report(MemorySegment call, Throwable thrown) {
        Throwable exception =
                thrown instanceof UncheckedIOException wrapper ? requireNonNull(wrapper.getCause()) : thrown;
        Cause cause = causeOf(exception);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment message = arena.allocateFrom(String.valueOf(exception));
            FROM_BACKEND.set(new Thrown(message.getString(0), exception));
            host_io_h.entropy_io_call_fail(call, cause.code, cause.reason, message);
        }
    }

    private static IOException exceptionFor(int code, int reason, String file, String message) {
        if (code == FILE_NOT_FOUND || reason == host_io_h.ENTROPY_IO_REASON_MISSING()) {
            return new NoSuchFileException(file, null, message);
        }
        if (reason == host_io_h.ENTROPY_IO_REASON_EXISTS()) {
            return new FileAlreadyExistsException(file, null, message);
        }
        if (reason == host_io_h.ENTROPY_IO_REASON_NOT_EMPTY()) {
            return new DirectoryNotEmptyException(file);
        }
        if (reason == host_io_h.ENTROPY_IO_REASON_NOT_DIRECTORY()) {
            return new NotDirectoryException(file);
        }
        if (reason == host_io_h.ENTROPY_IO_REASON_LINK_LOOP()) {
            return new FileSystemLoopException(file);
        }
        return code == ACCESS_DENIED
                ? new AccessDeniedException(file, null, message)
                : new FileSystemException(file, null, message);
    }

    private static Cause causeOf(Throwable thrown) {
        int other = host_io_h.ENTROPY_IO_REASON_OTHER();
        return switch (thrown) {
            case NoSuchFileException _, FileNotFoundException _ ->
                new Cause(FILE_NOT_FOUND, host_io_h.ENTROPY_IO_REASON_MISSING());
            case FileAlreadyExistsException _ -> new Cause(ACCESS_DENIED, host_io_h.ENTROPY_IO_REASON_EXISTS());
            case AtomicMoveNotSupportedException _ -> new Cause(IO_ERROR, host_io_h.ENTROPY_IO_REASON_OTHER_DEVICE());
            case AccessDeniedException _, ReadOnlyFileSystemException _ -> new Cause(ACCESS_DENIED, other);
            case InvalidPathException _, FileSystemLoopException _ -> new Cause(INVALID_PATH, other);
            case IOException _ -> new Cause(IO_ERROR, other);
            default -> new Cause(UNKNOWN, other);
        };
    }
}
