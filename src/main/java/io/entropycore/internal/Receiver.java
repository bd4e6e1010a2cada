package io.entropycore.internal;

/** The Java end of a native {@code HostCallback}. Each part defines its own kinds and their arguments. */
@FunctionalInterface
public interface Receiver {
    /** Handles one call. Whatever it throws goes to {@link #report}, and native code sees {@link Upcalls#FAILED}. */
    long receive(int kind, long a, long b);

    /** Takes what {@link #receive} threw. */
    default void report(Throwable thrown) {
        ErrorReporter.reportToThread(thrown);
    }
}
