package io.entropycore.reliability;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.EntropyExecutors;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.event.EventBus;
import io.entropycore.graph.WorkGraph;
import io.entropycore.io.CopyOptions;
import io.entropycore.io.FileHandle;
import io.entropycore.io.ListDirectoryOptions;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.logging.Logger;
import io.entropycore.testing.ChildJvm;
import io.entropycore.timer.TimerService;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.management.ManagementFactory;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.ServiceLoader;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.LongAdder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The field cases about calls from native code into Java. */
class BoundaryCasesTest {
    @TempDir
    Path folder;

    @Test
    void everyKindOfCallbackAndItsErrorHandlerMayThrow() {
        ChildJvm.of(Throwing.class).args(folder.toString()).run().assertSuccess();
    }

    @Test
    void aMillionDistinctCallbacksFitASmallCodeCache() {
        ChildJvm.of(ManyCallbacks.class)
                .flags("-XX:ReservedCodeCacheSize=32m")
                .run()
                .assertSuccess();
    }

    @Test
    void noOperationClosesASharedArena() {
        String log = ChildJvm.of(ManyOperations.class)
                .flags("-Xlog:handshake")
                .args(folder.toString(), Boolean.getBoolean("field.full") ? "100000" : "5000")
                .run()
                .assertSuccess()
                .stdout();
        // The child closes one itself, to show that the log has them.
        assertEquals(
                1,
                log.lines().filter(line -> line.contains("CloseScopedMemory")).count());
    }

    @Test
    void aTaskFindsTheApplicationsServiceProviders() throws Exception {
        Path services = Files.createDirectories(folder.resolve("META-INF/services"));
        Files.writeString(services.resolve(Plugin.class.getName()), Plugin.class.getName());
        try (var loader = new URLClassLoader(
                new URL[] {folder.toUri().toURL()}, getClass().getClassLoader())) {
            var building = new FutureTask<>(() -> EntropyExecutors.newPool(1));
            Thread creator = new Thread(building);
            creator.setContextClassLoader(loader);
            creator.start();
            Callable<Long> countPlugins =
                    () -> ServiceLoader.load(Plugin.class).stream().count();
            try (ExecutorService pool = building.get()) {
                assertEquals(0, countPlugins.call());
                assertEquals(1, pool.submit(countPlugins).get());
            }
        }
    }

    public static final class Plugin {}

    private static WorkService serve(WorkService.Builder builder, WorkContractGroup group) {
        WorkService service = builder.build();
        service.addWorkContractGroup(group);
        service.start();
        return service;
    }

    static final class Throwing {
        private final Semaphore reports = new Semaphore(0);
        private final WorkContractGroup group = new WorkContractGroup(8);
        private final WorkService service = serve(WorkService.builder().threads(1), group);
        private final Throwable failure;

        private Throwing(Throwable failure) {
            this.failure = failure;
        }

        public static void main(String[] args) throws Exception {
            for (Throwable failure :
                    List.of(new IOException("checked"), new IllegalStateException(), new LinkageError())) {
                Throwing each = new Throwing(failure);
                Thread.setDefaultUncaughtExceptionHandler(each::noteAndThrow);
                each.group.setErrorHandler(each::throwAnother);
                each.failTasks();
                each.failHooks();
                each.failFileCallbacks(Files.createTempDirectory(Path.of(args[0]), "files"));
            }
        }

        private void failTasks() throws InterruptedException {
            expectReport(() -> group.execute(this::fail));
            expectReport(() -> {
                group.mainThreadExecutor().execute(this::fail);
                group.executeAllMainThreadWork();
            });
            try (var timers = TimerService.builder().workService(service).build();
                    var pool = EntropyExecutors.poolBuilder()
                            .errorHandler(this::throwAnother)
                            .build();
                    var graph = new WorkGraph(group)) {
                timers.setErrorHandler(this::throwAnother);
                expectReport(() -> timers.scheduleTimer(Duration.ZERO, this::fail));
                expectReport(() -> pool.execute(this::fail));
                var node = graph.addNode(this::fail);
                graph.addNode(() -> {});
                graph.setNodeCompleteCallback(_ -> fail());
                expectReport(graph::execute);
                assertSame(failure, graph.await().failures().get(node));
            }
        }

