package io.entropycore.reliability;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.entropycore.EntropyExecutors;
import io.entropycore.EntropyPool;
import io.entropycore.application.EntropyApplication;
import io.entropycore.concurrency.NativeTask;
import io.entropycore.concurrency.Priority;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkScheduler;
import io.entropycore.concurrency.WorkService;
import io.entropycore.event.EventBus;
import io.entropycore.event.PlainEventType;
import io.entropycore.graph.NodeHandle;
import io.entropycore.graph.WorkGraph;
import io.entropycore.graph.WorkGraphEvent;
import io.entropycore.io.VirtualFileSystem;
import io.entropycore.logging.Logger;
import io.entropycore.service.EntropyService;
import io.entropycore.testing.CFunctions;
import io.entropycore.timer.Timer;
import io.entropycore.timer.TimerService;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;

/** Starts a round with parts that are connected and at work, which random calls alone would seldom achieve. */
final class Scene {
    private Scene() {}

    static void set(Round round, SplittableRandom random) throws IOException {
        Files.createDirectories(round.folder.resolve("d"));
        Files.writeString(round.folder.resolve("a"), "one\ntwo\n");
        Runnable task = Callback.implementing(Runnable.class, round);
        Audit audit = round.audit;
        WorkContractGroup group = audit.made(new WorkContractGroup(1 << random.nextInt(7)), null);
        WorkService service =
                WorkService.builder().threads(1 + random.nextInt(3)).build();
        service.addWorkContractGroup(group);
        if (random.nextInt(4) != 0) {
            service.start();
        }
        EventBus bus = new EventBus();
        bus.subscribe(WorkGraphEvent.NodeStateChanged.class, _ -> task.run());
        EntropyPool pool = EntropyExecutors.poolBuilder()
                .threads(1 + random.nextInt(2))
                .nativeThreads(random.nextInt(2))
                .build();
        WorkContractGroup poolGroup = audit.made(pool.group(Priority.values()[random.nextInt(3)]), pool);
        WorkContractGroup graphGroup = random.nextInt(3) == 0 ? poolGroup : group;
        WorkGraph graph =
                audit.made(WorkGraph.builder(graphGroup).sharedEventBus(bus).build(), graphGroup);
        NodeHandle root = graph.addContinuation(List.of(), task);
        TimerService timers =
                audit.made(TimerService.builder().workService(service).build(), null);
        VirtualFileSystem files = random.nextInt(3) == 0 ? pool.files() : new VirtualFileSystem(group);
        List<Object> parts = List.of(
                pool,
                poolGroup,
                audit.made(pool.timers(), pool),
                group,
                group.invoke(scope -> scope.fork(_ -> 1)),
                service,
                WorkService.builder().scheduler(Callback.implementing(WorkScheduler.class, round)),
                bus,
                PlainEventType.of("a", JAVA_INT),
                graph,
                root,
                graph.addContinuation(List.of(root), task),
                graph.addTask("value", () -> 1),
                graph.addAsync("late", () -> CompletableFuture.runAsync(() -> {})),
                timers,
                timers.scheduleTimer(Duration.ofMillis(1), task, true),
                auditedTimer(round, timers, Duration.ofMillis(random.nextInt(50))),
                files,
                files.createFileHandle(round.folder.resolve("a")),
                files.createFileHandle(round.folder.resolve("a")).openReadWriteStream(),
                files.watchDirectory(round.folder, _ -> task.run()),
                EntropyExecutors.newScheduledPool(1 + random.nextInt(2)),
                NativeTask.of(CFunctions.STORE_TIME, Arena.ofAuto().allocate(8, 8)));
        round.api.constants.forEach(constant -> round.stock.put(constant, random));
        parts.forEach(part -> round.stock.put(part, random));
    }

    private static Timer auditedTimer(Round round, TimerService timers, Duration delay) {
        Runnable task = Callback.implementing(Runnable.class, round);
        Call call = new Call("scheduleTimer", timers, new Object[] {delay, task}, Caller.current());
        round.audit.before(call);
        Timer timer = timers.scheduleTimer(delay, task);
        round.audit.returned(call, timer);
        return timer;
    }

    /** Closes, in any order, only what would otherwise stay for good. All else is dropped as it is. */
    static void strike(Round round, SplittableRandom random) throws Exception {
        List<AutoCloseable> lasting = round.stock.lasting();
        Collections.shuffle(lasting, random);
        Settlement settlement = new Settlement(round.audit, Settlement.PATIENCE_MILLIS);
        settlement.whileWorkersRun();
        for (AutoCloseable each : lasting) {
            if (each instanceof ExecutorService pool) {
                round.audit.ownerOf(pool).handedBack.addAll(pool.shutdownNow());
            }
            each.close();
        }
        // The other groups are dropped with their work unfinished.
        settlement.afterClosing(_ -> random.nextBoolean());
        Class<? extends EntropyService> proxy =
                Callback.implementing(EntropyService.class, round).getClass();
        List.of(proxy, EntropyService.class, WorkService.class, TimerService.class)
                .forEach(EntropyApplication.shared().getServices()::unregisterService);
        Logger.global().clearSinks();
    }
}
