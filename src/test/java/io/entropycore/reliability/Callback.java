package io.entropycore.reliability;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.entropycore.concurrency.ForkScope;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkScheduler;
import io.entropycore.graph.WorkResult;
import io.entropycore.io.FileSystemBackend;
import io.entropycore.io.FolderBackend;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Any interface that users implement. It makes random calls of its own, and then throws or returns anything. */
final class Callback implements InvocationHandler {
    static final int MAX_DEPTH = 3;

    /** These run under a lock, and the manual forbids them to call the library. */
    private static final Set<String> UNDER_A_LOCK = Set.of("newThread", "notifyGroupsChanged", "sync");

    /** What a callback throws. */
    static final class Injected extends RuntimeException {
        private static final long serialVersionUID = 1;

        Injected() {
            super("injected", null, false, false);
        }
    }

    /** The same, for code that treats errors differently. */
    static final class InjectedError extends Error {
        private static final long serialVersionUID = 1;

        InjectedError() {
            super("injected", null, false, false);
        }
    }

    /** Set if it was given to the library as work. */
    volatile Job job;

    private final Round round;

    private Callback(Round round) {
        this.round = round;
    }

    static <T> T implementing(Class<T> type, Round round) {
        return type.cast(
                Proxy.newProxyInstance(Callback.class.getClassLoader(), new Class<?>[] {type}, new Callback(round)));
    }

    /** Returns null for anything but a callback. */
    static Callback behind(Object value) {
        return value instanceof Proxy && Proxy.getInvocationHandler(value) instanceof Callback found ? found : null;
    }

    @Override
    public Object invoke(Object proxy, Method method, Object[] given) throws Throwable {
        Object[] arguments = given == null ? new Object[0] : given;
        if (method.getDeclaringClass() == Object.class) {
            return method.getName().equals("equals") ? proxy == arguments[0] : method.invoke(this);
        }
        Caller caller = Caller.current();
        if (job == null || method.isDefault()) {
            return act(proxy, method, arguments, caller);
        }
        try {
            job.start(caller, arguments);
            return act(proxy, method, arguments, caller);
        } finally {
            job.end();
        }
    }

    private Object act(Object proxy, Method method, Object[] arguments, Caller caller) throws Throwable {
        if (proxy instanceof Thread.UncaughtExceptionHandler) {
            round.verdict.judgeReported((Throwable) arguments[1]);
        }
        for (Object argument : arguments) {
            round.stock.put(argument, caller.random);
        }
        if (caller.callbackDepth < MAX_DEPTH && !UNDER_A_LOCK.contains(method.getName()) && !isInAStream(caller)) {
            caller.callbackDepth++;
            try {
                if (arguments.length == 1 && arguments[0] instanceof ForkScope scope) {
                    round.forkAndJoin(scope, job, caller);
                }
                while (caller.oneIn(3)) {
                    round.callAnything(caller);
                }
            } finally {
                caller.callbackDepth--;
            }
        }
        if (caller.oneIn(25)) {
            throw caller.oneIn(2) ? new Injected() : new InjectedError();
        }
        return answer(proxy, method, arguments, caller);
    }

    /** So do a backend's calls for a stream, which serves one thread at a time. */
    private static boolean isInAStream(Caller caller) {
        Operation current = caller.operation;
        return current != null && current.owner.getSimpleName().endsWith("Stream");
    }

    private Object answer(Object proxy, Method method, Object[] arguments, Caller caller) throws Throwable {
        Class<?> type = method.getReturnType();
        // A service under a made-up type id could never be taken out of the application's registry again.
        if (method.isDefault() && (!caller.oneIn(4) || method.getName().equals("typeId"))) {
            return InvocationHandler.invokeDefault(proxy, method, arguments);
        }
        if (proxy instanceof FileSystemBackend && !method.isDefault()) {
            return useFolder(method, arguments);
        }
        if (type == void.class) {
            return null;
        }
        if (job != null && job.call.name.equals("addAsync")) {
            return stage(caller);
        }
        if (type == Thread.class) {
            Thread.Builder kind =
                    caller.oneIn(20) ? Thread.ofVirtual() : Thread.ofPlatform().daemon();
            return caller.oneIn(20) ? null : kind.unstarted((Runnable) arguments[0]);
        }
        if (type == WorkResult.class && round.isOver()) {
            return WorkResult.COMPLETE;
        }
        if (type == WorkScheduler.Selection.class && arguments[0] instanceof List<?> offered && !offered.isEmpty()) {
            if (caller.oneIn(2)) {
                return WorkScheduler.Selection.of((WorkContractGroup) caller.oneOf(offered.toArray()));
            }
        }
        Object value = new Values(round, caller).orNull(method.getGenericReturnType());
        if (value == Values.MISSING) {
            throw new Injected();
        }
        return value;
    }

    /** One in stock is a graph's run, a file operation, or something that follows those. */
    private Object stage(Caller caller) {
        Object stocked = round.stock.pick(CompletableFuture.class, caller.random);
        if (stocked != null && caller.oneIn(2)) {
            round.audit.awaits(job, stocked);
            return stocked;
        }
        return switch (caller.random.nextInt(12)) {
            case 0 -> null;
            case 1 -> CompletableFuture.failedFuture(new Injected());
            case 2 -> new CompletableFuture<>();
            case 3, 4, 5, 6 -> CompletableFuture.completedFuture("at once");
            default -> new CompletableFuture<>().completeOnTimeout("later", caller.random.nextInt(500), MICROSECONDS);
        };
    }

    private Object useFolder(Method method, Object[] arguments) throws Throwable {
        for (Object argument : arguments) {
            if (argument instanceof Path path && !path.normalize().startsWith(round.folder)) {
                throw new Injected();
            }
        }
        try {
            return method.invoke(new FolderBackend(round.folder), arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }
}
