package io.entropycore.io;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Whole-file and range writes, copies and moves. Numbers in names are those of the known faults of EntropyCore 1.4.5. */
class WritingTest extends FileFixture {
    @Test
    void fault01BytesAreWrittenWithoutOptions() throws Exception {
        assertEquals(3, file("a").writeAll(new byte[] {-1, 0, 1}).bytesWritten());
        assertArrayEquals(new byte[] {-1, 0, 1}, bytes("a"));
    }

    @Test
    void fault02RangeAtZeroAndAppendStreamKeepTheRest() throws Exception {
        FileHandle file = put("a", "0123");
        done(file.writeRange(0, "x".getBytes(UTF_8)));
        try (FileStream stream = file.openWriteStream(true)) {
            stream.position(0).write(ByteBuffer.wrap("!".getBytes(UTF_8)));
            assertEquals(5, stream.position());
        }
        assertEquals("x123!", cat("a"));
    }

    @Test
    void fault04CopyOrMoveOntoItselfAndCancelledCopyLoseNothing() throws Exception {
        assumePosix();
        put("a", "data");
        put("b", "old");
        Path a = dir.resolve("a");
        Path link = Files.createSymbolicLink(dir.resolve("link"), a);
        CopyOptions.Builder options = CopyOptions.builder().overwriteExisting(true);
        for (Path alias : List.of(a, dir.resolve("./a"), link, Files.createLink(dir.resolve("hard"), a))) {
            done(files.copyFile(
                    a, alias, options.progressCallback((_, _) -> true).build()));
            done(files.moveFile(alias, a, true));
            done(files.moveFile(a, alias, true));
            fails(FileError.ACCESS_DENIED, files.moveFile(a, alias));
            assertEquals("data", cat("a"));
        }
        fails(
                FileError.UNKNOWN,
                files.copyFile(
                        a,
                        dir.resolve("b"),
                        options.progressCallback((_, _) -> false).build()));
        fails(FileError.UNKNOWN, files.copyFile(a, dir.resolve("c"), options.build()));
        assertEquals("old", cat("b"));
        assertEquals(List.of("a", "b", "hard", "link"), names());
    }

    @Test
    void fault06EditsGoThroughALink() throws Exception {
        assumePosix();
        put("target", "a\nb\n");
        Files.createSymbolicLink(dir.resolve("link"), Path.of("target"));
        Files.createSymbolicLink(dir.resolve("dangling"), Path.of("new"));
        done(file("link").writeLine(0, "A"));
        done(batch("link").appendLine("c").commit());
        done(file("dangling").writeLine(0, "n"));
        assertEquals("A\nb\nc\n", cat("target"));
        assertEquals("n\n", cat("new"));
        assertTrue(Files.isSymbolicLink(dir.resolve("link")) && Files.isSymbolicLink(dir.resolve("dangling")));
        assertEquals(file("link"), file("target"));
    }

    @Test
    void fault10HugeRangeOfASmallFileIsPartial() throws Exception {
        FileHandle file = put("a", "abc");
        FileOperationHandle read = file.readRange(1, Long.MAX_VALUE);
        assertEquals(FileOpStatus.PARTIAL, read.await());
        assertEquals("bc", read.contentsText());
        assertEquals(
                FileOpStatus.PARTIAL,
                file.readRange(Long.MAX_VALUE, Long.MAX_VALUE).await());
        fails(FileError.DISK_FULL, file.writeRange(Long.MAX_VALUE, new byte[2]));
        fails(FileError.DISK_FULL, file("new").writeRange(Long.MAX_VALUE, new byte[2]));
        assertEquals("abc", cat("a"));
        assertEquals(List.of("a"), names());
    }

