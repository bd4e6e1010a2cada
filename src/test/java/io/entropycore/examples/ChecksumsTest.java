package io.entropycore.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.testing.ChildJvm;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class ChecksumsTest {
    @TempDir
    Path directory;

    private static ChildJvm.Result run(Path root) {
        return ChildJvm.of(Checksums.class)
                .flags("-Xmx32m", "-Ddemo.dir=" + root)
                .run();
    }

    private static String sha256(byte[] content) throws Exception {
        return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(content));
    }

    private String write(String name) throws Exception {
        Files.createDirectories(directory.resolve(name).getParent());
        Files.writeString(directory.resolve(name), name);
        return sha256(name.getBytes(UTF_8));
    }

    @Test
    void printsMoreFilesThanTheGroupHoldsInOrderAndStreamsALargeOne() throws Exception {
        TreeSet<String> names = new TreeSet<>();
        for (int i = 0; i < 3000; i++) {
            names.add("d" + i % 7 + "/file " + i + "+%41");
        }
        StringBuilder expected = new StringBuilder();
        for (String name : names) {
            expected.append(write(name)).append("  ").append(name).append('\n');
        }
        try (var large = new RandomAccessFile(directory.resolve("large").toFile(), "rw")) {
            large.setLength(64 << 20);
        }
        expected.append(sha256(new byte[64 << 20])).append("  large\n");

        ChildJvm.Result result = run(directory).assertSuccess();
        assertEquals(expected.toString(), result.stdout());
        assertEquals("", result.stderr());
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "allows no such file names")
    void escapesNamesAsSha256sumDoesAndSkipsLinks() throws Exception {
        String expected = write("-") + "  ./-\n\\" + write("a\nb\\c") + "  a\\nb\\\\c\n" + write("é") + "  é\n";
        Files.createSymbolicLink(directory.resolve("link"), directory.resolve("-"));
        assertEquals(expected, run(directory).assertSuccess().stdout());
    }

    // Permissions do not stop root, but a path longer than the system allows stops everyone.
    @Test
    @EnabledOnOs(OS.LINUX)
    void namesWhatItCannotReadAndPrintsTheRest() throws Exception {
        String good = write("good");
        String chain = ("d".repeat(200) + "/").repeat(11);
        Path far = Files.createDirectories(directory.resolve("a/" + chain)).resolve("b");
        write("b/" + chain + "unreachable");
        Files.move(directory.resolve("b"), far);
        try {
            ChildJvm.Result result = run(directory);
            assertEquals(1, result.exitCode());
            assertEquals(good + "  good\n", result.stdout());
            assertTrue(result.stderr().startsWith("cannot read " + far), result.stderr());
        } finally {
            Files.move(far, directory.resolve("b"));
        }
    }

    @Test
    void namesAMissingDirectory() throws IOException {
        Path missing = directory.toRealPath().resolve("missing");
        ChildJvm.Result result = run(missing);
        assertEquals(1, result.exitCode());
        assertEquals("cannot read " + missing + ": no such file or directory\n", result.stderr());
    }
}
