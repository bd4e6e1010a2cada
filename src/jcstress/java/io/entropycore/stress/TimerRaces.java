package io.entropycore.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.WorkService;
import io.entropycore.timer.Timer;
import io.entropycore.timer.TimerService;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Timers against being cancelled, and against their service closing. */
public final class TimerRaces {
    private TimerRaces() {}

    @JCStressTest
    @Outcome(id = "true, 0, 0", expect = ACCEPTABLE, desc = "Cancelled")
    @Outcome(id = "false, 1, 0", expect = ACCEPTABLE, desc = "Fired")
    @Outcome(expect = FORBIDDEN, desc = "Cancelled and fired, or neither")
    @State
    public static class CancelAgainstFire {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkService service = WorkService.builder().threads(1).build();
        private final TimerService timers = TimerService.builder()
                .workService(service)
                .workContractGroupSize(1)
                .clock(() -> 0)
                .build();
        private final Timer timer =
                timers.scheduleTimer(Duration.ZERO, runs::incrementAndGet, false, ExecutionType.MAIN_THREAD);

        @Actor
        public void cancel(LLL_Result r) {
            Steps.dawdle(2_000);
            r.r1 = timer.invalidate();
        }

        @Actor
        public void fire() {
            timers.processReadyTimers();
            service.executeMainThreadWork();
        }

        @Arbiter
        public void judge(LLL_Result r) {
            timers.processReadyTimers();
            service.executeMainThreadWork();
            r.r2 = runs.get();
            r.r3 = timers.getActiveTimerCount();
        }
    }

    @JCStressTest
    @Outcome(id = "true, 0", expect = ACCEPTABLE, desc = "Cancelled")
    @Outcome(id = "false, 1", expect = ACCEPTABLE, desc = "Fired")
    @Outcome(expect = FORBIDDEN, desc = "Cancelled and fired, or neither")
    @State
    public static class CancelAgainstFireOnAWorker {
        private static final TimerService TIMERS =
                TimerService.builder().workService(Steps.sleepyWorkers(1)).build();

        private final AtomicInteger runs = new AtomicInteger();

        @Actor
        public void setAndCancel(LL_Result r) {
            Timer timer = TIMERS.scheduleTimer(Duration.ZERO, runs::incrementAndGet);
            Steps.dawdle(40_000);
            boolean prevented = timer.invalidate();
            r.r1 = prevented;
            Steps.spinUntil(() -> prevented || runs.get() > 0);
        }

        @Arbiter
        public void judge(LL_Result r) {
            r.r2 = runs.get();
        }
    }

    @JCStressTest
    @Outcome(id = "true", expect = ACCEPTABLE, desc = "Fired")
    @Outcome(expect = FORBIDDEN, desc = "No worker watched the deadline")
    @State
    public static class DeadlineAgainstSleep {
        private static final TimerService TIMERS =
                TimerService.builder().workService(Steps.sleepyWorkers(2)).build();

        private volatile boolean fired;

        @Actor
        public void set(L_Result r) {
            Steps.dawdle(2_000);
            TIMERS.scheduleTimer(Duration.ofNanos(ThreadLocalRandom.current().nextInt(20_000)), () -> fired = true);
            r.r1 = Steps.spinUntil(() -> fired);
        }
    }

    @JCStressTest
    @Outcome(id = "refused, 0, 0", expect = ACCEPTABLE, desc = "Closed first")
    @Outcome(id = "accepted, 0, 0", expect = ACCEPTABLE, desc = "Dropped")
    @Outcome(id = "accepted, 1, 1", expect = ACCEPTABLE, desc = "Fired first")
    @Outcome(expect = FORBIDDEN, desc = "Ran after close returned")
    @State
    public static class CloseAgainstSetAndFire {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkService service = WorkService.builder().threads(1).build();
        private final TimerService timers = TimerService.builder()
                .workService(service)
                .workContractGroupSize(1)
                .clock(() -> 0)
                .build();

        @Actor
        public void setAndFire(LLL_Result r) {
            try {
                timers.scheduleTimer(Duration.ZERO, runs::incrementAndGet, false, ExecutionType.MAIN_THREAD);
                r.r1 = "accepted";
            } catch (IllegalStateException e) {
                r.r1 = "refused";
            }
            timers.processReadyTimers();
            service.executeMainThreadWork();
        }

        @Actor
        public void close(LLL_Result r) {
            Steps.dawdle(20_000);
            timers.close();
            r.r2 = runs.get();
        }

        @Arbiter
        public void judge(LLL_Result r) {
            timers.processReadyTimers();
            service.executeMainThreadWork();
            r.r3 = runs.get();
        }
    }
}