    @Test
    void fault13AReaderSeesOnlyWholeContents() throws Exception {
        List<String> versions = List.of("a".repeat(200_000), "b".repeat(100_000));
        FileHandle file = put("a", versions.getFirst());
        FileOperationHandle last = file.readAll();
        for (int i = 0; i < 100; i++) {
            last = file.writeAll(versions.get(i % 2));
        }
        CompletableFuture<?> end = last.toCompletableFuture();
        startWorkers();
        do {
            assertTrue(versions.contains(cat("a")));
        } while (!end.isDone());
        done(last);
    }

    @Test
    void fault13ReplacingKeepsModeAndHardLinks() throws Exception {
        assumePosix();
        FileHandle file = put("a", "old content");
        Files.setPosixFilePermissions(dir.resolve("a"), PosixFilePermissions.fromString("rwxr-----"));
        done(file.writeAll("second"));
        assertEquals("rwxr-----", PosixFilePermissions.toString(Files.getPosixFilePermissions(dir.resolve("a"))));
        Files.createLink(dir.resolve("twin"), dir.resolve("a"));
        done(file.writeAll("3\n"));
        done(file.writeLine(1, "a longer line"));
        assertEquals("3\na longer line\n", cat("twin"));
        assertEquals(List.of("a", "twin"), names());
    }

    @Test
    void fault17WholeFileOptionsAreHonoured() throws Exception {
        WriteOptions mustExist = WriteOptions.builder()
                .createIfMissing(false)
                .createParentDirs(true)
                .build();
        fails(FileError.FILE_NOT_FOUND, file("a").writeAll("x", mustExist));
        fails(FileError.FILE_NOT_FOUND, file("d/a").writeLine(0, "x", mustExist));
        assertEquals(List.of(), names());
        done(put("a", "0123456789")
                .writeAll("x", WriteOptions.builder().truncate(true).offset(4).build()));
        assertEquals("x", cat("a"));
        assertEquals(
                3,
                file("a")
                        .writeAll(
                                "y\nz\r\n",
                                WriteOptions.builder().ensureFinalNewline(false).build())
                        .bytesWritten());
        assertEquals("y\nz", cat("a"));
    }

    @Test
    void fault18ParentsAreCreatedForEveryKindOfWrite() throws Exception {
        done(file("p/q/a")
                .writeLine(0, "x", WriteOptions.builder().createParentDirs(true).build()));
        try (VirtualFileSystem creating = VirtualFileSystem.builder(group)
                .defaultCreateParentDirs(true)
                .defaultUseLockFile(true)
                .build()) {
            done(creating.createFileHandle(dir.resolve("r/b")).createEmpty());
            creating.createFileHandle(dir.resolve("s/c")).openWriteStream().close();
        }
        assertEquals("x\n", cat("p/q/a") + cat("r/b") + cat("s/c"));
    }

    @Test
    void fault27ACopyReportsProgressAndKeepsTheTime() throws Exception {
        byte[] data = new byte[700_000];
        new Random(1).nextBytes(data);
        put("a", data);
        FileTime time = FileTime.from(Instant.parse("2020-02-02T02:02:02Z"));
        Files.setLastModifiedTime(dir.resolve("a"), time);
        List<List<Long>> calls = new ArrayList<>();
        CopyOptions options = CopyOptions.builder()
                .progressCallback((done, total) -> calls.add(List.of(done, total)))
                .build();
        assertEquals(
                data.length,
                files.copyFile(dir.resolve("a"), dir.resolve("b"), options).bytesWritten());
        assertEquals(List.of(700_000L, 700_000L), calls.getLast());
        assertEquals(time, Files.getLastModifiedTime(dir.resolve("b")));
        assertArrayEquals(data, bytes("b"));
    }

