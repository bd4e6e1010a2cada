package io.entropycore.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Reads and writes on native memory. */
class SegmentTest extends FileFixture {
    @Test
    void segmentsAreReadAndWrittenInPlace() throws Exception {
        try (Arena arena = Arena.ofShared()) {
            MemorySegment memory = arena.allocate(8).fill((byte) 'a');
            FileOperationHandle write = file("a").writeAll(memory.asReadOnly());
            memory.fill((byte) 'b'); // no worker has run it, and nothing was copied
            done(write);
            done(file("a").writeRange(6, memory.fill((byte) 'c').asSlice(0, 3)));
            assertEquals("bbbbbbccc", cat("a"));

            FileOperationHandle read = file("a").readRange(4, memory.fill((byte) '.'));
            assertEquals(5, read.bytesRead());
            assertEquals(FileOpStatus.PARTIAL, read.status());
            assertArrayEquals("bbccc...".getBytes(UTF_8), memory.toArray(JAVA_BYTE));
        }
    }

    @Test
    void anArenaClosedBeforeTheTransferFailsItAndChangesNothing() throws Exception {
        FileHandle file = put("a", "old");
        List<FileOperationHandle> operations;
        try (Arena arena = Arena.ofShared()) {
            MemorySegment memory = arena.allocate(1 << 20);
            operations = List.of(file.writeAll(memory), file.writeRange(0, memory), file.readRange(0, memory));
        }
        operations.forEach(op -> assertInstanceOf(
                IllegalStateException.class,
                fails(FileError.UNKNOWN, op).exception().getCause()));
        assertEquals("old", cat("a"));
    }

    @Test
    void anArenaCannotCloseDuringTheTransfer() throws Exception {
        try (Arena arena = Arena.ofShared()) {
            AtomicInteger refusals = new AtomicInteger();
            files.setDefaultBackend(new FolderBackend(dir) {
                @Override
                public void sync(SeekableByteChannel channel) {
                    assertThrows(IllegalStateException.class, arena::close);
                    refusals.incrementAndGet();
                }
            });
            done(files.createFileHandle(Path.of("a"))
                    .writeAll(
                            arena.allocate(4),
                            WriteOptions.builder().fsync(true).build()));
            assertEquals(1, refusals.get());
        }
    }

    @Test
    void closingAnArenaMayRaceTheWorkers() throws Exception {
        FileHandle file = put("a", new byte[1 << 20]);
        startWorkers();
        for (int round = 0; round < 50; round++) {
            Arena arena = Arena.ofShared();
            FileOperationHandle read = file.readRange(0, arena.allocate(1 << 20));
            while (round % 2 == 0 && read.status() == FileOpStatus.PENDING) {
                Thread.onSpinWait();
            }
            try {
                arena.close();
            } catch (IllegalStateException _) {
                done(read);
                arena.close();
            }
            assertTrue(read.errorInfo()
                    .map(error -> error.code() == FileError.UNKNOWN)
                    .orElseGet(() -> read.bytesRead() == 1 << 20));
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aMappingWhoseFileHasShrunkIsAnErrorAndNoCrash() throws Exception {
        FileHandle file = put("a", "old");
        put("mapped", new byte[8192]);
        try (Arena arena = Arena.ofShared();
                FileChannel channel =
                        FileChannel.open(dir.resolve("mapped"), StandardOpenOption.READ, StandardOpenOption.WRITE);
                FileStream buffered = file.openBufferedStream()) {
            MemorySegment lost = channel.map(FileChannel.MapMode.READ_WRITE, 0, 8192, arena);
            channel.truncate(0);
            fails(FileError.IO_ERROR, file.writeAll(lost));
            fails(FileError.IO_ERROR, file.readRange(0, lost));
            assertThrows(
                    IllegalArgumentException.class,
                    () -> file.writeAll(
                            lost,
                            WriteOptions.builder().ensureFinalNewline(true).build()));
            assertThrows(InternalError.class, () -> buffered.read(lost));
        }
        assertEquals("old", cat("a"));
    }

    @Test
    void segmentsThatNoWorkerCouldUseAreRefused() {
        FileHandle file = file("a");
        try (Arena confined = Arena.ofConfined()) {
            String message = assertThrows(IllegalArgumentException.class, () -> file.writeAll(confined.allocate(1)))
                    .toString();
            assertTrue(message.contains("Arena.ofShared()"), message);
        }
        assertThrows(IllegalArgumentException.class, () -> file.writeAll(MemorySegment.ofArray(new byte[1])));
        assertThrows(
                IllegalArgumentException.class,
                () -> file.readRange(0, Arena.ofAuto().allocate(1).asReadOnly()));
    }
}
