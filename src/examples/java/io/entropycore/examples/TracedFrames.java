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

/** Runs the graph of a game's frame, whose nodes only keep a processor busy, and writes a trace of it. */
public final class TracedFrames {
    private static final int FRAMES = 50;

    private TracedFrames() {}

    /** Takes the file to write, which https://ui.perfetto.dev opens. */
    public static void main(String[] args) throws InterruptedException, IOException {
        try (var group = new WorkContractGroup(64, "frame");
                var service = WorkService.builder().threads(2).build();
                var frame = new WorkGraph(group);
                var trace = TraceRecorder.start()) {
            service.addWorkContractGroup(group);
            service.start();

            NodeHandle input = frame.addNode(busyFor(400), "input", ExecutionType.MAIN_THREAD);
            NodeHandle physics = frame.addContinuation(List.of(input), busyFor(1500), "physics");
            NodeHandle ai = frame.addContinuation(List.of(input), busyFor(600), "AI");
            NodeHandle animation = frame.addContinuation(List.of(ai), busyFor(800), "animation");
            NodeHandle audio = frame.addContinuation(List.of(physics), busyFor(500), "audio");
            NodeHandle culling = frame.addContinuation(List.of(physics, animation), busyFor(700), "culling");
            frame.addContinuation(List.of(culling, audio), busyFor(900), "draw", ExecutionType.MAIN_THREAD);

            for (int i = 0; i < FRAMES; i++) {
                for (Future<?> run = frame.execute(); !run.isDone(); service.executeMainThreadWork()) {
                    service.awaitMainThreadWork(Duration.ofMillis(10));
                }
                frame.reset();
            }
            trace.writeTo(Path.of(args[0]));
        }
    }

    private static Runnable busyFor(long microseconds) {
        return () -> {
            long start = System.nanoTime();
            while (System.nanoTime() - start < microseconds * 1000) {
                Thread.onSpinWait();
            }
        };
    }
}