        private void failHooks() throws InterruptedException {
            try (var bus = new EventBus();
                    var unserved = new WorkContractGroup(8)) {
                bus.setErrorHandler(this::throwAnother);
                bus.subscribe(String.class, _ -> fail());
                expectReport(() -> bus.publish("event"));
                Logger logger = new Logger("failing");
                logger.addSink(_ -> fail());
                expectReport(() -> logger.info("any", "entry"));
                unserved.setErrorHandler(this::throwAnother);
                unserved.setConcurrencyProvider(_ -> fail());
                expectReport(() -> unserved.execute(() -> {}));
                unserved.addOnCapacityAvailable(this::fail);
                expectReport(unserved::executeAllBackgroundWork);
                unserved.setTimedDeferralCallback(this::fail);
                expectReport(unserved::checkTimedDeferrals);
                try (var scheduled = serve(WorkService.builder().threads(1).scheduler(_ -> fail()), unserved)) {
                    scheduled.setErrorHandler(this::throwAnother);
                    unserved.setTimedDeferralCallback(null);
                    expectReport(() -> scheduled.notifyWorkAvailable(unserved));
                }
            }
        }

        private void failFileCallbacks(Path folder) throws Exception {
            try (var files = new VirtualFileSystem(group)) {
                Path file = folder.resolve("file");
                try (var _ = files.watchDirectory(folder, _ -> fail()).orElseThrow()) {
                    expectReport(
                            () -> files.createFileHandle(file).writeAll("text").bytesWritten());
                }
                var progress = CopyOptions.builder().progressCallback((_, _) -> fail());
                var filter = ListDirectoryOptions.builder().filter(_ -> fail());
                for (var operation : List.of(
                        files.copyFile(file, folder.resolve("copy"), progress.build()),
                        files.createDirectoryHandle(folder).list(filter.build()))) {
                    Throwable exception = operation.errorInfo().orElseThrow().exception();
                    assertTrue(exception == failure || exception.getCause() == failure);
                }
            }
        }

        private void expectReport(Runnable provoke) throws InterruptedException {
            reports.drainPermits();
            provoke.run();
            reports.acquire();
            CompletableFuture.runAsync(() -> {}, group).join();
        }

        private void noteAndThrow(Thread thread, Throwable reported) {
            if (reported == failure) {
                reports.release();
            } else if (!(reported instanceof HandlerFailure)) {
                reported.printStackTrace(System.out);
                Runtime.getRuntime().halt(1);
            }
            throwAnother(thread, reported);
        }

        private void throwAnother(Thread thread, Throwable reported) {
            throw new HandlerFailure(thread + " could not handle " + reported);
        }

        @SuppressWarnings("TypeParameterUnusedInFormals") // It never returns, so it suits any callback.
        private <T> T fail() {
            return sneakilyThrow(failure);
        }

        @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
        private static <T, E extends Throwable> T sneakilyThrow(Throwable thrown) throws E {
            throw (E) thrown;
        }

        private static final class HandlerFailure extends Error {
            private static final long serialVersionUID = 1;

            HandlerFailure(String message) {
                super(message);
            }
        }
    }

    static final class ManyCallbacks {
        private static final int EACH = 250_000;

        private ManyCallbacks() {}

        @SuppressWarnings("UnnecessaryMethodReference") // Each one makes a distinct callback.
        public static void main(String[] args) throws InterruptedException {
            var group = new WorkContractGroup(1024);
            var timers = TimerService.builder()
                    .workService(serve(WorkService.builder(), group))
                    .build();
            var bus = new EventBus();
            var graph = new WorkGraph(group);
            var pending = new CountDownLatch(4 * EACH);
            var sum = new LongAdder();
            for (int i = 0; i < EACH; i++) {
                int number = i;
                Runnable task = () -> {
                    sum.add(number);
                    pending.countDown();
                };
                group.execute(task::run);
                timers.scheduleTimer(Duration.ZERO, task::run);
                graph.addNode(task::run);
                try (var _ = bus.subscribe(String.class, _ -> task.run())) {
                    bus.publish("event");
                }
            }
            graph.execute();
            pending.await();
            assertEquals(2L * EACH * (EACH - 1), sum.sum());
            long used = ManagementFactory.getMemoryPoolMXBeans().stream()
                    .filter(pool -> pool.getName().startsWith("Code"))
                    .mapToLong(pool -> pool.getPeakUsage().getUsed())
                    .sum();
            assertTrue(used > 0 && used < 16 << 20, "the code cache took " + used);
        }
    }

    static final class ManyOperations {
        private ManyOperations() {}

        public static void main(String[] args) throws Exception {
            var group = new WorkContractGroup(1024);
            var timers = TimerService.builder()
                    .workService(serve(WorkService.builder(), group))
                    .build();
            FileHandle file =
                    new VirtualFileSystem(group).createFileHandle(Files.writeString(Path.of(args[0], "a"), "text"));
            int count = Integer.parseInt(args[1]);
            var pending = new CountDownLatch(3 * count);
            for (int i = 0; i < count; i++) {
                group.execute(pending::countDown);
                timers.scheduleTimer(Duration.ZERO, pending::countDown);
                file.readAll().toCompletableFuture().thenRun(pending::countDown);
            }
            pending.await();
            Arena.ofShared().close();
        }
    }
}
