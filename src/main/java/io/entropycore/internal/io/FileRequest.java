package io.entropycore.internal.io;

import static io.entropycore.internal.io.IoStructs.word;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.bindings.entropy_io_request;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Collects the fields of an {@code entropy_io_request}, whose header says which each verb uses, and submits it. */
public final class FileRequest {
    private static final int FINAL_NEWLINE = IoFlag.SET_NEWLINE.bit() | IoFlag.UNSET_NEWLINE.bit();

    private final FileLocation location;
    private final FileVerb verb;
    private final PendingOperation operation;
    private long position;
    private long count;
    private long lockTimeoutMillis = -1;
    private int variant;
    private int flags;
    private @Nullable String pattern;
    private Function<Arena, MemorySegment> data = _ -> MemorySegment.NULL;

    public FileRequest(FileLocation location, FileVerb verb) {
        this(location, verb, null);
    }

    private FileRequest(FileLocation location, FileVerb verb, @Nullable ArenaContents contents) {
        this.location = location;
        this.verb = verb;
        operation = new PendingOperation(location, verb, contents);
    }

    /** Throws if the arena is closed or belongs to another thread. */
    public static FileRequest readAllInto(FileLocation location, Arena arena) {
        return new FileRequest(location, FileVerb.READ_ALL, new ArenaContents(arena)).flag(IoFlag.OFF_HEAP, true);
    }

    public FileRequest position(long value, String name) {
        position = Arguments.notNegative(value, name);
        return this;
    }

    public FileRequest length(long value) {
        count = Arguments.notNegative(value, "length");
        return this;
    }

    public FileRequest variant(int value) {
        variant = value;
        return this;
    }

    public FileRequest flag(IoFlag flag, boolean on) {
        flags = flag.set(flags, on);
        return this;
    }

    private FileRequest flags(int more) {
        flags |= more;
        return this;
    }

    public FileRequest bytes(byte[] bytes) {
        count = bytes.length;
        data = arena -> arena.allocateFrom(JAVA_BYTE, bytes);
        return this;
    }

    public FileRequest borrowing(MemorySegment segment) {
        if (segment.isMapped() && (flags & FINAL_NEWLINE) != 0) {
            // The core would have to look at the bytes, and would crash if the mapped file had shrunk.
            throw new IllegalArgumentException("ensureFinalNewline cannot be used with a mapped segment");
        }
        operation.segment = FileArguments.shared(segment);
        IoRehearsal.linkLending();
        return flag(IoFlag.BORROWED, true);
    }

    FileRequest edits(MemorySegment edits) {
        data = _ -> edits;
        return this;
    }

    public FileRequest target(Path target) {
        byte[] encoded = NativePaths.encode(target);
        data = arena -> NativePaths.allocate(arena, encoded);
        return this;
    }

    public FileRequest paths(List<byte[]> encoded) {
        count = encoded.size();
        data = arena -> {
            MemorySegment array = arena.allocate(ADDRESS, encoded.size());
            for (int i = 0; i < encoded.size(); i++) {
                array.setAtIndex(ADDRESS, i, NativePaths.allocate(arena, encoded.get(i)));
            }
            return array;
        };
        return this;
    }

    /** Sets the position to the settings' offset, so a verb with a position of its own sets that afterwards. */
    public FileRequest writing(WriteSettings settings) {
        if ((settings.flags() & FINAL_NEWLINE) != 0) {
            location.text.requireLines();
        }
        position = settings.offset();
        lockTimeoutMillis = settings.lockTimeoutMillis();
        pattern = settings.lockSuffix();
        return flags(settings.flags());
    }

    public FileRequest copying(CopySettings settings) {
        operation.progress = settings.progress();
        return flags(settings.flags()).flag(IoFlag.HAS_CALLBACK, settings.progress() != null);
    }

    public FileRequest listing(ListSettings settings) {
        position = settings.maxDepth();
        count = settings.maxResults();
        pattern = settings.glob();
        variant = settings.order();
        operation.filter = settings.filter();
        return flags(settings.flags()).flag(IoFlag.HAS_CALLBACK, settings.filter() != null);
    }

    /** Exists before the request is submitted, so that nothing need be allocated once it has been accepted. */
    public OperationOutcome outcome() {
        return operation.outcome;
    }

    public void submit() {
        if (verb.isWrite()) {
            location.session.awaitRoom();
        }
        try (Arena arena = Arena.ofConfined()) {
            // One allocation for both, as a read needs no other.
            long size = entropy_io_request.sizeof();
            MemorySegment request = arena.allocate(size + location.nativePathSize(), Long.BYTES);
            location.copyPathTo(request, size);
            MemorySegment patternText = pattern == null ? MemorySegment.NULL : arena.allocateFrom(pattern);
            long[] words = new long[word(size)];
            words[word(entropy_io_request.verb$offset())] = verb.code;
            words[word(entropy_io_request.route$offset())] = location.route;
            words[word(entropy_io_request.path$offset())] = request.address() + size;
            words[word(entropy_io_request.data$offset())] = data.apply(arena).address();
            words[word(entropy_io_request.pattern$offset())] = patternText.address();
            words[word(entropy_io_request.position$offset())] = position;
            words[word(entropy_io_request.count$offset())] = count;
            words[word(entropy_io_request.lock_timeout_millis$offset())] = lockTimeoutMillis;
            words[word(entropy_io_request.variant$offset())] = variant;
            words[word(entropy_io_request.encoding$offset())] = location.text.code();
            words[word(entropy_io_request.flags$offset())] = flags;
            MemorySegment.copy(words, 0, request, JAVA_LONG, 0, words.length);
            operation.submit(request.address());
        }
    }
}
