package io.entropycore.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.testing.Garbage;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The unbuffered and buffered streams. */
class StreamTest extends FileFixture {
    @Test
    void fault20AFailedOpenGivesNoStream() {
        assertThrows(NoSuchFileException.class, file("no")::openReadStream);
        assertThrows(NoSuchFileException.class, file("no")::openBufferedStream);
        assertThrows(AccessDeniedException.class, file("")::openWriteStream);
    }

    @Test
    void fault21SeekMovesOnceAndWorksAfterAShortRead() throws Exception {
        try (FileStream stream = put("a", "0123456789").openReadWriteStream()) {
            stream.seek(2, FileStream.Origin.CURRENT);
            assertEquals(5, stream.seek(3, FileStream.Origin.CURRENT));
            assertEquals(5, stream.read(ByteBuffer.allocate(20)));
            assertTrue(stream.eof());
            assertEquals(-1, stream.read(ByteBuffer.allocate(1)));
            assertThrows(IOException.class, () -> stream.seek(Long.MAX_VALUE, FileStream.Origin.END));
            assertThrows(IOException.class, () -> stream.seek(Long.MIN_VALUE, FileStream.Origin.END));
            assertFalse(stream.position(1).eof());
            assertEquals('1', stream.asInputStream().read());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 7, 64, 65536})
    void fault22ABufferedStreamActsAsAFileChannelDoes(int bufferSize) throws Exception {
        Random random = new Random(bufferSize);
        put("model", "a small file");
        try (FileStream stream = put("a", "a small file").openBufferedStream(bufferSize);
                FileChannel model =
                        FileChannel.open(dir.resolve("model"), StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            for (int step = 0; step < 2000; step++) {
                long seed = random.nextLong();
                assertEquals(randomStep(model, new Random(seed)), randomStep(stream, new Random(seed)), "step " + step);
                assertEquals(model.position(), stream.position());
            }
        }
        assertArrayEquals(bytes("model"), bytes("a"));
    }

    private static String randomStep(SeekableByteChannel channel, Random random) throws IOException {
        byte[] bytes = new byte[random.nextInt(1, 30)];
        random.nextBytes(bytes);
        long result = switch (random.nextInt(12)) {
            case 0, 1, 2, 3 -> channel.read(ByteBuffer.wrap(bytes));
            case 4, 5, 6, 7 -> channel.write(ByteBuffer.wrap(bytes));
            case 8, 9 -> channel.position(random.nextInt(200)).position();
            case 10 -> channel.truncate(random.nextInt(400)).position();
            default -> channel.size();
        };
        return result + " " + HexFormat.of().formatHex(bytes);
    }

    @Test
    void fault22ADroppedStreamIsFlushedAndSizeZeroIsRefused() throws Exception {
        FileHandle file = put("a", "");
        assertThrows(IllegalArgumentException.class, () -> file.openBufferedStream(0));
        assertThrows(IllegalArgumentException.class, () -> file.openBufferedStream(Integer.MAX_VALUE));
        file.openBufferedStream().write(ByteBuffer.wrap("kept".getBytes(UTF_8)));
        Garbage.collectUntil(() -> dir.resolve("a").toFile().length() > 0);
        assertEquals("kept", cat("a"));
    }

    @Test
    void aDroppedStreamIsFlushedThoughItsGroupsTasksReferToIt() throws Exception {
        for (String name : List.of("local", "mounted")) {
            put(name, "");
            dropStreamWithItsGroup(name);
            Garbage.collectUntil(() -> dir.resolve(name).toFile().length() > 0);
            assertEquals("kept", cat(name));
        }
    }

    private void dropStreamWithItsGroup(String name) throws IOException {
        WorkContractGroup dropped = new WorkContractGroup(1);
        VirtualFileSystem system = new VirtualFileSystem(dropped);
        system.mountBackend("mounted", new FolderBackend(dir));
        FileStream stream = system.createFileHandle(name.equals("local") ? dir.resolve(name) : Path.of(name))
                .openBufferedStream();
        stream.write(ByteBuffer.wrap("kept".getBytes(UTF_8)));
        dropped.execute(() -> assertTrue(stream.isOpen()));
    }

    @Test
    void theViewsAndSegmentsCarryLargeData() throws Exception {
        byte[] data = new byte[600_000];
        new Random(1).nextBytes(data);
        try (OutputStream out = file("a").openWriteStream().asOutputStream()) {
            out.write(data[0]);
            out.write(data, 1, data.length - 1);
        }
        try (FileStream stream = file("a").openReadStream();
                Arena arena = Arena.ofConfined()) {
            InputStream in = stream.asInputStream();
            assertArrayEquals(data, in.readAllBytes());
            assertEquals(0, in.skip(5));
            MemorySegment memory = arena.allocate(data.length);
            assertEquals(data.length, stream.position(0).read(memory));
            assertArrayEquals(data, memory.toArray(JAVA_BYTE));
        }
    }

    @Test
    void misuseGivesTheExceptionsOfAChannel() throws Exception {
        FileStream reader = put("a", "x").openReadStream();
        assertThrows(NonWritableChannelException.class, () -> reader.write(ByteBuffer.allocate(1)));
        assertThrows(
                IllegalArgumentException.class,
                () -> reader.read(ByteBuffer.allocate(1).asReadOnlyBuffer()));
        reader.close();
        reader.close();
        assertThrows(ClosedChannelException.class, reader::position);
        try (FileStream writer = file("a").openWriteStream()) {
            assertThrows(NonReadableChannelException.class, () -> writer.read(ByteBuffer.allocate(1)));
        }
    }

    @Test
    void closeMayRaceARead() throws Exception {
        FileHandle file = put("a", new byte[4096]);
        for (int round = 0; round < 100; round++) {
            FileStream stream = file.openBufferedStream();
            Thread closer = Thread.ofPlatform().start(() -> assertDoesNotThrow(stream::close));
            assertThrows(ClosedChannelException.class, () -> {
                while (stream.position(0).read(ByteBuffer.allocate(4096)) == 4096) {
                    Thread.onSpinWait();
                }
            });
            closer.join();
        }
    }
}