    @Test
    void fault29FoldersAndMissingParentsHaveOneCodeEach() throws Exception {
        put("d/plain", "x");
        for (String name : List.of("d", "no/a", "d/plain/a")) {
            FileHandle file = file(name);
            boolean folder = "d".equals(name);
            Stream.of(file.readAll(), file.readRange(0, 1), file.readLine(0), file.readLineBinary(0, (byte) 0))
                    .forEach(read -> fails(folder ? FileError.INVALID_PATH : FileError.FILE_NOT_FOUND, read));
            Stream.of(
                            file.writeAll("x"),
                            file.writeAll("x", APPEND),
                            file.writeRange(1, new byte[1]),
                            file.writeLine(0, "x"),
                            file.createEmpty(),
                            batch(name).clear().commit())
                    .forEach(write -> fails(folder ? FileError.ACCESS_DENIED : FileError.INVALID_PATH, write));
        }
    }

    @Test
    void futuresFailWithTheMatchingException() throws Exception {
        put("d/a", "x");
        startWorkers();
        Map<FileOperationHandle, Class<? extends IOException>> expected = Map.of(
                file("no").readAll(), NoSuchFileException.class,
                file("no/a").writeAll("x"), NoSuchFileException.class,
                file("d").writeAll("x"), AccessDeniedException.class,
                file("d").readAll(), FileSystemException.class,
                folder("d").remove(), DirectoryNotEmptyException.class,
                folder("d/a").list(), NotDirectoryException.class,
                files.copyFile(dir.resolve("d/a"), dir.resolve("d")), FileAlreadyExistsException.class);
        expected.forEach((operation, type) -> {
            Throwable cause = assertThrows(ExecutionException.class, operation.toCompletableFuture()::get)
                    .getCause();
            assertEquals(type, cause.getClass());
            assertTrue(cause.toString().contains(dir.toString()), cause::toString);
            assertSame(
                    cause,
                    assertThrows(UncheckedIOException.class, operation::contentsBytes)
                            .getCause());
        });
    }

    @Test
    void aThrowingCallbackFailsItsOperation() throws Exception {
        put("a", "x");
        Error thrown = new AssertionError("from the callback");
        CopyOptions options = CopyOptions.builder()
                .progressCallback((_, _) -> {
                    throw thrown;
                })
                .build();
        assertSame(
                thrown,
                fails(FileError.UNKNOWN, files.copyFile(dir.resolve("a"), dir.resolve("b"), options))
                        .exception()
                        .getCause());
        assertEquals(List.of("a"), names());
    }

    @Test
    void badArgumentsAreRefusedAtTheCall() throws Exception {
        FileHandle file = put("a", "old");
        assertThrows(IllegalArgumentException.class, () -> file.readRange(-1, 1));
        assertThrows(IllegalArgumentException.class, () -> file.readRange(0, -1));
        assertThrows(IllegalArgumentException.class, () -> file.writeLine(-1, ""));
        assertThrows(IllegalArgumentException.class, () -> file.writeAll("half \uD83D"));
        assertThrows(
                IllegalArgumentException.class, () -> WriteOptions.builder().lockSuffix(""));
        assertThrows(
                IllegalArgumentException.class, () -> WriteOptions.builder().lockTimeout(Duration.ofMillis(-1)));
        assertThrows(
                IllegalArgumentException.class,
                () -> VirtualFileSystem.builder(group).maxReadBytes(1L << 31));
        fails(FileError.INVALID_PATH, file("x".repeat(40_000)).writeAll("x"));
        assertEquals("old", cat("a"));
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void namesThatAreNotUtf8AndFilesWithoutASizeWork() throws Exception {
        Path odd = Path.of(URI.create(dir.toUri() + "caf%E9"));
        done(files.createFileHandle(odd).writeAll("x"));
        assertEquals("x", Files.readString(odd));
        assertEquals(odd, folder("").list().directoryEntries().getFirst().fullPath());
        Path relative = Path.of("").toAbsolutePath().relativize(odd);
        assertEquals(
                relative,
                files.getMetadata(relative)
                        .metadata()
                        .filter(FileMetadata::exists)
                        .orElseThrow()
                        .path());
        assertTrue(files.createFileHandle(Path.of("/proc/self/status"))
                .readAll()
                .contentsText()
                .contains("Threads:"));
    }
}
