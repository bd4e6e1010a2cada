package io.entropycore.internal.loader;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.testing.ChildJvm;
import io.entropycore.testing.FirstTask;
import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Where the build has put things, and what the loader's tests share. */
final class Fixtures {
    static final Platform HOST = Platform.detect(System.getProperty("os.name"), System.getProperty("os.arch"));
    static final Path API = locationOf(NativeLibrary.class);
    static final Path TESTS = locationOf(FirstTask.class);
    static final Path PLATFORM_JAR = Path.of(System.getProperty("test.platformJar"));
    static final Path LIBRARY = Path.of(System.getProperty("test.nativeResources"), HOST.resource());

    private Fixtures() {}

    /** Returns a child that starts quickly and unpacks under {@code cache}. */
    static ChildJvm child(Class<?> mainClass, Path cache) {
        return ChildJvm.of(mainClass)
                .flags("-XX:TieredStopAtLevel=1", "-D" + LibraryLoader.DIRECTORY_PROPERTY + "=" + cache);
    }

    static String searchPath(Path... entries) {
        return Stream.of(entries).map(Path::toString).collect(Collectors.joining(File.pathSeparator));
    }

    /** Returns the whole and partial libraries anywhere under {@code directory}. */
    static List<Path> copiesUnder(Path directory) throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            return files.filter(file -> Files.isRegularFile(file) && !file.endsWith("lock"))
                    .toList();
        }
    }

    /** Returns a directory that nobody can create, root included, because its parent is a file. */
    static Path unwritable(Path scratch) throws IOException {
        return Files.createTempFile(scratch, "file", "").resolve("below");
    }

    static void assertMentions(String text, Object... parts) {
        for (Object part : parts) {
            assertTrue(text.contains(part.toString()), () -> "no \"" + part + "\" in: " + text);
        }
    }

    private static Path locationOf(Class<?> type) {
        try {
            return Path.of(
                    type.getProtectionDomain().getCodeSource().getLocation().toURI());
        } catch (URISyntaxException e) {
            throw new IllegalStateException(e);
        }
    }
}
