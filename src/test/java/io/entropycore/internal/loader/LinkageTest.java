package io.entropycore.internal.loader;

import static io.entropycore.internal.loader.Fixtures.assertMentions;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.testing.FirstTask;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.SymbolLookup;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** This machine's library beside other native code. .ci/platforms inspects every shipped one, glibc floor included. */
@EnabledOnOs(OS.LINUX)
class LinkageTest {
    @TempDir
    Path cache;

    @Test
    void onlyOurCSymbolsAreExported() throws IOException, InterruptedException {
        String exports = inspect("nm", "-D", "--defined-only");
        assertMentions(exports, " entropy_abi_version");
        assertEquals(
                List.of(),
                exports.lines().filter(line -> !line.contains(" entropy_")).toList());
    }

    @Test
    void needsNoCppRuntimeAndIsNeverUnloaded() throws IOException, InterruptedException {
        String dynamic = inspect("readelf", "-d", "-W");
        assertMentions(dynamic, "NODELETE");
        for (String unwanted : List.of("libstdc++", "libc++", "libgcc_s", "STATIC_TLS")) {
            assertFalse(dynamic.contains(unwanted), dynamic);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"before", "after"})
    void worksBesideAnotherCppRuntime(String order) {
        String output = Fixtures.child(BesideLibstdcxx.class, cache)
                .args(order)
                .run()
                .assertSuccess()
                .output();
        assertEquals(FirstTask.RESULT + "\nrefused\n", output);
    }

    @Test
    void cLibraryIsDetectedWithoutStartingAProgram() throws IOException {
        boolean musl = Files.readString(Path.of("/proc/self/maps")).contains("ld-musl");
        assertEquals(musl, Fixtures.HOST.classifier().endsWith("-musl"));

        String classes = Fixtures.child(FirstTask.class, cache)
                .flags("-verbose:class")
                .run()
                .assertSuccess()
                .stdout();
        assertMentions(classes, Platform.class.getName(), FirstTask.RESULT);
        assertFalse(classes.contains("java.lang.ProcessBuilder "));
    }

    private static String inspect(String tool, String first, String second) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(tool, first, second, Fixtures.LIBRARY.toString())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertEquals(0, process.waitFor(), output);
        return output;
    }

    static final class BesideLibstdcxx {
        @SuppressWarnings("restricted")
        public static void main(String[] args) {
            if (args[0].equals("after")) {
                FirstTask.run();
            }
            SymbolLookup.libraryLookup("libstdc++.so.6", Arena.global());
            System.out.println(FirstTask.run());
            try {
                // The core throws and catches a C++ exception for this, with its own runtime.
                new WorkContractGroup(Integer.MAX_VALUE).close();
            } catch (IllegalArgumentException e) {
                System.out.println("refused");
            }
        }
    }
}
