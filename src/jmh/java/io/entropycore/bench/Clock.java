package io.entropycore.bench;

import io.entropycore.concurrency.WorkService;
import io.entropycore.timer.Timer;
import io.entropycore.timer.TimerService;
import io.netty.util.HashedWheelTimer;
import io.netty.util.Timeout;
import io.netty.util.TimerTask;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** One side's timers, with one thread to run them. */
interface Clock {
    String SCHEDULED_POOL = "ScheduledThreadPoolExecutor";
    String WHEEL = "HashedWheelTimer";
    Delay DISTANT = new Delay(TimeUnit.HOURS.toNanos(1));

    /** A body that every side takes as it is. */
    interface Body extends Runnable, TimerTask {
        @Override
        default void run(Timeout timeout) {
            run();
        }
    }

    /** A delay in the form that each side takes. */
    record Delay(Duration duration, long nanos) {
        Delay(long nanos) {
            this(Duration.ofNanos(nanos), nanos);
        }
    }

    Object set(Body body, Delay delay);

    /** Returns whether the timer was still pending. */
    boolean cancel(Object timer);

    void close();

    static Clock of(String side, long wheelTickMillis) {
        return switch (side) {
            case Pool.OURS -> new Ours(WorkService.builder().threads(1).build());
            case SCHEDULED_POOL -> new ScheduledPool(new ScheduledThreadPoolExecutor(1));
            case WHEEL -> new Wheel(new HashedWheelTimer(wheelTickMillis, TimeUnit.MILLISECONDS));
            default -> throw new IllegalArgumentException("unknown side " + side);
        };
    }

    record Ours(WorkService workers, TimerService timers) implements Clock {
        Ours(WorkService workers) {
            this(workers, TimerService.builder().workService(workers).build());
            workers.start();
        }

        @Override
        public Object set(Body body, Delay delay) {
            return timers.scheduleTimer(delay.duration(), body);
        }

        @Override
        public boolean cancel(Object timer) {
            return ((Timer) timer).invalidate();
        }

        @Override
        public void close() {
            timers.close();
            workers.close();
        }
    }

    record ScheduledPool(ScheduledThreadPoolExecutor pool) implements Clock {
        public ScheduledPool {
            pool.setRemoveOnCancelPolicy(true);
        }

        @Override
        public Object set(Body body, Delay delay) {
            return pool.schedule(body, delay.nanos(), TimeUnit.NANOSECONDS);
        }

        @Override
        public boolean cancel(Object timer) {
            return ((Future<?>) timer).cancel(false);
        }

        @Override
        public void close() {
            pool.close();
        }
    }

    record Wheel(HashedWheelTimer wheel) implements Clock {
        @Override
        public Object set(Body body, Delay delay) {
            return wheel.newTimeout(body, delay.nanos(), TimeUnit.NANOSECONDS);
        }

        @Override
        public boolean cancel(Object timer) {
            return ((Timeout) timer).cancel();
        }

        @Override
        public void close() {
            wheel.stop();
        }
    }
}
