package io.entropycore.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.internal.NativeWait;
import io.entropycore.testing.ChildJvm;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Writes that wait their turn: for how long, in how much memory, and how they can be called off or fail. */
class QueuedWritesTest extends FileFixture {
    private final CountDownLatch gate = new CountDownLatch(1);

    @AfterEach
    void openGate() {
        gate.countDown();
    }

    @Test
    void byDefaultAWriteOutwaitsASlowOperationAndAHeldLockFile() throws Exception {
        startWorkers();
        try (VirtualFileSystem locking =
                VirtualFileSystem.builder(group).defaultUseLockFile(true).build()) {
            holdUntil(gate, locking, "a");
            FileOperationHandle queued =
                    locking.createFileHandle(dir.resolve("a")).writeAll("x", APPEND);
            FileOperationHandle lockedOut = file("a")
                    .writeAll(
                            "x",
                            WriteOptions.builder()
                                    .append(true)
                                    .useLockFile(true)
                                    .build());
            assertFalse(queued.await(Duration.ofMillis(5300)));
            gate.countDown();
            done(queued);
            done(lockedOut);
        }
        assertEquals("copied\nxx", cat("a"));
    }

    @Test
    void aCapacityCallbackThatAWaitSetsOffDoesNotWaitForTheRoomOfThatWait() throws Exception {
        try (VirtualFileSystem bounded =
                VirtualFileSystem.builder(group).maxQueuedBytes(1).build()) {
            FileHandle file = bounded.createFileHandle(dir.resolve("a"));
            FileOperationHandle first = file.writeAll("first");
            AtomicInteger calls = new AtomicInteger();
            group.addOnCapacityAvailable(() -> {
                if (calls.incrementAndGet() == 1) {
                    file.writeAll(" second", APPEND);
                }
            });
            done(first);
        }
        assertEquals("first second", cat("a"));
    }

    @Test
    void theCallbacksOfTwoFullFileSystemsWriteThroughEachOther() throws Exception {
        startWorkers();
        put("source", "text");
        CountDownLatch bothAreCopying = new CountDownLatch(2);
        try (VirtualFileSystem one =
                        VirtualFileSystem.builder(group).maxQueuedBytes(1).build();
                VirtualFileSystem other =
                        VirtualFileSystem.builder(group).maxQueuedBytes(1).build()) {
            FileOperationHandle first = copyAndLog(one, "a", other, bothAreCopying);
            done(copyAndLog(other, "b", one, bothAreCopying));
            done(first);
        }
        assertEquals("copying", cat("a.log"));
        assertEquals("copying", cat("b.log"));
    }

    private FileOperationHandle copyAndLog(
            VirtualFileSystem copier, String name, VirtualFileSystem logger, CountDownLatch bothAreCopying) {
        CopyOptions.ProgressCallback log = (_, _) -> {
            bothAreCopying.countDown();
            NativeWait.keepingInterrupt(bothAreCopying::await);
            logger.createFileHandle(dir.resolve(name + ".log")).writeAll("copying");
            return true;
        };
        return copier.copyFile(
                dir.resolve("source"),
                dir.resolve(name),
                CopyOptions.builder().progressCallback(log).build());
    }

    @Test
    void anIssuerWaitsAtTheBoundAndKeepsItsInterrupt() throws Exception {
        startWorkers();
        AtomicInteger issued = new AtomicInteger();
        CompletableFuture<Boolean> interrupted = new CompletableFuture<>();
        try (VirtualFileSystem bounded =
                VirtualFileSystem.builder(group).maxQueuedBytes(1 << 20).build()) {
            holdUntil(gate, bounded, "a");
            FileHandle file = bounded.createFileHandle(dir.resolve("a"));
            Thread issuer = Thread.ofPlatform().start(() -> {
                for (; issued.get() < 20; issued.incrementAndGet()) {
                    file.writeAll(new byte[1 << 18], APPEND);
                }
                interrupted.complete(Thread.interrupted());
            });
            until(() -> issued.get() >= 4 && issuer.getState() == Thread.State.TIMED_WAITING);
            issuer.interrupt();
            assertFalse(issuer.join(Duration.ofMillis(20)));
            assertEquals(4, issued.get());
            gate.countDown();
            assertTrue(interrupted.get());
        }
        assertEquals("copied\n".length() + (20 << 18), Files.size(dir.resolve("a")));
    }

