package io.entropycore.internal;

import java.lang.Thread.UncaughtExceptionHandler;
import org.jspecify.annotations.Nullable;

/** Hands what a callback threw to a settable handler, by default the current thread's uncaught-exception handler. */
public final class ErrorReporter {
    private volatile @Nullable UncaughtExceptionHandler handler;

    /** Sets the handler; null restores the default. */
    public void setHandler(@Nullable UncaughtExceptionHandler handler) {
        this.handler = handler;
    }

    /** Reports {@code failure}. If the handler throws as well, the thread's handler gets both. */
    public void report(Throwable failure) {
        UncaughtExceptionHandler current = handler;
        if (current == null) {
            reportToThread(failure);
            return;
        }
        try {
            current.uncaughtException(Thread.currentThread(), failure);
        } catch (Throwable handlerFailure) {
            reportToThread(failure);
            if (!handlerFailure.equals(failure)) {
                reportToThread(handlerFailure);
            }
        }
    }

    /** Reports to the current thread's handler and, like the JVM, ignores what that throws. */
    @SuppressWarnings("EmptyCatch")
    public static void reportToThread(Throwable failure) {
        try {
            Thread thread = Thread.currentThread();
            thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
        } catch (Throwable ignored) {
            // Nobody is left to tell.
        }
    }
}
