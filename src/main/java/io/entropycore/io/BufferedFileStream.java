package io.entropycore.io;

import io.entropycore.internal.io.FileLocation;
import io.entropycore.internal.io.NativeStream;
import io.entropycore.internal.io.OpenMode;
import java.io.IOException;

/**
 * A read-write stream that gathers small reads and writes, with the results of an unbuffered one. Others see its writes
 * after {@link #flush()} or {@link #close()}. One that is dropped unclosed is flushed when it is collected, which may
 * not happen before the JVM exits.
 */
public final class BufferedFileStream extends FileStream {
    BufferedFileStream(FileLocation file, long bufferSize) throws IOException {
        super(new NativeStream(file, OpenMode.READ_WRITE, bufferSize));
    }
}
