package io.entropycore.reliability;

import java.io.IOException;
import java.io.PrintStream;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;

/** Tells documented exceptions from faults, counts the checks of results, and prints each kind of fault once. */
final class Verdict {
    final LongAdder calls = new LongAdder();
    final LongAdder refusals = new LongAdder();
    final Map<Rule, LongAdder> checks = new EnumMap<>(Rule.class);

    private final PrintStream out;
    private final Set<String> faults = ConcurrentHashMap.newKeySet();

    Verdict(PrintStream out) {
        this.out = out;
        for (Rule rule : Rule.values()) {
            checks.put(rule, new LongAdder());
        }
    }

    void check(Rule rule, boolean holds, Call call, Object about) {
        checks.get(rule).increment();
        if (!holds) {
            fault(rule + " in " + call, new AssertionError("it is not so that " + rule.text + ": " + about));
        }
    }

    List<Rule> neverChecked() {
        return checks.keySet().stream()
                .filter(rule -> checks.get(rule).sum() == 0)
                .toList();
    }

    boolean isClean() {
        return faults.isEmpty();
    }

    void judgeThrown(Operation operation, Throwable thrown, boolean nullWasGiven, Caller caller) {
        refusals.increment();
        boolean isDocumented = isInjected(thrown)
                || (thrown instanceof NullPointerException && nullWasGiven)
                || (caller.isShortOfStack && isOverflow(thrown))
                || operation.mayThrow(thrown);
        if (!isDocumented) {
            fault(operation + " threw", thrown);
        }
    }

    /** Judges what reached an error handler, which should be the failure of a callback and not of the library. */
    void judgeReported(Throwable reported) {
        boolean isExpected = isInjected(reported)
                || isOverflow(reported)
                || reported instanceof IOException // of a watch
                || String.valueOf(reported.getMessage())
                        .matches(
                                "(?s).*(returned null|bus is closed|were nested|thread factory must give|belongs to pool).*");
        if (!isExpected) {
            fault("an error handler got", reported);
        }
    }

    void fault(String what, Throwable thrown) {
        if (faults.add(
                what + thrown.getClass() + Arrays.stream(thrown.getStackTrace()).findFirst())) {
            out.println("FAULT: " + what);
            thrown.printStackTrace(out);
        }
    }

    private static boolean isInjected(Throwable thrown) {
        return thrown instanceof Callback.Injected || thrown instanceof Callback.InjectedError;
    }

    // The JDK wraps one that strikes while it links a lambda or a method handle.
    private static boolean isOverflow(Throwable thrown) {
        return thrown != null && (thrown instanceof StackOverflowError || isOverflow(thrown.getCause()));
    }
}
