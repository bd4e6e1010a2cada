package io.entropycore.reliability;

import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;

/** A thread's part in the misuse. Its state is in fields, because a method call could overflow the stack. */
final class Caller {
    static final Set<Caller> ALL = ConcurrentHashMap.newKeySet();

    private static final ThreadLocal<Caller> CURRENT = ThreadLocal.withInitial(Caller::new);

    final Thread thread = Thread.currentThread();
    SplittableRandom random = new SplittableRandom(ThreadLocalRandom.current().nextLong());
    int callbackDepth;
    long nullsGiven;
    boolean isShortOfStack;

    /** The innermost call that has reached the library. */
    Call call;

    /** What a call with a short stack returned, in case there was none left to stock it. */
    Object lastResult;

    /** The innermost call in progress, and when it began. */
    volatile Operation operation;

    volatile long since;

    private Caller() {}

    static Caller current() {
        Caller caller = CURRENT.get();
        if (caller.operation == null) {
            ALL.add(caller);
        }
        return caller;
    }

    static void forgetEnded() {
        ALL.removeIf(caller -> !caller.thread.isAlive());
    }

    boolean oneIn(int chances) {
        return random.nextInt(chances) == 0;
    }

    @SafeVarargs
    final <T> T oneOf(T... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
