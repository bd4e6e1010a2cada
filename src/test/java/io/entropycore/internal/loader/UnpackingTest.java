package io.entropycore.internal.loader;

import static io.entropycore.internal.loader.Fixtures.assertMentions;
import static io.entropycore.internal.loader.Fixtures.child;
import static io.entropycore.internal.loader.Fixtures.copiesUnder;
import static io.entropycore.internal.loader.LibraryLoader.DIRECTORY_PROPERTY;
import static io.entropycore.internal.loader.LibraryLoader.LIBRARY_PROPERTY;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.entropycore.event.EventBus;
import io.entropycore.testing.ChildJvm;
import io.entropycore.testing.FirstTask;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real JVMs that share a cache, die in it, or cannot have one. */
class UnpackingTest {
    @TempDir
    Path cache;

    @Test
    void eightJvmsStartOnAnEmptyCacheAndOneOnATruncatedCopy() throws IOException {
        List<ChildJvm.Running> children = new ArrayList<>();
        try {
            for (int i = 0; i < 8; i++) {
                children.add(child(FirstTask.class, cache).start());
            }
            children.forEach(each -> assertRan(each.await()));
        } finally {
            children.forEach(ChildJvm.Running::close);
        }

        Path copy = onlyCopy();
        Files.write(copy, Arrays.copyOf(Files.readAllBytes(copy), 8192));
        assertRan(child(FirstTask.class, cache).run());
        assertEquals(-1, Files.mismatch(Fixtures.LIBRARY, onlyCopy()));
    }

    @Test
    void twentyRunsHalfOfThemKilledLeaveOneCopy() throws IOException, InterruptedException {
        for (int i = 0; i < 10; i++) {
            for (Path copy : copiesUnder(cache)) {
                Files.delete(copy);
            }
            try (ChildJvm.Running doomed = child(AnnouncesAndStays.class, cache).start()) {
                doomed.awaitOutput("loading");
                // Spreads the kills over unpacking, loading and running. Any moment has to do.
                assertFalse(doomed.process().waitFor(Duration.ofMillis(2L * i * i)));
            }
            assertRan(child(FirstTask.class, cache).run());
            assertEquals(-1, Files.mismatch(Fixtures.LIBRARY, onlyCopy()));
        }
    }

    @Test
    void preinstalledLibraryLoadsWithNoWrites() throws IOException {
        assertRan(child(FirstTask.class, cache)
                .flags("-D" + LIBRARY_PROPERTY + "=" + Fixtures.LIBRARY, "-Djava.io.tmpdir=" + cache)
                .run());
        assertEquals(0, cache.toFile().list().length);
    }

    @Test
    void withNoWritableDirectoryEveryAttemptGivesTheSameError() throws IOException {
        String nowhere = Fixtures.unwritable(cache).toString();
        String output = ChildJvm.of(TriesThrice.class)
                .flags("-Djava.io.tmpdir=" + nowhere, "-Duser.home=" + nowhere)
                .env("LOCALAPPDATA", nowhere)
                .env("XDG_CACHE_HOME", nowhere)
                .env("XDG_RUNTIME_DIR", nowhere)
                .run()
                .assertSuccess()
                .stdout();
        String first = output.substring(0, output.length() / 3);
        assertMentions(first, "UnsatisfiedLinkError", nowhere, DIRECTORY_PROPERTY, LIBRARY_PROPERTY);
        assertEquals(first.repeat(3), output);
    }

    @Test
    void preinstalledFileThatIsNoLibraryIsNamed() throws IOException {
        Path text = Files.writeString(cache.resolve("notes.txt"), "not a library");
        String errors = child(FirstTask.class, cache)
                .flags("-D" + LIBRARY_PROPERTY + "=" + text)
                .run()
                .stderr();
        assertMentions(errors, "UnsatisfiedLinkError", text, Fixtures.HOST.classifier());
    }

    private Path onlyCopy() throws IOException {
        List<Path> copies = copiesUnder(cache);
        assertEquals(1, copies.size(), copies::toString);
        return copies.getFirst();
    }

    private static void assertRan(ChildJvm.Result result) {
        assertMentions(result.assertSuccess().stdout(), FirstTask.RESULT);
    }

    static final class AnnouncesAndStays {
        public static void main(String[] args) throws IOException {
            System.out.println("loading");
            FirstTask.run();
            System.in.readAllBytes();
        }
    }

    static final class TriesThrice {
        public static void main(String[] args) {
            for (Runnable attempt : List.<Runnable>of(FirstTask::run, FirstTask::run, () -> new EventBus().close())) {
                try {
                    attempt.run();
                } catch (LinkageError e) {
                    System.out.println(e);
                }
            }
        }
    }
}
