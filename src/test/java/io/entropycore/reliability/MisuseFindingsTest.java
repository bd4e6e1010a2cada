package io.entropycore.reliability;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.entropycore.concurrency.ForkScope;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkScheduler;
import io.entropycore.concurrency.WorkService;
import io.entropycore.graph.ExecutionResult;
import io.entropycore.graph.WaitResult;
import io.entropycore.graph.WorkGraph;
import io.entropycore.graph.WorkGraphEvent;
import io.entropycore.io.FileSystemBackend;
import io.entropycore.io.FileWatch;
import io.entropycore.io.FileWatchInfo;
import io.entropycore.io.FolderBackend;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.io.WriteBatch;
import io.entropycore.logging.ConsoleSink;
import io.entropycore.logging.LogEntry;
import io.entropycore.logging.LogLevel;
import io.entropycore.testing.Garbage;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Faults that {@link MisuseTest} once found, or led to. */
class MisuseFindingsTest {
    @Test
    void aWatchEndsQuietlyAtAChangeAfterItsGroupHasClosed(@TempDir Path folder) throws Exception {
        List<Throwable> uncaught = new CopyOnWriteArrayList<>();
        var group = new WorkContractGroup(8);
        group.setErrorHandler((_, failure) -> uncaught.add(failure));
        var files = new VirtualFileSystem(group);
        var watch = new WeakReference<>(files.watchDirectory(folder, _ -> {}).orElseThrow());
        FileWatch held = watch.get();
        group.close();
        Files.createFile(folder.resolve("late"));
        assertFalse(held.isWatching() || held.failure().isPresent());
        held = null;
        Garbage.awaitCollected(watch); // the shared threads and the file system have let go of it
        Reference.reachabilityFence(files);
        assertEquals(List.of(), uncaught);
    }

    @Test
    void theHandlerOfASchedulersFailureMayUseTheService() {
        WorkScheduler failing = new WorkScheduler() {
            @Override
            public Selection selectNextGroup(List<WorkContractGroup> groups) {
                return Selection.SLEEP;
            }

            @Override
            public void notifyGroupsChanged(List<WorkContractGroup> groups) {
                throw new IllegalStateException(groups.size() + " groups");
            }
        };
        List<String> reported = new CopyOnWriteArrayList<>();
        try (var group = new WorkContractGroup(8);
                var service = WorkService.builder().scheduler(failing).build()) {
            service.setErrorHandler((_, failure) -> {
                reported.add(failure.getMessage());
                service.removeWorkContractGroup(group);
            });
            service.addWorkContractGroup(group);
            assertEquals(List.of("1 groups", "0 groups"), reported);
        }
    }

