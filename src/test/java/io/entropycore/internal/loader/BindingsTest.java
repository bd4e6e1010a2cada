package io.entropycore.internal.loader;

import static io.entropycore.internal.loader.Fixtures.assertMentions;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.entropycore.internal.bindings.host_io_h;
import io.entropycore.internal.bindings.version_h;
import io.entropycore.testing.ChildJvm;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BindingsTest {
    private static final Path HEADERS = Path.of("native/include/entropy");
    private static final Path BINDINGS = Path.of("src/generated/java/io/entropycore/internal/bindings");

    @Test
    void matchTheHeaders() {
        check(Path.of(".")).assertSuccess();
    }

    @Test
    void driftOnEitherSideIsFoundButCommentsAreNot(@TempDir Path copy) throws IOException {
        for (Path file : filesUnder(HEADERS, BINDINGS)) {
            Files.createDirectories(copy.resolve(file).getParent());
            Files.copy(file, copy.resolve(file));
        }
        Path headers = copy.resolve(HEADERS);
        Files.writeString(headers.resolve("base.h"), "void entropy_added(void);\n", APPEND);
        Files.writeString(headers.resolve("unbound.h"), "");
        Files.writeString(copy.resolve(BINDINGS).resolve("version_h.java"), "class Edited {}\n", APPEND);
        Files.delete(headers.resolve("event.h"));
        Files.writeString(headers.resolve("host/base.h"), "/* a comment */\n", APPEND);

        ChildJvm.Result result = check(copy);
        assertEquals(1, result.exitCode());
        assertMentions(result.stderr(), "[entropy/base.h, entropy/unbound.h, entropy/version.h]", "event_h.java");
    }

    @Test
    void everyBoundFunctionIsExported() throws IOException {
        Pattern lookup = Pattern.compile("NativeLibrary\\.address\\(\"(\\w+)\"\\)");
        int functions = 0;
        for (Path file : filesUnder(BINDINGS)) {
            for (var match = lookup.matcher(Files.readString(file)); match.find(); functions++) {
                assertNotEquals(MemorySegment.NULL, NativeLibrary.address(match.group(1)));
            }
        }
        assertNotEquals(0, functions);
    }

    @Test
    void nothingUsesCLong() throws IOException {
        Pattern cLong = Pattern.compile("\\bC_LONG\\b|get\\(\"long\"\\)");
        for (Path file : filesUnder(BINDINGS)) {
            assertFalse(cLong.matcher(Files.readString(file)).find(), file::toString);
        }
    }

    @Test
    void loaderHeaderAndLibraryAgreeOnTheAbiVersion() {
        assertEquals(LibraryLoader.ABI_VERSION, version_h.ENTROPY_ABI_VERSION());
        assertEquals(LibraryLoader.ABI_VERSION, version_h.entropy_abi_version());
    }

    @Test
    void aSegmentWithAScopeIsStillCheckedByTheLinker() {
        MemorySegment star = Arena.global().allocateFrom("*");
        MemorySegment name;
        try (Arena arena = Arena.ofConfined()) {
            name = arena.allocateFrom("name");
            assertEquals(1, host_io_h.entropy_io_glob_matches(name, star));
            assertEquals(0, host_io_h.entropy_io_glob_matches(star, MemorySegment.ofAddress(name.address())));
        }
        assertThrows(IllegalStateException.class, () -> host_io_h.entropy_io_glob_matches(name, star));
        assertThrows(
                IllegalArgumentException.class,
                () -> host_io_h.entropy_io_glob_matches(MemorySegment.ofArray(new byte[1]), star));
    }

    private static ChildJvm.Result check(Path root) {
        String program =
                Path.of("jextract-config/Bindings.java").toAbsolutePath().toString();
        return ChildJvm.launching(program, "--check")
                .flags("-XX:TieredStopAtLevel=1")
                .directory(root)
                .run();
    }

    private static List<Path> filesUnder(Path first, Path second) throws IOException {
        return Stream.concat(filesUnder(first).stream(), filesUnder(second).stream())
                .toList();
    }

    private static List<Path> filesUnder(Path directory) throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            return files.filter(Files::isRegularFile).toList();
        }
    }
}
