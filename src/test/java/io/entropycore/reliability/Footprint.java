package io.entropycore.reliability;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Checks that what the process holds after a collection does not grow beyond what it held at the first check. */
final class Footprint {
    // The JDK links code and starts shared threads as a run goes on, and process-wide objects keep their last
    // callbacks.
    static final Size ALLOWANCE = new Size(24 << 20, 12, 16, 8);

    private static final Path OPEN_FILES = Path.of("/proc/self/fd");
    private static final int PAUSE_MILLIS = 100;

    /** Open files are counted on Linux alone. */
    record Size(long heapBytes, long threads, long openFiles, long rounds) {}

    private final Verdict verdict;
    private final int patienceMillis;
    private final List<Reference<Object>> rounds = new ArrayList<>();
    private Size first;
    private Size latest;

    Footprint(Verdict verdict, int patienceMillis) {
        this.verdict = verdict;
        this.patienceMillis = patienceMillis;
    }

    /** Every callback of a round leads to it, so it stays for as long as the library keeps any. */
    void expectCollected(Object round) {
        rounds.add(new WeakReference<>(round));
    }

    void check() throws IOException, InterruptedException {
        latest = measure();
        first = first == null ? latest : first;
        // Idle I/O threads end after a second, and cleaners run after a collection.
        long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(patienceMillis);
        while (!grown().isEmpty() && System.nanoTime() - end < 0) {
            Thread.sleep(PAUSE_MILLIS);
            latest = measure();
        }
        if (!grown().isEmpty()) {
            verdict.fault("growth of " + grown(), new AssertionError(this));
        }
    }

    private List<String> grown() {
        List<String> grown = new ArrayList<>();
        if (latest.heapBytes > first.heapBytes + ALLOWANCE.heapBytes) {
            grown.add("heap");
        }
        if (latest.threads > first.threads + ALLOWANCE.threads) {
            grown.add("threads");
        }
        if (latest.openFiles > first.openFiles + ALLOWANCE.openFiles) {
            grown.add("open files");
        }
        if (latest.rounds > ALLOWANCE.rounds) {
            grown.add("rounds in memory");
        }
        return grown;
    }

    private Size measure() throws IOException {
        Caller.forgetEnded();
        System.gc();
        rounds.removeIf(round -> round.refersTo(null));
        long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
        try (Stream<Path> files = Files.isDirectory(OPEN_FILES) ? Files.list(OPEN_FILES) : Stream.empty()) {
            long open = files.filter(Footprint::isOpenAndNoJar).count();
            return new Size(heap, ManagementFactory.getThreadMXBean().getThreadCount(), open, rounds.size());
        }
    }

    // The class loader opens the jars of the class path when a search first gets that far.
    private static boolean isOpenAndNoJar(Path descriptor) {
        try {
            return !Files.readSymbolicLink(descriptor).toString().endsWith(".jar");
        } catch (IOException closedMeanwhile) {
            return false;
        }
    }

    @Override
    public String toString() {
        return "from " + first + " to " + latest;
    }
}
