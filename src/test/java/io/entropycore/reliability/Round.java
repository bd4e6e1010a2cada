package io.entropycore.reliability;

import io.entropycore.concurrency.Fork;
import io.entropycore.concurrency.ForkScope;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkContractHandle;
import io.entropycore.graph.WorkGraph;
import java.lang.reflect.Type;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;

/** A short stretch of random calls on fresh objects. Each round favours a few parts, so that calls meet. */
final class Round {
    /** Once every member has been called, only the classes that this matches are favoured. */
    static final String FOCUS = System.getProperty("misuse.focus", "");

    private static final int LONGEST_BURST = 16;

    final PublicApi api;
    final Stock stock;
    final Verdict verdict;
    final Audit audit;
    final Path folder;

    private final List<Operation> favourites = new ArrayList<>();
    private final List<Operation> neverReturned;
    private final int callsPerShortStack; // 0 for never
    // Two callbacks that each await the other's end are the user's own deadlock, so only one may await at a time.
    private final AtomicReference<Caller> awaitingCallback = new AtomicReference<>();
    private volatile boolean over;

    Round(PublicApi api, Verdict verdict, Path folder, SplittableRandom random) {
        this.api = api;
        this.verdict = verdict;
        this.folder = folder;
        audit = new Audit(verdict);
        stock = new Stock(api.types);
        neverReturned =
                api.operations.stream().filter(each -> !each.hasReturned).toList();
        boolean exhaustsStacks = neverReturned.size() < api.operations.size() / 20 && random.nextBoolean();
        callsPerShortStack = !exhaustsStacks ? 0 : FOCUS.isEmpty() ? 20 : 5;
        Set<String> parts = random.ints(2, 0, api.operations.size())
                .mapToObj(index -> api.operations.get(index).owner.getPackageName())
                .collect(Collectors.toSet());
        for (Operation operation : api.operations) {
            String part = operation.owner.getPackageName();
            boolean isFavoured = (FOCUS.isEmpty() || !neverReturned.isEmpty())
                    ? (parts.contains(part) || (isAudited(part) && random.nextInt(4) == 0))
                    : operation.owner.getName().matches(FOCUS);
            for (int i = isFavoured ? random.nextInt(2 * operation.weight() + 1) : 0; i > 0; i--) {
                favourites.add(operation);
            }
        }
    }

    private static boolean isAudited(String part) {
        return Set.of("io.entropycore", "io.entropycore.concurrency", "io.entropycore.timer")
                .contains(part);
    }

    boolean isOver() {
        return over;
    }

    /** No call starts after this. */
    void end() {
        over = true;
    }

    void callUntilOver(long seed) {
        Caller caller = Caller.current();
        caller.random = new SplittableRandom(seed);
        while (!over) {
            if (callsPerShortStack != 0 && caller.oneIn(callsPerShortStack)) {
                caller.isShortOfStack = true;
                callNearTheEndOfTheStack(caller, caller.random.nextInt(1 << caller.random.nextInt(4, 12)));
                caller.isShortOfStack = false;
                stock.keepIfLasting(caller.lastResult);
                caller.lastResult = null;
            } else {
                callAnything(caller);
            }
            // Now and then the next call meets the interrupt.
            if (!caller.oneIn(10)) {
                Thread.interrupted();
            }
        }
    }

    /** Overflows the stack and calls a number of frames above that. Returns how many are left to climb. */
    @SuppressWarnings("InfiniteRecursion") // That is its purpose.
    private int callNearTheEndOfTheStack(Caller caller, int framesAbove) {
        try {
            int left = callNearTheEndOfTheStack(caller, framesAbove);
            if (left == 0) {
                caller.callbackDepth = 0;
                callAnything(caller);
            }
            return left - 1;
        } catch (StackOverflowError | InternalError | BootstrapMethodError overflow) {
            return framesAbove;
        }
    }

    void callAnything(Caller caller) {
        List<Operation> choices = caller.oneIn(8) ? neverReturned : favourites;
        if (choices.isEmpty() || caller.oneIn(8)) {
            choices = api.operations;
        }
        Operation operation = choices.get(caller.random.nextInt(choices.size()));
        if (caller.isShortOfStack && !operation.hasReturned) {
            return; // the JVM remembers a call site that it failed to link, such as that of a record's toString
        }
        Object receiver = operation.needsReceiver() ? receiverOf(operation, new Values(this, caller), caller) : null;
        int times = operation.posts() && caller.callbackDepth == 0 && caller.oneIn(4) ? LONGEST_BURST : 1;
        Object result = null;
        for (int left = caller.random.nextInt(times); left >= 0 && receiver != Values.MISSING; left--) {
            result = call(operation, receiver, caller);
        }
        if (!caller.isShortOfStack && caller.oneIn(4)) {
            followUp(operation, receiver, result, caller);
        }
    }

