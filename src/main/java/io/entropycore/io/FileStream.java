package io.entropycore.io;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.io.FileLocation;
import io.entropycore.internal.io.IoStructs;
import io.entropycore.internal.io.NativeStream;
import io.entropycore.internal.io.OpenMode;
import java.io.Flushable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;

/**
 * Synchronous access to an open file. Thread-safe, one call at a time. A failed call leaves the stream usable, and so
 * does an interrupt. Streams write in place, and take no part in the order of a file's asynchronous operations.
 */
public sealed class FileStream implements SeekableByteChannel, Flushable permits BufferedFileStream {
    /** What {@link #seek} counts from. */
    public enum Origin {
        /** The start of the file. */
        BEGIN,
        /** The present position. */
        CURRENT,
        /** The end of the file. */
        END
    }

    private final NativeStream stream;

    FileStream(FileLocation file, OpenMode mode) throws IOException {
        this(new NativeStream(file, mode));
    }

    FileStream(NativeStream stream) {
        this.stream = stream;
    }

    /** {@return the file's path as it was given} */
    public Path path() {
        return stream.path();
    }

    /**
     * Reads until the segment is full or the file ends. A native segment of any size is filled without a copy.
     *
     * @param destination the memory to fill
     * @return the number of bytes read, 0 at the end
     * @throws IOException if the stream is closed or the read fails
     */
    public long read(MemorySegment destination) throws IOException {
        return stream.read(destination);
    }

    @Override
    public int read(ByteBuffer destination) throws IOException {
        int count = (int) read(MemorySegment.ofBuffer(destination));
        destination.position(destination.position() + count);
        return count == 0 && destination.hasRemaining() ? -1 : count;
    }

    /**
     * Writes all of a segment. A native one of any size is written without a copy.
     *
     * @param source the data
     * @return the segment's size
     * @throws IOException if the stream is closed or the write fails
     */
    public long write(MemorySegment source) throws IOException {
        return stream.write(source);
    }

    @Override
    public int write(ByteBuffer source) throws IOException {
        int count = (int) write(MemorySegment.ofBuffer(source));
        source.position(source.position() + count);
        return count;
    }

    /**
     * Moves the position. Past the end is allowed, and a write there leaves zeros between.
     *
     * @param offset the distance, which may be negative
     * @param origin what it counts from
     * @return the new position
     * @throws IOException if the stream is closed or the position would be below 0
     */
    public long seek(long offset, Origin origin) throws IOException {
        return stream.seek(offset, IoStructs.numberOf(origin));
    }

    @Override
    public long position() throws IOException {
        return stream.position();
    }

    @Override
    public FileStream position(long newPosition) throws IOException {
        seek(Arguments.notNegative(newPosition, "newPosition"), Origin.BEGIN);
        return this;
    }

    /**
     * Tells whether a read has come up short since the last seek or write. Ending exactly at the end does not count.
     *
     * @return whether the end was passed
     * @throws IOException if the stream is closed
     */
    public boolean eof() throws IOException {
        return stream.eof();
    }

    @Override
    public long size() throws IOException {
        return stream.size();
    }

    @Override
    public FileStream truncate(long size) throws IOException {
        stream.truncate(size);
        return this;
    }

    /** Makes the writes so far visible to other readers. */
    @Override
    public void flush() throws IOException {
        stream.flush();
    }

    /**
     * Flushes, then forces the file to stable storage.
     *
     * @throws IOException if the stream is closed or the data may not be safe
     */
    public void sync() throws IOException {
        stream.sync();
    }

    /** {@return a view that reads from this stream's position, and closes this stream when it is closed} */
    public InputStream asInputStream() {
        return new StreamViews.Input(this);
    }

    /** {@return a view that writes at this stream's position, and flushes and closes this stream with itself} */
    public OutputStream asOutputStream() {
        return new StreamViews.Output(this);
    }

    @Override
    public boolean isOpen() {
        return stream.isOpen();
    }

    /** Flushes and closes. The stream is closed even if that fails, and a second close is harmless. */
    @Override
    public void close() throws IOException {
        stream.close();
    }
}
