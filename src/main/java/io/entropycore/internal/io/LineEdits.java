package io.entropycore.internal.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_io_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Owns the native list of a batch's edits. Thread-safe. */
public final class LineEdits {
    /** The kinds of entropy_io_edits_add. */
    public enum Kind {
        WRITE(host_io_h.ENTROPY_IO_EDIT_WRITE()),
        INSERT(host_io_h.ENTROPY_IO_EDIT_INSERT()),
        DELETE(host_io_h.ENTROPY_IO_EDIT_DELETE()),
        APPEND(host_io_h.ENTROPY_IO_EDIT_APPEND()),
        REPLACE(host_io_h.ENTROPY_IO_EDIT_REPLACE()),
        RESET(host_io_h.ENTROPY_IO_EDIT_RESET());

        private final int code;

        Kind(int code) {
            this.code = code;
        }
    }

    private final Object lock = new Object(); // guards the two below
    private final MemorySegment edits = Native.pointer(host_io_h.entropy_io_edits_create());
    private long editCount;

    public LineEdits() {
        Native.releaseAfter(this, edits, host_io_h::entropy_io_edits_destroy);
    }

    public void add(Kind kind, long line, long end, List<byte[]> texts) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment lengths = arena.allocate(JAVA_INT, texts.size());
            MemorySegment bytes =
                    arena.allocate(texts.stream().mapToLong(text -> text.length).sum());
            long at = 0;
            for (int i = 0; i < texts.size(); i++) {
                byte[] text = texts.get(i);
                lengths.setAtIndex(JAVA_INT, i, text.length);
                MemorySegment.copy(text, 0, bytes, JAVA_BYTE, at, text.length);
                at += text.length;
            }
            synchronized (lock) {
                editCount = Native.check(
                        host_io_h.entropy_io_edits_add(edits, kind.code, line, end, bytes, lengths, texts.size()));
            }
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Adds a write for each line number, with no other edit or commit between them. */
    public void writeAll(Map<Long, byte[]> lines) {
        synchronized (lock) {
            lines.forEach((number, text) -> add(Kind.WRITE, number, 0, List.of(text)));
        }
    }

    public long count() {
        synchronized (lock) {
            return editCount;
        }
    }

    /** Gives the request a copy, since submitting may call a backend, and user code must not run under the lock. */
    public <T> T submitWith(FileRequest request, Function<FileRequest, T> submit) {
        Native.requireStack();
        MemorySegment copy;
        synchronized (lock) {
            copy = Native.pointer(host_io_h.entropy_io_edits_copy(edits));
        }
        try {
            return submit.apply(request.edits(copy));
        } finally {
            host_io_h.entropy_io_edits_destroy(copy);
            Reference.reachabilityFence(this);
        }
    }
}
