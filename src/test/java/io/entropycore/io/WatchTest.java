package io.entropycore.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.internal.io.TreeWatcher;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Watching. The JDK polls on macOS, and names other events on Windows, so the exact sequences are Linux's. */
@EnabledOnOs(OS.LINUX)
class WatchTest extends FileFixture {
    private final BlockingQueue<String> events = new LinkedBlockingQueue<>();

    @Test
    void fault30ChangesComeInOrderAndPatternsAreRelativeToTheFolder() throws Exception {
        put(".git/index", "");
        startWorkers();
        watch(WatchOptions.builder()
                .includePatterns("*.txt", "index")
                .excludePatterns(".git/*")
                .build());
        put(".git/index", "changed");
        put(".git/deep/x.txt", "");
        put("other.bin", "");
        put("new/sub/a.txt", "one");
        assertEquals("CREATED new/sub/a.txt", events.take());
        Files.delete(dir.resolve("new/sub/a.txt"));
        assertEquals("DELETED new/sub/a.txt", nextOtherThan("MODIFIED new/sub/a.txt"));
    }

    @Test
    void aReplacedFileIsModifiedAndAMovedOneRenamed() throws Exception {
        put("d/a", "old");
        put("e/b", "");
        startWorkers();
        watch(WatchOptions.DEFAULT);
        Files.move(dir.resolve("d"), dir.resolve("moved"));
        assertEquals("RENAMED moved from d", events.take());
        done(file("moved/a").writeAll("new"));
        assertEquals("MODIFIED moved/a", events.take());
        Files.move(dir.resolve("e/b"), dir.resolve("e/c"));
        assertEquals("RENAMED e/c from e/b", nextOtherThan("MODIFIED moved/a"));
    }

    @Test
    void aBurstThatOverflowsTheJdksQueueLosesNothing() throws Exception {
        put("old", "");
        try (TreeWatcher tree = new TreeWatcher(dir, true, false)) {
            Set<TreeWatcher.Change> expected = new HashSet<>();
            for (int i = 0; i < 1500; i++) { // the JDK keeps 512 events
                expected.add(
                        new TreeWatcher.Change(TreeWatcher.Kind.CREATED, Files.createFile(dir.resolve("f" + i)), null));
            }
            Files.delete(dir.resolve("old"));
            expected.add(new TreeWatcher.Change(TreeWatcher.Kind.DELETED, dir.resolve("old"), null));
            while (!expected.isEmpty()) {
                tree.take()
                        .forEach(change -> assertTrue(
                                expected.remove(change) || change.kind() == TreeWatcher.Kind.MODIFIED,
                                change::toString));
            }
        }
    }

    @Test
    void fault30NoCallbackFollowsStopOrClose() throws Exception {
        FileWatch stopped = watch(WatchOptions.DEFAULT);
        FileWatch closed = watch(WatchOptions.DEFAULT);
        put("a", "");
        until(() -> group.scheduledCount() == 2);
        files.unwatchDirectory(stopped);
        assertTrue(closed.isWatching());
        files.close();
        group.executeAllBackgroundWork();
        assertFalse(stopped.isWatching() || closed.isWatching());
        assertEquals(List.of(), List.copyOf(events));
    }

    @Test
    void aCallbackMayThrowAndMayCloseTheFileSystem() throws Exception {
        group.setErrorHandler((_, failure) -> events.add("reported " + failure.getMessage()));
        FileWatch watch = files.watchDirectory(dir, change -> {
                    if (change.path().endsWith("a")) {
                        throw new IllegalStateException("a");
                    }
                    files.close();
                    events.add("closed");
                })
                .orElseThrow();
        Files.createFile(dir.resolve("a"));
        Files.createFile(dir.resolve("b"));
        startWorkers();
        assertEquals(Set.of("reported a", "closed"), Set.copyOf(List.of(events.take(), events.take())));
        assertFalse(watch.isWatching());
    }

    @Test
    void aMissingFolderGivesNoWatchAndARemovedOneEndsIt() throws Exception {
        assertEquals(Optional.empty(), files.watchDirectory(dir.resolve("d"), _ -> {}));
        FileWatch watch = files.watchDirectory(Files.createDirectory(dir.resolve("d")), _ -> {})
                .orElseThrow();
        assertTrue(watch.isWatching());
        Files.delete(dir.resolve("d"));
        until(() -> !watch.isWatching());
    }

    private FileWatch watch(WatchOptions options) throws IOException {
        Consumer<FileWatchInfo> log = change -> events.add(change.event() + " " + dir.relativize(change.path())
                + change.oldPath().map(old -> " from " + dir.relativize(old)).orElse(""));
        return files.watchDirectory(dir, log, options).orElseThrow();
    }

    private String nextOtherThan(String repeatable) throws InterruptedException {
        String event = events.take();
        while (event.equals(repeatable)) {
            event = events.take();
        }
        return event;
    }
}
