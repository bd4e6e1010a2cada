package io.entropycore.internal.application;

import io.entropycore.internal.NativeWait;
import io.entropycore.internal.concurrency.ExitWatch;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Until it is closed, makes the JVM's shutdown terminate the creating thread's run and wait for it. If that thread can
 * never end the run, because it has called exit or waits for a task that has, another does.
 */
public final class ShutdownHook implements AutoCloseable {
    private static final long LOOK_INTERVAL_NANOS = 10_000_000;
    private static final int LOOKS_AT_A_WAITING_LOOP = 25;

    private final Thread loopThread = Thread.currentThread();
    private final CountDownLatch closed = new CountDownLatch(1);
    private final Runnable shutDown;
    private final Thread hook;
    private volatile Thread ending = loopThread; // written by the hook

    public ShutdownHook(Duration deadline, Runnable shutDown) {
        this.shutDown = shutDown;
        hook = Thread.ofPlatform().name("entropy-shutdown").unstarted(() -> terminateWithin(deadline));
        Runtime.getRuntime().addShutdownHook(hook);
    }

    @Override
    @SuppressWarnings("EmptyCatch")
    public void close() {
        finish();
        if (closed.getCount() != 0) {
            NativeWait.keepingInterrupt(closed::await);
        }
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException shuttingDown) {
            // The hook has started, and was just let go.
        }
    }

    private void terminateWithin(Duration deadline) {
        LoopCalls.terminate(0);
        long start = System.nanoTime();
        int waitingLooks = 0;
        try {
            for (long left = NativeWait.nanos(deadline); left > 0; ) {
                if (ExitWatch.isExiting(ending) || waitingLooks >= LOOKS_AT_A_WAITING_LOOP) {
                    ending = Thread.ofPlatform().name("entropy-stop").daemon().unstarted(this::takeOver);
                    ending.start();
                }
                if (closed.await(Math.min(left, LOOK_INTERVAL_NANOS), TimeUnit.NANOSECONDS)) {
                    return;
                }
                waitingLooks = ending.equals(loopThread) && mayWaitForAnExitedTask() ? waitingLooks + 1 : 0;
                left = NativeWait.nanos(deadline) - (System.nanoTime() - start);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    // A wait with a timeout ends by itself.
    private boolean mayWaitForAnExitedTask() {
        Thread.State state = loopThread.getState();
        return ExitWatch.hasWrittenOffWork() && (state == Thread.State.WAITING || state == Thread.State.BLOCKED);
    }

    private void takeOver() {
        shutDown.run();
        finish();
    }

    private void finish() {
        if (ending.equals(Thread.currentThread())) {
            closed.countDown();
        }
    }
}
