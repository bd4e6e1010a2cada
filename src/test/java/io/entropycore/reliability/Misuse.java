package io.entropycore.reliability;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.entropycore.application.EntropyApplication;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** The child JVM of {@link MisuseTest}. Its arguments are an empty folder, a seed and a number of seconds. */
final class Misuse {
    static final int VIRTUAL_CALLERS = 2;

    private static final int PLATFORM_CALLERS = 3;
    private static final int WARM_UP_ROUNDS = 10;
    private static final int ROUNDS_PER_WEIGHING = 200;
    private static final Duration ROUND = Duration.ofMillis(100);
    private static final Duration LONGEST_WAIT = Duration.ofMillis(2);
    private static final Duration HANG = Duration.ofSeconds(30);
    private static final Duration OVERTIME = Duration.ofSeconds(60);

    private final PrintStream out = System.out;
    private final Verdict verdict = new Verdict(out);
    private final Footprint footprint = new Footprint(verdict, Settlement.PATIENCE_MILLIS);
    private final PublicApi api;
    private volatile long roundStart = System.nanoTime();
    private volatile int rounds;

    private Misuse(PublicApi api) {
        this.api = api;
    }

    public static void main(String[] args) throws Exception {
        Misuse misuse = new Misuse(new PublicApi());
        // Console sinks print a lot.
        System.setOut(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8));
        System.setErr(System.out);
        try {
            misuse.run(Path.of(args[0]), Long.parseLong(args[1]), Duration.ofSeconds(Long.parseLong(args[2])));
        } catch (Throwable thrown) {
            misuse.verdict.fault("setting up or closing threw", thrown);
        }
        System.exit(misuse.verdict.isClean() ? 0 : 1);
    }

    private void run(Path root, long seed, Duration length) throws Exception {
        Thread.setDefaultUncaughtExceptionHandler((_, thrown) -> verdict.judgeReported(thrown));
        // Callbacks that run on this thread must call nothing, or the watcher could interrupt it.
        Caller.current().callbackDepth = Callback.MAX_DEPTH;
        Thread.ofPlatform().daemon().start(this::watch);
        SplittableRandom random = new SplittableRandom(seed);
        long end = System.nanoTime() + length.toNanos();
        while (System.nanoTime() - end < (hasCoveredAll() ? 0 : OVERTIME.toNanos())) {
            play(root.resolve("round" + rounds), random.split());
            if (rounds % ROUNDS_PER_WEIGHING == WARM_UP_ROUNDS) {
                weigh();
            }
        }
        weigh();
        if (!verdict.neverChecked().isEmpty()) {
            verdict.fault("nothing put to the test " + verdict.neverChecked(), new AssertionError());
        }
        if (!neverReturned().isEmpty()) {
            verdict.fault("no call ever succeeded of " + neverReturned(), new AssertionError());
        }
        out.printf(
                "%d rounds, %d calls of %d members, %d of them refused%n",
                rounds, verdict.calls.sum(), api.operations.size(), verdict.refusals.sum());
        out.println("Checks: " + verdict.checks);
        out.println("Footprint: " + footprint);
    }

    private void weigh() throws IOException, InterruptedException {
        roundStart = System.nanoTime();
        // These rightly keep their last callbacks, and with them whole rounds with any number of open files.
        EntropyApplication.shared().setDelegate(null);
        EntropyApplication.shared().setFixedStep(null, ROUND, 1);
        Caller.ALL.forEach(caller -> caller.lastResult = null);
        footprint.check();
    }

    private boolean hasCoveredAll() {
        return neverReturned().isEmpty() && verdict.neverChecked().isEmpty();
    }

    private List<Operation> neverReturned() {
        return api.operations.stream().filter(each -> !each.hasReturned).toList();
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Only this thread writes.
    private void play(Path folder, SplittableRandom random) throws Exception {
        roundStart = System.nanoTime();
        Round round = new Round(api, verdict, folder, random);
        footprint.expectCollected(round);
        Scene.set(round, random);
        List<Thread> callers = new ArrayList<>();
        for (int i = 0; i < PLATFORM_CALLERS + VIRTUAL_CALLERS; i++) {
            Thread.Builder kind = i < PLATFORM_CALLERS ? Thread.ofPlatform().stackSize(400 << 10) : Thread.ofVirtual();
            long seed = random.nextLong();
            callers.add(kind.name("caller-" + i).start(() -> round.callUntilOver(seed)));
        }
        Thread.sleep(ROUND.dividedBy(2));
        if (random.nextInt(3) == 0) {
            System.gc();
        }
        Thread.sleep(ROUND.dividedBy(2));
        round.end();
        for (Thread caller : callers) {
            caller.join();
        }
        while (Caller.ALL.stream().anyMatch(caller -> caller.operation != null)) {
            Thread.sleep(1);
        }
        Scene.strike(round, random);
        Caller.forgetEnded();
        deleteQuietly(folder);
        rounds++;
    }

    /** Interrupts waits, as most would rightly never end, and takes a round that still does not end for a hang. */
    private void watch() {
        while (System.nanoTime() - roundStart < HANG.toNanos()) {
            for (Caller caller : Caller.ALL) {
                if (caller.operation != null && System.nanoTime() - caller.since > LONGEST_WAIT.toNanos()) {
                    caller.thread.interrupt();
                }
            }
            LockSupport.parkNanos(LONGEST_WAIT.toNanos() / 2);
        }
        out.println("HANG in round " + rounds);
        Set<Thread> threads = new HashSet<>(Thread.getAllStackTraces().keySet());
        Caller.ALL.forEach(caller -> threads.add(caller.thread));
        for (Thread thread : threads) {
            out.println(thread + " " + thread.getState());
            Stream.of(thread.getStackTrace())
                    .filter(frame -> !frame.getMethodName().equals("callNearTheEndOfTheStack"))
                    .forEach(frame -> out.println("    at " + frame));
        }
        Runtime.getRuntime().halt(2);
    }

    @SuppressWarnings("EmptyCatch")
    private static void deleteQuietly(Path folder) {
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        } catch (IOException | UncheckedIOException stillInUse) {
            // The test deletes what is left, once this JVM has gone.
        }
    }
}
