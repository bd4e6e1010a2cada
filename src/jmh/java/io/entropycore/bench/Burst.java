package io.entropycore.bench;

import java.util.concurrent.Executor;
import org.openjdk.jmh.annotations.TearDown;

/** The workloads in which one outside thread posts a round of tasks to a pool and waits for them. */
public abstract class Burst extends Workload {
    private Pool pool;
    private Round round;

    void prepare(String side, int workers, Round work) {
        pool = Pool.of(side, workers, TASKS);
        round = work;
    }

    void postAndWait() throws InterruptedException {
        postAndWait(pool.executor(), round);
    }

    static void postAndWait(Executor executor, Round round) throws InterruptedException {
        round.begin();
        for (Runnable task : round.tasks) {
            executor.execute(task);
        }
        round.await();
    }

    @TearDown
    public void finish() {
        pool.shutdown().run();
        round.verify();
    }
}
