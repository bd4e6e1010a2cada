package io.entropycore.examples;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import io.entropycore.graph.NodeHandle;
import io.entropycore.graph.WorkGraph;
import io.entropycore.monitor.TraceRecorder;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;

/** Runs the graph of a game's frame, whose nodes only sleep, and writes a trace of it. */
public final class TracedFrames {
    private static final int FRAMES = 20;

    private TracedFrames() {}

    /** Takes the file to write, which https://ui.perfetto.dev opens. */
    public static void main(String[] args) throws InterruptedException, IOException {
        try (var group = new WorkContractGroup(64, "frame");
                var service = WorkService.builder().threads(2).build();
                var frame = new WorkGraph(group);
                var trace = TraceRecorder.start()) {
            service.addWorkContractGroup(group);
            service.start();

            NodeHandle input = frame.addNode(taking(3), "input", ExecutionType.MAIN_THREAD);
            NodeHandle physics = frame.addContinuation(List.of(input), taking(10), "physics");
            NodeHandle ai = frame.addContinuation(List.of(input), taking(4), "AI");
            NodeHandle animation = frame.addContinuation(List.of(ai), taking(6), "animation");
            NodeHandle audio = frame.addContinuation(List.of(physics), taking(4), "audio");
            NodeHandle culling = frame.addContinuation(List.of(physics, animation), taking(5), "culling");
            frame.addContinuation(List.of(culling, audio), taking(5), "draw", ExecutionType.MAIN_THREAD);

            for (int i = 0; i < FRAMES; i++) {
                for (Future<?> run = frame.execute(); !run.isDone(); service.executeMainThreadWork()) {
                    service.awaitMainThreadWork(Duration.ofMillis(10));
                }
                frame.reset();
            }
            trace.writeTo(Path.of(args[0]));
        }
    }

    private static Runnable taking(long milliseconds) {
        return () -> LockSupport.parkNanos(milliseconds * 1_000_000);
    }
}
