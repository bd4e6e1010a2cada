package io.entropycore.parity;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Runs scenarios. Its {@code main} needs no JUnit, so it can check a packaged library on any JVM. */
public final class ParityRunner {
    static final String DEFAULT_DIRECTORY = "src/test/resources/parity";

    private static final Duration TIMEOUT = Duration.ofSeconds(Long.getLong("parity.timeoutSeconds", 60));
    private static final Set<String> FILE_SUITES = Set.of("files", "lines", "streams", "batches", "directories");

    private final Scenario scenario;
    private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    private volatile String position = "starting";

    private ParityRunner(Scenario scenario) {
        this.scenario = scenario;
    }

    /**
     * Runs every scenario of a directory and exits with 1 if any fails.
     *
     * @param args the directory, then optionally a regular expression to find in {@code file/scenario}
     * @throws IOException if the directory cannot be read or holds no scenario
     * @throws InterruptedException if interrupted
     */
    public static void main(String[] args) throws IOException, InterruptedException {
        String filter = args.length > 1 ? ".*(" + args[1] + ").*" : ".*";
        List<Scenario> scenarios = Scenario.readAll(Path.of(args.length > 0 ? args[0] : DEFAULT_DIRECTORY)).stream()
                .filter(scenario -> scenario.toString().matches(filter))
                .toList();
        int passed = 0;
        for (Scenario scenario : scenarios) {
            try {
                check(scenario);
                passed++;
            } catch (AssertionError e) {
                System.out.println("FAILED " + scenario);
                e.printStackTrace(System.out);
            }
        }
        System.out.println(passed + " of " + scenarios.size() + " scenarios passed");
        System.exit(passed > 0 && passed == scenarios.size() ? 0 : 1);
    }

    /** Throws {@link AssertionError} unless every step gives its recorded result in time. */
    static void check(Scenario scenario) throws InterruptedException {
        new ParityRunner(scenario).runWithTimeout();
    }

    private void runWithTimeout() throws InterruptedException {
        // The library reports a callback's exception here. Only a script's own throw is expected.
        Thread.UncaughtExceptionHandler previous = Thread.getDefaultUncaughtExceptionHandler();
        Thread.setDefaultUncaughtExceptionHandler((_, failure) -> {
            if (!ScriptException.caused(failure)) {
                failures.add(failure);
            }
        });
        try {
            Thread thread = Thread.ofPlatform().daemon().name("scenario").start(this::runSteps);
            if (!thread.join(TIMEOUT)) {
                AssertionError timeout = new AssertionError("Timed out at " + position);
                timeout.setStackTrace(thread.getStackTrace());
                failures.add(timeout);
                thread.interrupt();
            }
        } finally {
            Thread.setDefaultUncaughtExceptionHandler(previous);
        }
        Throwable first = failures.poll();
        if (first != null) {
            AssertionError error = first instanceof AssertionError assertion
                    ? assertion
                    : new AssertionError(scenario + ": " + first, first);
            failures.forEach(error::addSuppressed);
            throw error;
        }
    }

    private void runSteps() {
        try (Interpreter interpreter = newInterpreter()) {
            for (Scenario.Line line : scenario.lines()) {
                position = scenario.locate(line);
                String actual = interpreter.run(line.step());
                if (!line.expected().equals(actual)) {
                    failures.add(new AssertionError(
                            position + ": expected <" + line.expected() + "> but was <" + actual + ">"));
                    break;
                }
            }
            position = "the end of " + scenario;
        } catch (Exception e) {
            failures.add(new AssertionError(position + ": " + e, e));
        }
    }

    private Interpreter newInterpreter() throws ReflectiveOperationException {
        if (!FILE_SUITES.contains(scenario.file())) {
            return new World(failures::add);
        }
        return Class.forName(ParityRunner.class.getPackageName() + ".FileInterpreter")
                .asSubclass(Interpreter.class)
                .getDeclaredConstructor()
                .newInstance();
    }
}
