package io.entropycore.bench;

import io.entropycore.graph.WorkGraph;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;

/** Builds the layers and runs them. */
public class Graph extends Layers {
    @Benchmark
    @OperationsPerInvocation(TASKS)
    public void run() throws InterruptedException {
        if (isOurs()) {
            try (WorkGraph graph = buildGraph()) {
                runGraph(graph);
            }
        } else {
            runFutures();
        }
    }
}
