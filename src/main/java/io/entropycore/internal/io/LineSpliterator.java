package io.entropycore.internal.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.entropycore.internal.bindings.entropy_io_lines;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** Decodes the lines of a file, which the core finds a block at a time. */
public final class LineSpliterator extends Spliterators.AbstractSpliterator<String> {
    /** A copy of an {@code entropy_io_lines}. */
    @SuppressWarnings("ArrayRecordComponent") // never compared, and the arrays never leave the package
    record Block(byte[] bytes, long[] bounds, long offset, int encoding) {
        static final Block NONE = new Block(new byte[0], new long[0], 0, 0);

        static Block read(MemorySegment struct, long count) {
            return count == 0
                    ? NONE
                    : new Block(
                            entropy_io_lines
                                    .bytes(struct)
                                    .asSlice(0, entropy_io_lines.size(struct))
                                    .toArray(JAVA_BYTE),
                            entropy_io_lines
                                    .bounds(struct)
                                    .asSlice(0, 2 * count * Long.BYTES)
                                    .toArray(JAVA_LONG),
                            entropy_io_lines.offset(struct),
                            entropy_io_lines.encoding(struct));
        }
    }

    private final FileLocation file;
    private final NativeStream stream;
    private Block block = Block.NONE;
    private int next; // in the block's bounds
    private boolean ended;

    private LineSpliterator(FileLocation file) throws IOException {
        super(Long.MAX_VALUE, ORDERED | NONNULL);
        this.file = file;
        stream = new NativeStream(file, OpenMode.READ);
    }

    public static Stream<String> of(FileLocation file) throws IOException {
        LineSpliterator lines = new LineSpliterator(file);
        return StreamSupport.stream(lines, false).onClose(lines::close);
    }

    @Override
    public boolean tryAdvance(Consumer<? super String> action) {
        String line;
        try {
            if (next == block.bounds.length && !readBlock()) {
                return false;
            }
            int from = (int) block.bounds[next++];
            int to = (int) block.bounds[next++];
            line = file.text.decode(
                    new Text.Piece(block.bytes, from, to, block.offset + from, block.encoding), null, file.path);
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
        action.accept(line);
        return true;
    }

    // A block that could not be read or copied may be gone, so nothing is given after a failure.
    private boolean readBlock() throws IOException {
        if (ended) {
            return false;
        }
        boolean more = false;
        try {
            block = stream.readLines(file.text.code());
            next = 0;
            more = block.bounds.length > 0;
            ended = !more;
            return more;
        } finally {
            if (!more) {
                stream.close();
            }
        }
    }

    private void close() {
        try {
            stream.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
