package io.entropycore.io;

import static io.entropycore.io.FileOperationHandle.submit;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.io.FileArguments;
import io.entropycore.internal.io.FileLocation;
import io.entropycore.internal.io.FileRequest;
import io.entropycore.internal.io.FileSnapshot;
import io.entropycore.internal.io.FileVerb;
import io.entropycore.internal.io.IoFlag;
import io.entropycore.internal.io.LineSpliterator;
import io.entropycore.internal.io.OpenMode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A name for a file, bound to the backend that it was routed to. It keeps nothing open and is thread-safe. Lines count
 * from 0. Strings and arrays are copied at the call.
 *
 * <p>A {@link MemorySegment} is used in place. It must be native and not confined to a thread, and should be left alone
 * until the operation ends. Closing its arena is safe: before the transfer that fails the operation and changes no file,
 * and during the transfer {@code close} throws {@link IllegalStateException}.
 */
public final class FileHandle {
    private final FileLocation file;
    private final long size;
    private final int flags;
    private final String owner;
    // Made at first use, as it costs a system call per folder.
    private final AtomicReference<byte @Nullable []> key = new AtomicReference<>();

    FileHandle(FileSnapshot snapshot) {
        file = snapshot.location();
        size = snapshot.size();
        flags = snapshot.flags();
        owner = snapshot.owner();
    }

    /**
     * Reads the whole file, up to the file system's {@code maxReadBytes}.
     *
     * @return the operation
     */
    public FileOperationHandle readAll() {
        return submit(request(FileVerb.READ_ALL));
    }

    /**
     * Reads the whole file, up to the file system's {@code maxReadBytes}, into native memory that is freed when an arena
     * closes. For a large file this is faster than filling a segment, as the memory is not zeroed first.
     *
     * <p>The arena may be confined, and may be closed at any time; before the read has ended, that fails it. The garbage
     * collector does not know the memory's size, so {@link Arena#ofAuto()} may keep it for long.
     *
     * @param arena what sets the memory's lifetime
     * @return the operation, for its {@link FileOperationHandle#contentsSegment()}
     * @throws IllegalStateException if the arena is closed
     * @throws WrongThreadException if it is confined to another thread
     */
    public FileOperationHandle readAll(Arena arena) {
        return submit(FileRequest.readAllInto(file, Objects.requireNonNull(arena, "arena")));
    }

    /**
     * Calls {@link #writeAll(String, WriteOptions)} with the default options.
     *
     * @param text the content
     * @return the operation
     */
    public FileOperationHandle writeAll(String text) {
        return writeAll(text, WriteOptions.DEFAULT);
    }

    /**
     * Writes text like {@link #writeAll(byte[], WriteOptions)}, in this handle's charset, by default UTF-8. Text that is
     * appended to a file with a byte-order mark gets that encoding.
     *
     * @param text the content
     * @param options how to write
     * @return the operation
     */
    public FileOperationHandle writeAll(String text, WriteOptions options) {
        return submit(request(FileVerb.WRITE_TEXT).writing(options.settings).bytes(file.text.encode(text)));
    }

    /**
     * Calls {@link #writeAll(byte[], WriteOptions)} with the default options.
     *
     * @param bytes the content
     * @return the operation
     */
    public FileOperationHandle writeAll(byte[] bytes) {
        return writeAll(bytes, WriteOptions.DEFAULT);
    }

    /**
     * Replaces the content in one step, unless the options ask for an append or an offset.
     *
     * @param bytes the content
     * @param options how to write
     * @return the operation
     */
    public FileOperationHandle writeAll(byte[] bytes, WriteOptions options) {
        return submit(request(FileVerb.WRITE_BYTES).writing(options.settings).bytes(bytes));
    }

    /**
     * Calls {@link #writeAll(MemorySegment, WriteOptions)} with the default options.
     *
     * @param source the content
     * @return the operation
     */
    public FileOperationHandle writeAll(MemorySegment source) {
        return writeAll(source, WriteOptions.DEFAULT);
    }

    /**
     * Writes a segment of any size like {@link #writeAll(byte[], WriteOptions)}.
     *
     * @param source the content
     * @param options how to write
     * @return the operation
     */
    public FileOperationHandle writeAll(MemorySegment source, WriteOptions options) {
        return submit(request(FileVerb.WRITE_BYTES).writing(options.settings).borrowing(source));
    }

