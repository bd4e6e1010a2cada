package io.entropycore.reliability;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.EntropyExecutors;
import io.entropycore.EntropyPool;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.graph.NodeHandle;
import io.entropycore.graph.WaitResult;
import io.entropycore.graph.WorkGraph;
import io.entropycore.timer.Timer;
import io.entropycore.timer.TimerService;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.lang.ref.Reference;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The misuse test's checks can fail. Here the calls are only told to the audit, and the test plays a faulty library. */
class AuditTest {
    private static final WaitResult SUCCESS = new WaitResult(true, 1, 0, 0, Map.of());

    private final ByteArrayOutputStream printed = new ByteArrayOutputStream();
    private final Verdict verdict = new Verdict(new PrintStream(printed, true, UTF_8));
    private final Audit audit = new Audit(verdict);
    private final Settlement settlement = new Settlement(audit, 0);
    private final Caller caller = Caller.current();
    private final WorkContractGroup group = audit.made(new WorkContractGroup(8), null);
    private final WorkGraph graph = audit.made(new WorkGraph(group), group);
    private final EntropyPool pool = EntropyExecutors.newPool(1);

    @AfterEach
    void close() {
        caller.call = null;
        graph.close();
        group.close();
        pool.close();
    }

    @ParameterizedTest
    @EnumSource
    void aBreachIsReported(Rule rule) throws Exception {
        Step breach = playUpToABreachOf(rule);
        assertEquals("", printed.toString(UTF_8));
        breach.take();
        assertFalse(verdict.isClean());
        assertTrue(printed.toString(UTF_8).contains("FAULT: " + rule + " in"), () -> printed.toString(UTF_8));
    }

    private interface Step {
        void take() throws Exception;
    }

    private Step playUpToABreachOf(Rule rule) {
        return switch (rule) {
            case ONCE -> {
                Job task = run(accepted("execute", group, null, task()));
                yield () -> run(task);
            }
            case NODE_ONCE -> {
                Job node = run(node());
                audit.returned(begin("reset", graph), null);
                run(node);
                yield () -> run(node);
            }
            case NO_OVERLAP -> {
                Job periodic = start(run(accepted("scheduleAtFixedRate", pool, null, task())));
                yield () -> run(periodic);
            }
            case UNWANTED -> {
                Call call = begin("execute", pool, task());
                audit.threw(call, new RejectedExecutionException());
                yield () -> run(call.jobs.getFirst());
            }
            case GROUP_RUNS_ALL -> {
                accepted("execute", group, null, task());
                yield () -> settlement.afterClosing(_ -> true);
            }
            case POOL_RUNS_ALL -> {
                accepted("execute", pool, null, task());
                audit.returned(begin("shutdownNow", pool), List.of());
                yield () -> settlement.afterClosing(_ -> true);
            }
            case TIMER_RUNS -> {
                try (var service = WorkService.builder().build();
                        var timers = TimerService.builder().workService(service).build()) {
                    Timer ended = timers.scheduleTimer(Duration.ZERO, () -> {});
                    accepted("scheduleTimer", audit.made(timers, null), ended, task());
                }
                yield settlement::whileWorkersRun;
            }
            case GRAPH_RUNS_ALL -> {
                run(node());
                yield () -> audit.returned(begin("run", graph), SUCCESS);
            }
            case LOOP_RUNS_ALL -> {
                Call loop = begin("parallelFor", group, 0, 3, task());
                run(run(loop.jobs.getFirst(), 0), 2);
                yield () -> audit.returned(loop, null);
            }
            case POOL_ORDER, GROUP_ORDER -> {
                Object receiver = rule == Rule.POOL_ORDER ? pool : group;
                Job first = accepted("execute", receiver, null, task());
                run(accepted("execute", receiver, null, task()));
                yield () -> run(first);
            }
            case PARENTS_FIRST -> {
                List<Object> parents = List.of(start(node()).handle);
                Job child = accepted("addContinuation", graph, null, parents, task());
                yield () -> run(child);
            }
            case GROUP_AWAIT -> {
                accepted("execute", group, null, task());
                audit.returned(begin("stop", group), null);
                audit.returned(begin("await", group), true);
                audit.returned(begin("resume", group), null);
                yield () -> audit.returned(begin("await", group), true);
            }
            case GRAPH_AWAIT -> {
                start(run(accepted("addYieldableNode", graph, null, task())));
                yield () -> audit.returned(begin("await", graph), SUCCESS);
            }
            case TERMINATION -> {
                start(accepted("execute", pool, null, task()));
                yield () -> audit.returned(begin("awaitTermination", pool), true);
            }
            case RESULT -> {
                Job task = start(accepted("submit", pool, new CompletableFuture<>(), task()));
                yield () -> audit.returned(begin("get", task.handle), null);
            }
            case JOIN -> {
                Call invoke = begin("invoke", group, task());
                start(invoke.jobs.getFirst(), "scope");
                yield () -> audit.returned(invoke, null);
            }
            case NO_STRANGER -> {
                Job node = node();
                Job stranger = accepted("execute", group, null, task());
                caller.call = begin("run", graph);
                run(node);
                yield () -> run(stranger);
            }
        };
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void growthIsReported(@TempDir Path folder) throws IOException, InterruptedException {
        Footprint footprint = new Footprint(verdict, 0);
        footprint.check();
        assertTrue(verdict.isClean());
        CompletableFuture<Void> end = new CompletableFuture<>();
        Path file = Files.createFile(folder.resolve("a"));
        List<FileChannel> open = new ArrayList<>();
        byte[] ballast = new byte[2 * (int) Footprint.ALLOWANCE.heapBytes()];
        try {
            for (int i = 0; i < 100; i++) {
                Thread.ofPlatform().daemon().start(end::join);
                open.add(FileChannel.open(file));
                footprint.expectCollected(open.getLast());
            }
            footprint.check();
        } finally {
            Reference.reachabilityFence(ballast);
            end.complete(null);
            for (FileChannel channel : open) {
                channel.close();
            }
        }
        String report = printed.toString(UTF_8);
        assertTrue(report.contains("growth of [heap, threads, open files, rounds in memory]"), report);
    }

    private static Runnable task() {
        return Callback.implementing(Runnable.class, null);
    }

    private Call begin(String name, Object receiver, Object... arguments) {
        Call call = new Call(name, receiver, arguments, caller);
        audit.before(call);
        return call;
    }

    private Job accepted(String name, Object receiver, Object result, Object... arguments) {
        Call call = begin(name, receiver, arguments);
        audit.returned(call, result);
        return call.jobs.getFirst();
    }

    private Job node() {
        NodeHandle handle = graph.addNode(() -> {});
        return accepted("addNode", graph, handle, task());
    }

    private Job start(Job job, Object... arguments) {
        job.start(caller, arguments);
        return job;
    }

    private Job run(Job job, Object... arguments) {
        start(job, arguments).end();
        return job;
    }
}
