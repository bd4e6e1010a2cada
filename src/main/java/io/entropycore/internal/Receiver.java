package io.entropycore.internal;

/** The Java end of a native {@code HostCallback}. Each part defines its own kinds and their arguments. */
@FunctionalInterface
public interface Receiver {
    /** Handles one call. Whatever it throws is reported, and native code sees {@link Upcalls#FAILED}. */
    long receive(int kind, long a, long b);
}
