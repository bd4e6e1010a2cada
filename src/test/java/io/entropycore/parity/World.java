package io.entropycore.parity;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** All that exists during one core scenario: named things, callbacks and what must be closed. Thread-safe. */
final class World implements Interpreter {
    /** The order in which things are closed when the scenario ends. */
    enum Stage {
        TIMERS,
        SERVICES,
        GRAPHS,
        GROUPS,
        OTHERS
    }

    private record Owned(Stage stage, AutoCloseable resource) {}

    private final Consumer<Throwable> failures;
    private final GeneralVerbs general = new GeneralVerbs(this);
    private final Map<String, Verbs> verbsByClass = new ConcurrentHashMap<>();
    private final Map<Class<?>, Map<String, ?>> namesByKind = new ConcurrentHashMap<>();
    private final Queue<Owned> owned = new ConcurrentLinkedQueue<>();

    /** {@code failures} is told of what goes wrong where no step can show it: in scripts and while closing. */
    World(Consumer<Throwable> failures) {
        this.failures = failures;
    }

    /** The names bound to things of one kind, shared by all verbs. */
    @SuppressWarnings("unchecked") // Each table is created and reached only through its own kind.
    <T> Map<String, T> names(Class<T> kind) {
        return (Map<String, T>) namesByKind.computeIfAbsent(kind, _ -> new ConcurrentHashMap<>());
    }

    /** The thing bound to a name that the scenario must have bound. */
    <T> T get(Class<T> kind, String name) {
        T thing = names(kind).get(name);
        if (thing == null) {
            throw new MalformedStepException("no " + kind.getSimpleName() + " is named " + name);
        }
        return thing;
    }

    /** Has the resource closed when the scenario ends, even if a step has closed it or rebound its name. */
    <T extends AutoCloseable> T own(Stage stage, T resource) {
        owned.add(new Owned(stage, resource));
        return resource;
    }

    /** A callback that logs its name and runs its script. */
    Runnable callback(String name) {
        return () -> invoke(name, name);
    }

    /** Logs {@code entry} and runs the script of {@code name}, which may throw {@link ScriptException}. */
    Invocation invoke(String name, String entry) {
        return general.invoke(name, entry);
    }

    void log(String entry) {
        general.append(entry);
    }

    @Override
    public String run(Step step) throws Exception {
        return evaluate(step, new Invocation(0));
    }

    String evaluate(Step step, Invocation invocation) throws Exception {
        int dot = step.verb().indexOf('.');
        if (dot < 0) {
            return Results.format(general.run(step, invocation));
        }
        Verbs verbs = verbsFor(step.verb().substring(0, dot), step);
        try {
            return Results.format(verbs.run(step));
        } catch (IllegalArgumentException e) {
            return "error:argument";
        } catch (IllegalStateException e) {
            return "error:state";
        } catch (ScriptException e) {
            return "error:thrown";
        }
    }

    void evaluateInScript(Step step, Invocation invocation) {
        try {
            evaluate(step, invocation);
        } catch (Exception e) {
            if (!general.hasEnded()) {
                failures.accept(new AssertionError("The script step '" + step + "' failed", e));
            }
        }
    }

    @Override
    public void close() {
        general.end();
        List<Owned> inOrder = new ArrayList<>(owned);
        inOrder.sort(Comparator.comparing(Owned::stage));
        for (Owned each : inOrder) {
            try {
                each.resource().close();
            } catch (Exception e) {
                failures.accept(e);
            }
        }
    }

    private Verbs verbsFor(String prefix, Step step) {
        String className = switch (prefix) {
            case "g", "h" -> "GroupVerbs";
            case "s", "k" -> "ServiceVerbs";
            case "w" -> "GraphVerbs";
            case "d" -> "DagVerbs";
            case "b" -> "BusVerbs";
            case "p" -> "PoolVerbs";
            case "o" -> "ObjectVerbs";
            case "r" -> "RegistryVerbs";
            case "a" -> "ApplicationVerbs";
            case "t" -> "TimerVerbs";
            default -> throw step.unknown();
        };
        return verbsByClass.computeIfAbsent(className, this::load);
    }

    private Verbs load(String className) {
        try {
            return Class.forName(World.class.getPackageName() + "." + className)
                    .asSubclass(Verbs.class)
                    .getDeclaredConstructor(World.class)
                    .newInstance(this);
        } catch (ReflectiveOperationException e) {
            throw new MalformedStepException("cannot create " + className, e);
        }
    }
}
