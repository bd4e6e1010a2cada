package io.entropycore.internal.loader;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;

/**
 * The one signature through which most functions are called, since the JDK takes milliseconds to link each new one.
 *
 * <p>It suits any function of up to four integers and pointers that returns one or nothing. Every 64-bit calling
 * convention gives each such argument a register of its own. So spare arguments go unread, and a 32-bit value is
 * the low half of its word.
 */
final class WordCall {
    static final FunctionDescriptor DESCRIPTOR =
            FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG);

    private WordCall() {}

    /** Returns a handle that takes the function and four words. The linker keeps it, so only the first call is slow. */
    @SuppressWarnings("restricted")
    static MethodHandle link(Linker.Option... options) {
        return Linker.nativeLinker().downcallHandle(DESCRIPTOR, options);
    }

    /** For the catch block around {@code invokeExact}, which declares more than a downcall can throw. */
    static RuntimeException unchecked(Throwable thrown) {
        if (thrown instanceof Error error) {
            throw error;
        }
        return (RuntimeException) thrown;
    }
}
