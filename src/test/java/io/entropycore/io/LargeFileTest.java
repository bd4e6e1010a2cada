package io.entropycore.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.testing.ChildJvm;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** A file of 3 GiB under a heap of 64 MiB. Needs 6 GiB of disk and 3 GiB of memory: {@code -Dfiles.large=true}. */
@EnabledIfSystemProperty(named = "files.large", matches = "true")
class LargeFileTest {
    private static final int BLOCK = 1 << 20;
    private static final int BLOCKS = 3 << 10;
    private static final int LINE = 64;
    private static final long SIZE = (long) BLOCK * BLOCKS;

    @Test
    @Timeout(value = 20, unit = TimeUnit.MINUTES)
    void isReadAndWrittenInEveryWay(@TempDir Path dir) {
        ChildJvm.Result result = ChildJvm.of(LargeFileTest.class)
                .flags("-Xmx64m")
                .args(dir.resolve("large").toString())
                .timeout(Duration.ofMinutes(19))
                .run();
        assertEquals("done\n", result.assertSuccess().stdout());
    }

    static void main(String[] args) throws Exception {
        try (WorkContractGroup group = new WorkContractGroup(4, "large");
                VirtualFileSystem files = new VirtualFileSystem(group)) {
            FileHandle file = files.createFileHandle(Path.of(args[0]));
            byStream(file);
            byRange(file);
            byLine(file);
            bySegment(file);
        }
        System.out.println("done");
    }

    private static byte[] block(int number) {
        return ("%0" + (LINE - 1) + "d\n")
                .formatted(number)
                .repeat(BLOCK / LINE)
                .getBytes(UTF_8);
    }

    private static void byStream(FileHandle file) throws IOException {
        try (OutputStream out = file.openWriteStream().asOutputStream()) {
            for (int i = 0; i < BLOCKS; i++) {
                out.write(block(i));
            }
        }
        try (InputStream in = file.openReadStream().asInputStream()) {
            byte[] read = new byte[BLOCK];
            for (int i = 0; i < BLOCKS; i++) {
                assertEquals(BLOCK, in.readNBytes(read, 0, BLOCK));
                assertEquals(-1, Arrays.mismatch(block(i), read));
            }
            assertEquals(-1, in.read());
        }
    }

    private static void byRange(FileHandle file) {
        for (int i = 0; i < BLOCKS; i++) {
            assertEquals(BLOCK, file.writeRange((long) i * BLOCK, block(i + 1)).bytesWritten());
        }
        for (int i = 0; i < BLOCKS; i++) {
            assertEquals(
                    -1,
                    Arrays.mismatch(
                            block(i + 1),
                            file.readRange((long) i * BLOCK, BLOCK).contentsBytes()));
        }
        assertTrue(file.readAll().errorInfo().orElseThrow().message().contains("maxReadBytes"));
        assertTrue(file.readRange(0, 100L * BLOCK)
                .errorInfo()
                .orElseThrow()
                .message()
                .contains("Java heap"));
    }

    private static void byLine(FileHandle file) throws InterruptedException {
        long last = SIZE / LINE - 1;
        assertEquals(BLOCKS, Long.parseLong(file.readLine(last).contentsText()));
        assertEquals(SIZE, file.writeLine(last, "z".repeat(LINE - 1)).bytesWritten());
        assertEquals("z".repeat(LINE - 1), file.readLine(last).contentsText());
        assertEquals(FileOpStatus.PARTIAL, file.readLine(last + 1).await());
    }

    private static void bySegment(FileHandle file) {
        try (Arena arena = Arena.ofShared()) {
            MemorySegment all = arena.allocate(SIZE);
            assertEquals(SIZE, file.readRange(0, all).bytesRead());
            assertEquals('z', all.get(JAVA_BYTE, SIZE - 2));
            all.set(JAVA_BYTE, SIZE - 2, (byte) '!');
            assertEquals(SIZE, file.writeAll(all).bytesWritten());
        }
        assertEquals("z!\n", file.readRange(SIZE - 3, 10).contentsText());
    }
}