    @Test
    void withoutWorkersTheIssuerMakesRoomAndLineEditsCountToo() throws Exception {
        try (VirtualFileSystem bounded =
                VirtualFileSystem.builder(group).maxQueuedBytes(100_000).build()) {
            group.stop();
            WriteBatch batch = bounded.createWriteBatch(dir.resolve("a")).writeLine(0, "x".repeat(60_000));
            List<FileOperationHandle> commits =
                    IntStream.range(0, 10).mapToObj(_ -> batch.commit()).toList();
            assertEquals(
                    2,
                    commits.stream()
                            .filter(each -> each.status() == FileOpStatus.PENDING)
                            .count());
        }
    }

    @Test
    void cancellingAFutureCallsOffOnlyAnOperationThatHasNotStarted() throws Exception {
        startWorkers();
        FileOperationHandle running = holdUntil(gate, files, "a");
        List<FileOperationHandle> appends = IntStream.range(0, 4)
                .mapToObj(i -> file("a").writeAll(String.valueOf(i), APPEND))
                .toList();
        CompletableFuture<?> bystander = appends.get(2).toCompletableFuture();
        for (FileOperationHandle operation : List.of(running, appends.get(0), appends.get(2))) {
            CompletableFuture<?> future = operation.toCompletableFuture();
            assertTrue(future.cancel(true) && future.isCancelled());
        }
        assertEquals(FileOpStatus.FAILED, appends.get(0).status());
        assertTrue(assertThrows(ExecutionException.class, bystander::get)
                .getMessage()
                .contains("cancelled"));
        gate.countDown();
        done(running);
        done(appends.get(3));
        assertEquals("copied\n13", cat("a"));
    }

    @Test
    void aWriteThatWaitsForALockFileCanBeCancelled() throws Exception {
        startWorkers();
        try (VirtualFileSystem locking =
                VirtualFileSystem.builder(group).defaultUseLockFile(true).build()) {
            holdUntil(gate, locking, "a");
            FileOperationHandle write = file("a")
                    .writeAll("x", WriteOptions.builder().useLockFile(true).build());
            assertFalse(write.await(Duration.ofMillis(20)));
            write.toCompletableFuture().cancel(false);
            fails(FileError.UNKNOWN, write);
            gate.countDown();
        }
        assertEquals("copied\n", cat("a"));
    }

    @Test
    void onlyAFailedWriteThatNobodyLooksAtIsLogged() {
        try (ChildJvm.Running child =
                ChildJvm.of(Failing.class).args(dir.toString()).start()) {
            String log = child.await().assertSuccess().stderr();
            List<String> lines =
                    log.lines().filter(line -> line.contains("nobody looked")).toList();
            assertEquals(2, lines.size(), log);
            assertTrue(lines.get(0).contains("inTime") && lines.get(0).contains("folder does not exist"), log);
            assertTrue(lines.get(1).contains("atClose") && lines.get(1).contains("and 1 more"), log);
        }
    }

    static final class Failing {
        private Failing() {}

        public static void main(String[] args) throws Exception {
            Path missing = Path.of(args[0], "missing");
            var group = new WorkContractGroup(8);
            var files = new VirtualFileSystem(group);
            files.createFileHandle(missing.resolve("awaited")).writeAll("x").await();
            files.createFileHandle(missing.resolve("chained"))
                    .writeAll("x")
                    .toCompletableFuture()
                    .isDone();
            files.createFileHandle(missing.resolve("read")).readAll();
            files.createFileHandle(missing.resolve("inTime")).writeAll("x");
            group.executeAllBackgroundWork();
            for (Thread thread : Thread.getAllStackTraces().keySet()) {
                if (thread.getName().startsWith("entropy-io-")) {
                    thread.join();
                }
            }
            FileOperationHandle polled =
                    files.createFileHandle(missing.resolve("polled")).writeAll("x");
            group.executeAllBackgroundWork();
            assertEquals(FileOpStatus.FAILED, polled.status());
            files.createFileHandle(missing.resolve("atClose")).writeAll("x");
            files.createFileHandle(missing.resolve("atClose")).writeAll("x");
            files.close();
        }
    }
}
