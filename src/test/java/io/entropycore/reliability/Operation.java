package io.entropycore.reliability;

import java.io.UncheckedIOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;

/** One public constructor or method, as called on one type, and what the manual says of it. */
final class Operation {
    /** The calls that wait for running callbacks whatever the interrupts, themselves or through a service's hooks. */
    private static final Set<String> AWAITING = Set.of(
            "close",
            "stop",
            "start",
            "unload",
            "startAll",
            "stopAll",
            "unloadAll",
            "removeWorkContractGroup",
            "notifyGroupDestroyed",
            "unwatchDirectory",
            "parallelFor",
            "parallelReduce",
            "WorkContractGroup.invoke",
            "Fork.join",
            "WorkService.clear",
            "WorkGraph.run",
            "EntropyApplication.run");

    private static final Set<String> ENDING =
            Set.of("close", "stop", "requestStop", "unload", "clear", "shutdown", "shutdownNow", "suspend");

    /** The calls that the {@link Audit} learns most from. */
    private static final Set<String> CHECKED =
            Set.of("execute", "submit", "schedule", "scheduleTimer", "createContract", "invoke", "await", "run");

    final Class<?> owner;
    final Executable target;
    final String name;
    volatile boolean hasReturned;

    private final String qualifiedName;

    Operation(Class<?> owner, Executable target) {
        this.owner = owner;
        this.target = target;
        name = target instanceof Method ? target.getName() : "new";
        qualifiedName = owner.getSimpleName() + "." + name;
    }

    boolean needsReceiver() {
        return target instanceof Method && !Modifier.isStatic(target.getModifiers());
    }

    boolean awaitsCallbacks() {
        return AWAITING.contains(name) || AWAITING.contains(qualifiedName);
    }

    /** Whether it is worth repeating at once, since order shows only in a backlog. */
    boolean posts() {
        return (name.equals("execute") || name.equals("submit")) && target.getParameterCount() > 0;
    }

    /** Rare for what ends or replaces an object, or few calls would meet one that is at work. */
    int weight() {
        boolean isPlainData = owner.isRecord() || owner.isEnum();
        if (CHECKED.contains(name) && needsReceiver() && !owner.getPackageName().endsWith(".application")) {
            return 12;
        }
        return isPlainData || !needsReceiver() || ENDING.contains(name) ? 1 : 4;
    }

    /** Throws what the call threw. */
    Object invoke(Object receiver, Object[] arguments) throws Throwable {
        try {
            return target instanceof Method method
                    ? method.invoke(receiver, arguments)
                    : ((Constructor<?>) target).newInstance(arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        } catch (IllegalArgumentException e) {
            throw new AssertionError("the test made arguments that do not fit " + this, e);
        }
    }

    /** Follows the table of exceptions in docs/reliability.md, apart from nulls and the stack. */
    boolean mayThrow(Throwable thrown) {
        String part = owner.getPackageName();
        boolean isFiles = part.endsWith(".io");
        boolean isPool = part.endsWith(".pool");
        return switch (thrown) {
            case IllegalArgumentException _, IllegalStateException _, RejectedExecutionException _ -> true;
            case UncheckedIOException _ -> isFiles;
            case UnsupportedOperationException _ -> name.equals("watchDirectory");
            case IndexOutOfBoundsException _ -> isPool || part.equals("java.io");
            case WrongThreadException _ ->
                isPool || Arrays.stream(target.getParameterTypes()).anyMatch(Values::isMemory);
            // Reflection lets the type and the service disagree, which the compiler would not.
            case ClassCastException _ -> name.equals("registerService");
            default -> Arrays.stream(target.getExceptionTypes()).anyMatch(type -> type.isInstance(thrown));
        };
    }

    @Override
    public String toString() {
        return qualifiedName
                + Arrays.stream(target.getParameterTypes())
                        .map(Class::getSimpleName)
                        .toList();
    }
}
