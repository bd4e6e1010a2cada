package io.entropycore.io;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** A {@link FileStream} as the streams of {@code java.io}. */
final class StreamViews {
    private StreamViews() {}

    static final class Input extends InputStream {
        private final FileStream stream;

        Input(FileStream stream) {
            this.stream = stream;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            return stream.read(ByteBuffer.wrap(bytes, offset, length));
        }

        @Override
        public long skip(long count) throws IOException {
            long skipped = Math.clamp(count, 0, remaining());
            stream.seek(skipped, FileStream.Origin.CURRENT);
            return skipped;
        }

        @Override
        public int available() throws IOException {
            return (int) Math.min(remaining(), Integer.MAX_VALUE);
        }

        @Override
        public void close() throws IOException {
            stream.close();
        }

        private long remaining() throws IOException {
            return Math.max(0, stream.size() - stream.position());
        }
    }

    static final class Output extends OutputStream {
        private final FileStream stream;

        Output(FileStream stream) {
            this.stream = stream;
        }

        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            stream.write(ByteBuffer.wrap(bytes, offset, length));
        }

        // Wrappers flush before they close, even when they are closed a second time.
        @Override
        public void flush() throws IOException {
            if (stream.isOpen()) {
                stream.flush();
            }
        }

        @Override
        public void close() throws IOException {
            stream.close();
        }
    }
}
