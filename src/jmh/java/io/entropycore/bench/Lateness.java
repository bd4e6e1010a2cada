package io.entropycore.bench;

import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The median lateness of a 1 ms timer on an idle pool. */
public class Lateness extends Workload {
    private static final Clock.Delay DELAY = new Clock.Delay(1_000_000);

    @Param({Pool.OURS, Clock.SCHEDULED_POOL, Clock.WHEEL})
    public String side;

    private Clock clock;

    /** One iteration's samples. */
    @State(Scope.Thread)
    @AuxCounters(AuxCounters.Type.EVENTS)
    public static class Samples {
        private final long[] nanos = new long[1 << 16];
        private int count;

        @Setup(Level.Iteration)
        public void clear() {
            count = 0;
        }

        /** What {@link Row} reports in place of the time per call. */
        public long ownScore() {
            Arrays.sort(nanos, 0, count);
            return nanos[count / 2];
        }
    }

    @Setup
    public void start() {
        clock = Clock.of(side, 1);
    }

    @Benchmark
    public void run(Samples samples) throws InterruptedException {
        CountDownLatch fired = new CountDownLatch(1);
        long[] firedAt = {0};
        Clock.Body body = () -> {
            firedAt[0] = System.nanoTime();
            fired.countDown();
        };
        long due = System.nanoTime() + DELAY.nanos();
        clock.set(body, DELAY);
        if (!fired.await(1, TimeUnit.MINUTES) || firedAt[0] - due < 0) {
            throw new IllegalStateException("the timer fired early or never");
        }
        samples.nanos[samples.count++] = firedAt[0] - due;
    }

    @TearDown
    public void finish() {
        clock.close();
    }
}
