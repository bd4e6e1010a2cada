package io.entropycore.io;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Backends written in Java, and routing. */
class BackendTest extends FileFixture {
    private static final Path FILE = Path.of("mounted", "a.txt");

    @Test
    void fault26EveryOperationUnderAMountUsesItsBackend() throws Exception {
        files.mountBackend("mounted", new FolderBackend(dir));
        done(files.createWriteBatch(FILE)
                .appendLine("one")
                .commit(WriteOptions.builder()
                        .createParentDirs(true)
                        .fsync(true)
                        .build()));
        FileHandle file = files.createFileHandle(FILE);
        String big = "x".repeat(600_000);
        done(file.writeLine(1, big));
        done(file.writeRange(0, "O".getBytes(UTF_8)));
        done(file.writeAll("end", APPEND));
        assertEquals("One\n" + big + "\nend", cat("mounted/a.txt"));
        assertEquals(big, file.readLine(1).contentsText());
        assertEquals(cat("mounted/a.txt"), file.readAll().contentsText());
        assertFalse(Files.exists(FILE));

        DirectoryHandle folder = files.createDirectoryHandle(Path.of("mounted"));
        assertEquals(
                List.of(FILE),
                folder.list().directoryEntries().stream()
                        .map(DirectoryEntry::fullPath)
                        .toList());
        assertEquals(
                Optional.of("text/plain"),
                files.getMetadata(FILE).metadata().orElseThrow().mimeType());
        done(files.moveFile(FILE, dir.resolve("local")));
        done(files.copyFile(dir.resolve("local"), FILE));
        try (InputStream in = file.openReadStream().asInputStream()) {
            assertArrayEquals(bytes("local"), in.readAllBytes());
        }
        done(folder.remove(true));
        assertEquals(List.of("local"), names());
        assertThrows(UnsupportedOperationException.class, () -> files.watchDirectory(FILE, _ -> {}));
    }

    @Test
    void theLongestTextPrefixWinsAndOldHandlesKeepTheirBackend() throws Exception {
        put("short/more", "short");
        put("long/more", "long");
        files.mountBackend("m", new FolderBackend(dir.resolve("short")));
        FileHandle before = files.createFileHandle(Path.of("more"));
        files.mountBackend("mo", new FolderBackend(dir.resolve("long")));
        files.mountBackend("mob", new FolderBackend(dir));
        FileHandle after = files.createFileHandle(Path.of("more"));
        assertEquals("short", before.readAll().contentsText());
        assertEquals("long", after.readAll().contentsText());
        assertNotEquals(before, after);
        fails(
                FileError.FILE_NOT_FOUND,
                files.createFileHandle(Path.of("./more")).readAll());
        assertThrows(IllegalArgumentException.class, () -> files.mountBackend("mem://", new FolderBackend(dir)));
    }

    @Test
    void aFailingBackendLeavesTheOldContentAndGivesItsOwnException() throws Exception {
        put("a", "old");
        IOException refusal = new IOException("offline");
        files.setDefaultBackend(new FolderBackend(dir) {
            @Override
            public void rename(Path source, Path target, boolean overwrite) throws IOException {
                throw refusal;
            }

            @Override
            public Collection<String> list(Path path) {
                return List.of("..");
            }
        });
        assertSame(
                refusal,
                fails(FileError.IO_ERROR, files.createFileHandle(Path.of("a")).writeAll("new"))
                        .exception());
        Throwable cause = fails(
                        FileError.UNKNOWN,
                        files.createDirectoryHandle(Path.of(".")).list())
                .exception()
                .getCause();
        assertInstanceOf(IllegalStateException.class, cause);
        assertThrows(NoSuchFileException.class, files.createFileHandle(Path.of("no"))::openReadStream);
        assertEquals("old", cat("a"));
        assertEquals(List.of("a"), names());
    }

    @ParameterizedTest
    @CsvSource({"ACQUIRED, NONE", "NOT_SUPPORTED, NONE", "BUSY, CONFLICT", "TIMED_OUT, TIMEOUT", "ERROR, IO_ERROR"})
    void aRefusedLockFailsTheWriteOnlyWithoutFallback(FileSystemBackend.WriteScope answer, FileError expected)
            throws Exception {
        AtomicInteger releases = new AtomicInteger();
        FileSystemBackend locking = new FolderBackend(dir) {
            @Override
            public WriteScope acquireWriteScope(Path path, Duration timeout) {
                return answer;
            }

            @Override
            public void releaseWriteScope(Path path) {
                releases.incrementAndGet();
            }
        };
        try (VirtualFileSystem strict = VirtualFileSystem.builder(group)
                .advisoryFallback(VirtualFileSystem.AdvisoryFallback.NONE)
                .build()) {
            strict.setDefaultBackend(locking);
            FileOperationHandle write = strict.createFileHandle(Path.of("a")).writeAll("x");
            assertEquals(expected, write.errorInfo().map(FileErrorInfo::code).orElse(FileError.NONE));
        }
        assertEquals(answer == FileSystemBackend.WriteScope.ACQUIRED ? 1 : 0, releases.get());
        files.setDefaultBackend(locking);
        done(files.createFileHandle(Path.of("a")).writeAll("x"));
    }

    @Test
    void aBackendCannotCloseTheStreamThatIsCallingIt() throws Exception {
        List<FileStream> streams = new ArrayList<>();
        files.setDefaultBackend(new FolderBackend(dir) {
            @Override
            public void sync(SeekableByteChannel channel) throws IOException {
                streams.getFirst().close();
            }
        });
        try (FileStream stream = files.createFileHandle(Path.of("a")).openWriteStream()) {
            streams.add(stream);
            assertInstanceOf(
                    IllegalStateException.class,
                    assertThrows(IOException.class, stream::sync).getCause());
            assertEquals(1, stream.write(ByteBuffer.allocate(1)));
        }
    }
}
