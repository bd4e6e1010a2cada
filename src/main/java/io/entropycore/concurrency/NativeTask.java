package io.entropycore.concurrency;

import io.entropycore.internal.SystemLog;
import io.entropycore.internal.concurrency.NativeCall;
import java.lang.foreign.MemorySegment;
import java.util.Set;

/**
 * A C function {@code void function(void* argument)} and its argument, as a task.
 *
 * {@snippet :
 * SymbolLookup physics = SymbolLookup.libraryLookup(path, Arena.global());
 * MemorySegment world = Arena.ofAuto().allocate(WORLD);
 * group.execute(NativeTask.of(physics.findOrThrow("step"), world));
 * }
 *
 * <p>As a contract, a graph node or a timer, it is called by the core itself with no transition into or out of the JVM.
 * Anywhere else, {@link java.util.concurrent.Executor#execute(Runnable)} included, it is an ordinary {@link Runnable}
 * that makes a downcall. One task may be used any number of times.
 */
public final class NativeTask implements Runnable {
    // Hidden frames too, or a method reference would pass for whoever calls it.
    private static final StackWalker CALLERS = StackWalker.getInstance(
            Set.of(StackWalker.Option.RETAIN_CLASS_REFERENCE, StackWalker.Option.SHOW_HIDDEN_FRAMES));

    static {
        NativeCall.unwrapWith(task -> task instanceof NativeTask nativeTask ? nativeTask.call : null);
    }

    final NativeCall call;

    private NativeTask(NativeCall call) {
        this.call = call;
    }

    /**
     * Pairs a function with its argument.
     *
     * <p>This method is restricted, like those of the JDK that trust a pointer: a wrong function or argument can crash
     * the JVM or corrupt memory. The function must return normally.
     *
     * <p>Neither segment may belong to a confined or shared arena, which could be closed under a pending task. An
     * automatic arena is kept alive for as long as the function may be called. Memory that the argument only points to
     * is the caller's to keep alive.
     *
     * @param function the function's address
     * @param argument what it is passed, which may be {@link MemorySegment#NULL}
     * @return the task
     * @throws IllegalCallerException if the caller's module does not have native access enabled
     * @throws IllegalArgumentException if the function is the null pointer, or a segment is on the heap or belongs to
     *     an arena that can be closed
     */
    public static NativeTask of(MemorySegment function, MemorySegment argument) {
        requireNativeAccess();
        SystemLog.install();
        return new NativeTask(new NativeCall(function, argument));
    }

    private static void requireNativeAccess() {
        // The JDK's own frames are reflection and method handles, acting for the code below them.
        Module caller = CALLERS.walk(frames -> frames.<Class<?>>map(StackWalker.StackFrame::getDeclaringClass)
                        .filter(type -> type != NativeTask.class && type.getModule() != Object.class.getModule())
                        .findFirst())
                .map(Class::getModule)
                .orElseThrow(() -> new IllegalCallerException("NativeTask.of is restricted, and has no caller"));
        if (!caller.isNativeAccessEnabled()) {
            String name = caller.isNamed() ? caller.getName() : "ALL-UNNAMED";
            throw new IllegalCallerException("NativeTask.of is restricted, and its caller's " + caller
                    + " has no native access: run with --enable-native-access=" + name);
        }
    }

    /** Calls the function on this thread. */
    @Override
    public void run() {
        call.run();
    }

    @Override
    public String toString() {
        return "NativeTask[function=0x" + Long.toHexString(call.function().address()) + ", argument=0x"
                + Long.toHexString(call.argument().address()) + "]";
    }
}
