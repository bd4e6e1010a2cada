package io.entropycore.io;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.testing.ChildJvm;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Kills a JVM that does nothing but write. {@code -Dfiles.kills=200} is the full run. */
class KillTest {
    private static final int KILLS = Integer.getInteger("files.kills", 6);
    private static final String HALF = "some text that no edit touches\n".repeat(15_000);

    @TempDir
    Path dir;

    enum Way {
        WRITE_ALL,
        WRITE_LINE,
        COMMIT;

        String content(long version) {
            String further = label(this == WRITE_LINE ? 0 : version);
            return label(version) + "\n" + HALF + further + "\n" + HALF + further + "\n";
        }
    }

    // Each version shifts all the text after it, so a mixture of two shows wherever it is cut.
    private static String label(long version) {
        return version + (version % 2 == 0 ? "" : " is odd");
    }

    @Test
    @Timeout(value = 30, unit = TimeUnit.MINUTES)
    void fault13AKilledWriterLeavesTheOldOrTheNewContent() throws Exception {
        Random random = new Random(13);
        Path file = dir.resolve("victim");
        for (int kill = 0; kill < KILLS; kill++) {
            Way way = Way.values()[kill % Way.values().length];
            Files.writeString(file, way.content(0));
            ChildJvm writer = ChildJvm.of(Writer.class)
                    .flags("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
                    .args(file.toString(), way.name());
            try (ChildJvm.Running child = writer.start()) {
                child.awaitOutput("\n");
                Thread.sleep(Duration.ofNanos(random.nextInt(30_000_000)));
                assertTrue(child.process().isAlive(), () -> child.await().output());
                child.process().destroyForcibly();
                long finished = child.await().stdout().lines().count();
                String found = Files.readString(file);
                assertTrue(
                        found.equals(way.content(finished)) || found.equals(way.content(finished + 1)),
                        "kill " + kill + " of " + way + " after version " + finished + " left " + found.length()
                                + " bytes");
            }
        }
    }

    /** Writes one version after another, and prints an empty line as each is done. */
    static final class Writer {
        private Writer() {}

        static void main(String[] args) throws InterruptedException {
            VirtualFileSystem files = new VirtualFileSystem(new WorkContractGroup(4, "writer"));
            Path path = Path.of(args[0]);
            FileHandle file = files.createFileHandle(path);
            Way way = Way.valueOf(args[1]);
            for (long version = 1; version < 100_000; version++) {
                String text = label(version);
                FileOperationHandle write = switch (way) {
                    case WRITE_ALL -> file.writeAll(way.content(version).getBytes(ISO_8859_1));
                    case WRITE_LINE -> file.writeLine(0, text);
                    case COMMIT ->
                        files.createWriteBatch(path)
                                .writeLines(Map.of(0L, text, 15_001L, text, 30_002L, text))
                                .commit();
                };
                if (write.await() != FileOpStatus.COMPLETE) {
                    throw new AssertionError(write.errorInfo());
                }
                System.out.println();
            }
        }
    }
}