    /**
     * Streams the lines that {@link #readLine} would give, in one pass and holding only a few at a time. It first waits
     * for the writes issued so far, and then reads on the consuming thread. Close the stream unless it is read to the end.
     *
     * {@snippet :
     * try (Stream<String> lines = file.lines()) {
     *     lines.filter(line -> line.contains("ERROR")).forEach(System.out::println);
     * }
     * }
     *
     * @return the lines; the stream throws {@link UncheckedIOException} at one that cannot be read or decoded
     * @throws IOException if the file cannot be opened
     */
    public Stream<String> lines() throws IOException {
        file.text.requireLines();
        FileRequest behindTheWrites = request(FileVerb.METADATA);
        behindTheWrites.submit();
        behindTheWrites.outcome().awaitEnd();
        return LineSpliterator.of(file);
    }

    /**
     * Creates the file, or empties it.
     *
     * @return the operation
     */
    public FileOperationHandle createEmpty() {
        return writeAll(new byte[0]);
    }

    /**
     * Removes the file, or the link and not its target. A missing file is no failure.
     *
     * @return the operation
     */
    public FileOperationHandle remove() {
        return submit(request(FileVerb.REMOVE));
    }

    /** {@return the state of the file when this handle was made} */
    public Metadata metadata() {
        String name = Objects.toString(file.path.getFileName(), "");
        int dot = name.lastIndexOf('.');
        return new Metadata(
                file.path,
                Objects.requireNonNullElse(file.path.getParent(), Path.of("")),
                name,
                dot > 0 && !"..".equals(name) ? name.substring(dot) : "",
                IoFlag.EXISTS.isIn(flags),
                size,
                IoFlag.READABLE.isIn(flags),
                IoFlag.WRITABLE.isIn(flags),
                IoFlag.EXECUTABLE.isIn(flags),
                owner.isEmpty() ? Optional.empty() : Optional.of(owner));
    }

    /**
     * Reads a line without its ending. The status is {@link FileOpStatus#PARTIAL} if there is no such line. Each call
     * reads from the start of the file, so use {@link #lines()} for more than a few.
     *
     * @param lineNumber the line
     * @return the operation
     */
    public FileOperationHandle readLine(long lineNumber) {
        file.text.requireLines();
        return submit(request(FileVerb.READ_LINE).position(lineNumber, "lineNumber"));
    }

    /**
     * Calls {@link #writeLine(long, String, WriteOptions)} with the default options.
     *
     * @param lineNumber the line
     * @param line its new text, without an ending
     * @return the operation
     */
    public FileOperationHandle writeLine(long lineNumber, String line) {
        return writeLine(lineNumber, line, WriteOptions.DEFAULT);
    }

    /**
     * Replaces a line in one step, keeping the file's encoding and endings. A shorter file is padded with up to 10 million empty lines.
     * An edit that would damage a file whose charset has not been named fails instead.
     *
     * @param lineNumber the line
     * @param line its new text, without an ending
     * @param options how to write
     * @return the operation
     */
    public FileOperationHandle writeLine(long lineNumber, String line, WriteOptions options) {
        return submit(request(FileVerb.WRITE_LINE)
                .writing(options.settings)
                .position(lineNumber, "lineNumber")
                .bytes(file.text.requireLines().encode(line)));
    }

    /**
     * Reads part of the file. The status is {@link FileOpStatus#PARTIAL} if the file ends first.
     *
     * @param offset where to start
     * @param length how many bytes to read
     * @return the operation
     */
    public FileOperationHandle readRange(long offset, long length) {
        return submit(request(FileVerb.READ_RANGE).position(offset, "offset").length(length));
    }

    /**
     * Fills a segment of any size from the file. The status is {@link FileOpStatus#PARTIAL} if the file ends first.
     *
     * @param offset where to start
     * @param destination the memory to fill
     * @return the operation, for its {@link FileOperationHandle#bytesRead()}
     */
    public FileOperationHandle readRange(long offset, MemorySegment destination) {
        return submit(
                request(FileVerb.READ_INTO).position(offset, "offset").borrowing(FileArguments.writable(destination)));
    }

    /**
     * Calls {@link #writeRange(long, byte[], WriteOptions)} with the default options.
     *
     * @param offset where to start
     * @param bytes the data
     * @return the operation
     */
    public FileOperationHandle writeRange(long offset, byte[] bytes) {
        return writeRange(offset, bytes, WriteOptions.DEFAULT);
    }

    /**
     * Writes in place. A gap after the old end reads as zeros.
     *
     * @param offset where to start
     * @param bytes the data
     * @param options how to write
     * @return the operation
     */
    public FileOperationHandle writeRange(long offset, byte[] bytes, WriteOptions options) {
        return submit(request(FileVerb.WRITE_RANGE)
                .writing(options.settings)
                .position(offset, "offset")
                .bytes(bytes));
    }

