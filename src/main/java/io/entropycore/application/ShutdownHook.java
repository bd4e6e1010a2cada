package io.entropycore.application;

import io.entropycore.internal.NativeWait;
import io.entropycore.internal.bindings.host_application_h;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Until it is closed, makes the JVM's shutdown terminate the creating thread's run and wait for it. */
final class ShutdownHook implements AutoCloseable {
    private final Thread loopThread = Thread.currentThread();
    private final CountDownLatch closed = new CountDownLatch(1);
    private final Thread hook;

    ShutdownHook(Duration deadline) {
        hook = Thread.ofPlatform().name("entropy-shutdown").unstarted(() -> terminateWithin(deadline));
        Runtime.getRuntime().addShutdownHook(hook);
    }

    @Override
    @SuppressWarnings("EmptyCatch")
    public void close() {
        closed.countDown();
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException shuttingDown) {
            // The hook has started, and was just let go.
        }
    }

    private void terminateWithin(Duration deadline) {
        host_application_h.entropy_loop_terminate(0);
        try {
            if (!loopThreadIsExiting()) {
                var _ = closed.await(NativeWait.nanos(deadline), TimeUnit.NANOSECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** A thread that called exit never returns to its loop, so waiting for it would only use up the deadline. */
    private boolean loopThreadIsExiting() {
        return Arrays.stream(loopThread.getStackTrace())
                .anyMatch(frame -> frame.getClassName().equals(Runtime.class.getName())
                        && frame.getMethodName().equals("exit"));
    }
}
