package io.entropycore.reliability;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.io.FileWatch;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.logging.ConsoleSink;
import io.entropycore.logging.LogEntry;
import io.entropycore.logging.LogLevel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Faults that {@link MisuseTest} once found, each without the luck. */
class MisuseFindingsTest {
    @Test
    void aWatchEndsQuietlyAtAChangeAfterItsGroupHasClosed(@TempDir Path folder) throws Exception {
        List<Throwable> uncaught = new CopyOnWriteArrayList<>();
        ThreadGroup threads = new ThreadGroup("watching") {
            @Override
            public void uncaughtException(Thread thread, Throwable failure) {
                uncaught.add(failure);
            }
        };
        var group = new WorkContractGroup(8);
        var watching = new FutureTask<>(() -> new VirtualFileSystem(group).watchDirectory(folder, _ -> {}));
        Thread.ofPlatform().group(threads).start(watching).join();
        FileWatch watch = watching.get().orElseThrow();
        Thread watcher = Thread.getAllStackTraces().keySet().stream()
                .filter(thread ->
                        thread.getThreadGroup() == threads && thread.getName().equals("entropy-watch"))
                .findFirst()
                .orElseThrow();
        while (watcher.getState() == Thread.State.RUNNABLE) {
            Thread.sleep(1);
        }
        group.close();
        Files.createFile(folder.resolve("late"));
        watcher.join();
        assertFalse(watch.isWatching());
        assertEquals(List.of(), uncaught);
    }

    @Test
    void theConsoleTakesAnyTimestamp() {
        LogEntry entry = new LogEntry(Instant.MAX, 1, LogLevel.TRACE, "test", "the end of time", "", 0);
        assertDoesNotThrow(() -> new ConsoleSink().write(entry));
    }
}
