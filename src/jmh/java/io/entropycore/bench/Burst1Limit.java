package io.entropycore.bench;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** {@link Burst1} beside a Disruptor that never sleeps, which shows what the hardware allows. */
public class Burst1Limit extends Burst {
    @Param({Pool.OURS, Pool.DISRUPTOR_YIELDING})
    public String side;

    @Setup
    public void start() {
        prepare(side, 1, new Round(TASKS));
    }

    @Benchmark
    @OperationsPerInvocation(TASKS)
    public void run() throws InterruptedException {
        postAndWait();
    }
}
