package io.entropycore.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.testing.Garbage;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole files in memory that belongs to an arena, and results without a copy. */
class ArenaReadTest extends FileFixture {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 200_000, (4 << 20) + 1})
    void theBytesLastUntilTheArenaCloses(int size) throws Exception {
        byte[] data = new byte[size];
        new Random(size).nextBytes(data);
        startWorkers();
        FileOperationHandle read;
        MemorySegment contents;
        try (Arena arena = Arena.ofConfined()) {
            read = put("a", data).readAll(arena).toCompletableFuture().get();
            contents = read.contentsSegment();
            assertTrue(contents.isNative());
            assertArrayEquals(data, contents.toArray(JAVA_BYTE));
            assertArrayEquals(data, read.contentsBytes());
        }
        assertEquals(size, read.bytesRead());
        assertFalse(contents.scope().isAlive());
        assertThrows(IllegalStateException.class, read::contentsSegment);
        assertThrows(IllegalStateException.class, read::contentsBytes);
    }

    @Test
    void textIsDecodedFromTheWritableSegment() throws Exception {
        try (Arena arena = Arena.ofShared()) {
            FileOperationHandle read = put("a", "\uFEFFcafé").readAll(arena);
            read.contentsSegment().set(JAVA_BYTE, 3, (byte) 'C');
            assertEquals("Café", read.contentsText());
        }
        assertEquals("\uFEFFcafé", cat("a"));
    }

    @Test
    void otherReadsGiveAViewThatCannotChangeTheResult() throws Exception {
        FileOperationHandle read = put("a", "abc").readRange(1, 2);
        assertArrayEquals("bc".getBytes(UTF_8), read.contentsSegment().toArray(JAVA_BYTE));
        assertTrue(read.contentsSegment().isReadOnly());
        assertTrue(read.contentsSegment().heapBase().isEmpty());
    }

    @Test
    void failuresAndTheLimitAreThoseOfAnyRead() throws Exception {
        put("a", "12345");
        try (Arena arena = Arena.ofConfined();
                var limited = VirtualFileSystem.builder(group).maxReadBytes(4).build()) {
            FileOperationHandle missing = file("none").readAll(arena);
            fails(FileError.FILE_NOT_FOUND, missing);
            assertThrows(UncheckedIOException.class, missing::contentsSegment);
            FileOperationHandle large =
                    limited.createFileHandle(dir.resolve("a")).readAll(arena);
            assertTrue(fails(FileError.IO_ERROR, large).message().contains("maxReadBytes (4)"));
        }
    }

    @Test
    void aClosedOrForeignArenaFailsTheReadOrIsRefused() throws Exception {
        FileHandle file = put("a", "abc");
        Arena arena = Arena.ofConfined();
        CompletableFuture.runAsync(
                        () -> assertThrows(WrongThreadException.class, () -> file.readAll(arena)),
                        task -> new Thread(task).start())
                .get();
        FileOperationHandle read = file.readAll(arena);
        arena.close();
        assertInstanceOf(
                IllegalStateException.class,
                fails(FileError.UNKNOWN, read).exception().getCause());
        assertThrows(IllegalStateException.class, () -> file.readAll(arena));
    }

    @Test
    void closingMayRaceTheWorkers() throws Exception {
        FileHandle file = put("a", new byte[1 << 20]);
        startWorkers();
        for (int round = 0; round < 90; round++) {
            FileOperationHandle read;
            try (Arena arena = Arena.ofShared()) {
                read = file.readAll(arena);
                while (read.status().compareTo(FileOpStatus.values()[round % 3]) < 0) {
                    Thread.onSpinWait();
                }
            }
            assertTrue(read.errorInfo()
                    .map(error -> error.code() == FileError.UNKNOWN)
                    .orElseGet(() -> read.bytesRead() == 1 << 20));
        }
    }

    @Test
    void anArenaThatChangesItsScopeCannotExposeFreedMemory() throws Exception {
        class Frames implements Arena {
            private Arena frame = Arena.ofConfined();

            @Override
            public MemorySegment allocate(long size, long alignment) {
                return frame.allocate(size, alignment);
            }

            @Override
            public MemorySegment.Scope scope() {
                return frame.scope();
            }

            @Override
            public void close() {
                frame.close();
                frame = Arena.ofConfined();
            }
        }
        FileOperationHandle read;
        try (Arena frames = new Frames()) {
            read = put("a", "abc").readAll(frames);
            done(read);
        }
        assertThrows(IllegalStateException.class, read::contentsSegment);
    }

    @Test
    void anAutomaticArenaEndsWithItsLastSegment() throws Exception {
        MemorySegment contents = put("a", "abc").readAll(Arena.ofAuto()).contentsSegment();
        var scope = new WeakReference<>(contents.scope());
        System.gc();
        assertArrayEquals("abc".getBytes(UTF_8), contents.toArray(JAVA_BYTE));
        contents = null;
        Garbage.awaitCollected(scope);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void closingFreesTheMemoryWhetherOrNotTheReadHasEnded() throws Exception {
        int size = 40 << 20; // more than malloc ever keeps for itself
        FileHandle file = put("a", new byte[size]);
        long before = residentBytes();
        for (int round = 0; round < 12; round++) {
            FileOperationHandle read;
            try (Arena arena = Arena.ofConfined()) {
                read = file.readAll(arena);
                if (round % 2 == 0) {
                    done(read);
                }
            }
            read.await();
        }
        assertTrue(residentBytes() - before < 4L * size);
    }

    private static long residentBytes() throws Exception {
        return Files.readAllLines(Path.of("/proc/self/status")).stream()
                .filter(line -> line.startsWith("VmRSS:"))
                .mapToLong(line -> 1024 * Long.parseLong(line.replaceAll("\\D", "")))
                .sum();
    }
}
