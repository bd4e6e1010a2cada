package io.entropycore.bench;

import io.entropycore.concurrency.WorkContractGroup;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;

/** Posts 1,024 tasks, then runs them on the same thread. */
public class Pump extends Workload {
    @Param({Pool.OURS, "ConcurrentLinkedQueue"})
    public String side;

    private final Round round = new Round(TASKS);
    private Executor post;
    private Runnable drain;

    @Setup
    public void start() {
        if (side.equals(Pool.OURS)) {
            WorkContractGroup group = new WorkContractGroup(TASKS);
            post = group;
            drain = group::executeAllBackgroundWork;
        } else {
            Queue<Runnable> queue = new ConcurrentLinkedQueue<>();
            post = queue::add;
            drain = () -> {
                for (Runnable task = queue.poll(); task != null; task = queue.poll()) {
                    task.run();
                }
            };
        }
    }

    @Benchmark
    @OperationsPerInvocation(TASKS)
    public void run() throws InterruptedException {
        round.begin();
        for (Runnable task : round.tasks) {
            post.execute(task);
        }
        drain.run();
        round.await();
    }

    @TearDown
    public void finish() {
        round.verify();
    }
}