    /**
     * Calls {@link #writeRange(long, MemorySegment, WriteOptions)} with the default options.
     *
     * @param offset where to start
     * @param source the data
     * @return the operation
     */
    public FileOperationHandle writeRange(long offset, MemorySegment source) {
        return writeRange(offset, source, WriteOptions.DEFAULT);
    }

    /**
     * Writes a segment of any size in place.
     *
     * @param offset where to start
     * @param source the data
     * @param options how to write
     * @return the operation
     */
    public FileOperationHandle writeRange(long offset, MemorySegment source, WriteOptions options) {
        return submit(request(FileVerb.WRITE_RANGE)
                .writing(options.settings)
                .position(offset, "offset")
                .borrowing(source));
    }

    /**
     * Reads one of the pieces between delimiters, of which there is one more than there are delimiters. The status is {@link FileOpStatus#PARTIAL} past the last.
     *
     * @param lineNumber the piece
     * @param delimiter the byte to cut at
     * @return the operation
     */
    public FileOperationHandle readLineBinary(long lineNumber, byte delimiter) {
        return submit(
                request(FileVerb.READ_PIECE).position(lineNumber, "lineNumber").variant(delimiter));
    }

    /**
     * Opens the file for reading.
     *
     * @return an unbuffered stream
     * @throws IOException if the file cannot be opened
     */
    public FileStream openReadStream() throws IOException {
        return new FileStream(file, OpenMode.READ);
    }

    /**
     * Creates or empties the file, and opens it for writing.
     *
     * @return an unbuffered stream
     * @throws IOException if the file cannot be opened
     */
    public FileStream openWriteStream() throws IOException {
        return openWriteStream(false);
    }

    /**
     * Opens the file for writing, creating it if it is missing.
     *
     * @param append true to write only at the end, false to empty the file
     * @return an unbuffered stream
     * @throws IOException if the file cannot be opened
     */
    public FileStream openWriteStream(boolean append) throws IOException {
        return new FileStream(file, append ? OpenMode.APPEND : OpenMode.WRITE);
    }

    /**
     * Opens an existing file for reading and writing, keeping its content.
     *
     * @return an unbuffered stream
     * @throws IOException if the file cannot be opened
     */
    public FileStream openReadWriteStream() throws IOException {
        return new FileStream(file, OpenMode.READ_WRITE);
    }

    /**
     * Opens an existing file for reading and writing, with a buffer of 64 KiB.
     *
     * @return the stream
     * @throws IOException if the file cannot be opened
     */
    public BufferedFileStream openBufferedStream() throws IOException {
        return openBufferedStream(64 * 1024);
    }

    /**
     * Opens an existing file for reading and writing, with a buffer.
     *
     * @param bufferSize from 1 byte to 1 GiB
     * @return the stream
     * @throws IOException if the file cannot be opened
     */
    public BufferedFileStream openBufferedStream(int bufferSize) throws IOException {
        return new BufferedFileStream(file, Arguments.notNegative(bufferSize, "bufferSize"));
    }

    /**
     * Names the file as its backend does. On the local disk that is the absolute path with dots and links resolved,
     * even for a missing file. It is worked out at the first call of this, {@code equals} or {@code hashCode}.
     *
     * @return the key
     */
    public String normalizedKey() {
        return new String(key(), UTF_8);
    }

    /** Handles are equal if they have the same backend and key. The local disk is one backend in all file systems. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof FileHandle that
                && file.route == that.file.route
                && (file.isLocal() || file.session.equals(that.file.session))
                && Arrays.equals(key(), that.key());
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(key());
    }

    @Override
    public String toString() {
        return "FileHandle[" + file.path + "]";
    }

    private byte[] key() {
        if (key.get() == null) {
            key.compareAndSet(null, file.session.keyOf(file));
        }
        return Objects.requireNonNull(key.get());
    }

    private FileRequest request(FileVerb verb) {
        return new FileRequest(file, verb);
    }

    /**
     * A file's name parts, and its state when the handle was made.
     *
     * @param path the path as it was given
     * @param directory all but its last name; the empty path if there is nothing before that
     * @param filename its last name
     * @param extension that name from its last dot on, or empty; {@code .profile} has none
     * @param exists whether something was there
     * @param size the size in bytes
     * @param canRead whether the permission bits let this process read it
     * @param canWrite whether they let it write
     * @param canExecute whether they let it execute
     * @param owner the owner's name
     */
    public record Metadata(
            Path path,
            Path directory,
            String filename,
            String extension,
            boolean exists,
            long size,
            boolean canRead,
            boolean canWrite,
            boolean canExecute,
            Optional<String> owner) {}
}