    /** Waits for work that was just given, which is when a wait can be early. */
    private void followUp(Operation operation, Object receiver, Object result, Caller caller) {
        if (result instanceof Future) {
            call(api.anyOperation(Future.class, "get", caller), result, caller);
        } else if (result instanceof WorkContractHandle && operation.name.equals("createContract")) {
            call(api.anyOperation(WorkContractHandle.class, "schedule", caller), result, caller);
        } else if (receiver instanceof WorkContractGroup && operation.posts()) {
            call(api.anyOperation(WorkContractGroup.class, "await", caller), receiver, caller);
        } else if (receiver instanceof WorkGraph && operation.name.startsWith("add")) {
            call(api.anyOperation(WorkGraph.class, caller.oneOf("run", "run", "await"), caller), receiver, caller);
        }
    }

    /** A scope works only for its own body, which would seldom pick it from the stock. */
    void forkAndJoin(ForkScope scope, Job body, Caller caller) {
        // A body awaits its forks at its end. The invoker is known to wait, but a thief has to say so, and join all.
        if (body == null || ((Call) body.owner.subject).thread.equals(caller.thread)) {
            forkAndJoinSome(scope, caller, 2);
        } else if (awaitingCallback.get() == caller) {
            forkAndJoinSome(scope, caller, 1);
        } else if (awaitingCallback.compareAndSet(null, caller)) {
            try {
                forkAndJoinSome(scope, caller, 1);
            } finally {
                awaitingCallback.set(null);
            }
        }
    }

    private void forkAndJoinSome(ForkScope scope, Caller caller, int joinsOneIn) {
        List<Object> forks = new ArrayList<>();
        for (int left = caller.random.nextInt(3); left > 0; left--) {
            forks.add(call(api.anyOperation(ForkScope.class, "fork", caller), scope, caller));
        }
        for (Object fork : forks) {
            if (fork != null && caller.oneIn(joinsOneIn)) {
                call(api.anyOperation(Fork.class, "join", caller), fork, caller);
            }
        }
    }

    /** Returns null if the call was not made or threw. */
    private Object call(Operation operation, Object receiver, Caller caller) {
        if (caller.callbackDepth == 0 || !operation.awaitsCallbacks() || awaitingCallback.get() == caller) {
            return announceAndCall(operation, receiver, caller);
        }
        if (!awaitingCallback.compareAndSet(null, caller)) {
            return null;
        }
        try {
            return announceAndCall(operation, receiver, caller);
        } finally {
            awaitingCallback.set(null);
        }
    }

    private Object announceAndCall(Operation operation, Object receiver, Caller caller) {
        Operation outer = caller.operation;
        Call outerCall = caller.call;
        caller.since = System.nanoTime();
        caller.operation = operation;
        try {
            // Read after the call was announced: whoever ends the round either sees it or prevents it.
            return over ? null : invoke(operation, receiver, caller);
        } finally {
            caller.call = outerCall;
            caller.operation = outer;
        }
    }

    private Object invoke(Operation operation, Object receiver, Caller caller) {
        long nullsBefore = caller.nullsGiven;
        Values values = new Values(this, caller);
        Type[] types = operation.target.getGenericParameterTypes();
        Object[] arguments = new Object[types.length];
        Arrays.setAll(arguments, i -> values.orNull(types[i]));
        if (Arrays.stream(arguments).anyMatch(each -> each == Values.MISSING)) {
            return null;
        }
        boolean gaveNull = caller.nullsGiven != nullsBefore;
        verdict.calls.increment();
        Call call = new Call(operation.name, receiver, arguments, caller);
        audit.before(call);
        caller.call = call;
        Object result;
        try {
            result = operation.invoke(receiver, arguments);
        } catch (Throwable thrown) {
            verdict.judgeThrown(operation, thrown, caller.nullsGiven != nullsBefore, caller);
            audit.threw(call, thrown);
            return null;
        }
        caller.lastResult = caller.isShortOfStack ? result : null;
        audit.returned(call, result);
        operation.hasReturned = true;
        // A record that was made of nulls would pass them on to a later call.
        if (!gaveNull || !(result instanceof Record)) {
            stock.put(result, caller.random);
        }
        return result;
    }

    private Object receiverOf(Operation operation, Values values, Caller caller) {
        Object stocked = stock.pick(operation.owner, caller.random);
        boolean isOurs = operation.owner.getName().startsWith("io.entropycore.");
        return isOurs ? values.of(operation.owner) : stocked != null ? stocked : Values.MISSING;
    }
}