    @Test
    void aBackendThatACommitCallsMayWaitForAnotherUserOfTheBatch(@TempDir Path folder) throws Exception {
        var batch = new AtomicReference<WriteBatch>();
        List<Long> seenByOthers = new CopyOnWriteArrayList<>();
        InvocationHandler waitsForAnotherThread = (_, method, arguments) -> {
            if (batch.get() != null) {
                var reading = new FutureTask<>(batch.get()::pendingOperations);
                Thread.ofPlatform().start(reading);
                seenByOthers.add(reading.get(20, TimeUnit.SECONDS));
            }
            return method.invoke(new FolderBackend(folder), arguments);
        };
        Object backend = Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {FileSystemBackend.class}, waitsForAnotherThread);
        try (var group = new WorkContractGroup(8);
                var files = new VirtualFileSystem(group)) {
            files.mountBackend("mounted", (FileSystemBackend) backend);
            batch.set(files.createWriteBatch(Path.of("mounted")).appendLine("one"));
            batch.get().commit();
            assertEquals(1, seenByOthers.getFirst());
        }
    }

    @Test
    void aPosterInAFullGroupDoesNotRunAWatchThatItOnceRan(@TempDir Path folder) throws Exception {
        List<FileWatchInfo> told = new CopyOnWriteArrayList<>();
        try (var group = new WorkContractGroup(1);
                var files = new VirtualFileSystem(group)) {
            Path tree = Files.createDirectory(folder.resolve("tree"));
            Files.createFile(tree.resolve("a"));
            Path watched = Files.createDirectory(folder.resolve("watched"));
            Consumer<FileWatchInfo> usesUpItsTurn = change -> {
                told.add(change);
                assertDoesNotThrow(() -> Thread.sleep(50));
            };
            var _ = files.watchDirectory(watched, usesUpItsTurn).orElseThrow();
            Files.move(tree, watched.resolve("tree")); // two changes at once
            while (told.isEmpty()) {
                group.executeContract(group.selectForExecution());
            }
            for (int i = 0; i < 4; i++) {
                group.execute(() -> {});
            }
            assertEquals(1, told.size());
        }
    }

    @Test
    void aForkThatAWorkerJoinsCannotRestartTheService() {
        var stolen = new CompletableFuture<Boolean>();
        var stolenBack = new CompletableFuture<Boolean>();
        try (var group = new WorkContractGroup(8);
                var service = WorkService.builder().threads(1).build()) {
            service.addWorkContractGroup(group);
            service.start();
            Function<ForkScope, Object> onTheInvoker = _ -> {
                stolenBack.complete(true);
                service.stop();
                return assertThrows(IllegalStateException.class, service::start);
            };
            group.invoke(root -> {
                root.fork(onTheWorker -> {
                    stolen.complete(true);
                    onTheWorker.fork(onTheInvoker);
                    return stolenBack.join();
                });
                return stolen.join();
            });
        }
    }

    @Test
    void aGraphWhoseNodesAwaitItsOwnRunCanBeWaitedForAndCancelled() throws Exception {
        try (var group = new WorkContractGroup(16);
                var graph = new WorkGraph(group);
                var outer = new WorkGraph(group)) {
            var run = new AtomicReference<CompletableFuture<WaitResult>>();
            for (int i = 0; i < 8; i++) {
                graph.addAsync("itself", run::get);
            }
            run.set(graph.execute());
            group.executeAllBackgroundWork();
            outer.addAsync("inner", run::get);
            outer.addNode(outer::cancel); // before which run() looks for main-thread nodes in the sub-graphs
            assertEquals(ExecutionResult.CANCELLED, outer.run().outcome());
            assertEquals(ExecutionResult.CANCELLED, graph.await().outcome());
        }
    }

    /** No user code runs while the node is being refused, so this takes several tries to meet that moment. */
    @RepeatedTest(50)
    void aNodeThatAClosedGraphRefusesDoesNotRunInPlaceOfOneThatHadBegun() throws Exception {
        var runs = new AtomicInteger();
        var isOver = new AtomicBoolean();
        var refusals = new CountDownLatch(20);
        try (var group = new WorkContractGroup(8)) {
            WorkGraph graph = WorkGraph.builder(group).enableEvents().build();
            var adding = new FutureTask<>(
                    () -> {
                        while (!isOver.get()) {
                            assertThrows(IllegalStateException.class, () -> graph.addNode(runs::incrementAndGet));
                            refusals.countDown();
                        }
                    },
                    true);
            graph.getEventBus().orElseThrow().subscribe(WorkGraphEvent.NodeExecuting.class, _ -> {
                graph.close();
                Thread.ofPlatform().start(adding);
                assertDoesNotThrow(() -> refusals.await());
            });
            graph.addNode(() -> {});
            var _ = graph.execute();
            group.executeAllBackgroundWork();
            isOver.set(true);
            adding.get();
        }
        assertEquals(0, runs.get());
    }

    @Test
    void theConsoleTakesAnyTimestamp() {
        LogEntry entry = new LogEntry(Instant.MAX, 1, LogLevel.TRACE, "test", "the end of time", "", 0);
        assertDoesNotThrow(() -> new ConsoleSink().write(entry));
    }
}
