package io.entropycore.bench;

import com.sun.management.OperatingSystemMXBean;
import io.entropycore.concurrency.WorkService;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Measures memory, growth, idling and start-up, each against its limit. */
public final class Footprint {
    private static final Duration IDLE_TIME = Duration.ofSeconds(4);

    private final List<String> lines = new ArrayList<>();

    private Footprint() {}

    /** Takes the file to write. Prints each row too. */
    public static void main(String[] args) throws IOException, InterruptedException {
        Footprint footprint = new Footprint();
        footprint.measure();
        Files.write(Path.of(args[0]), footprint.lines);
    }

    private void measure() throws IOException, InterruptedException {
        add("measure\tvalue\tlimit");
        // These come first, while the JIT has nothing to do.
        add("idle pool with a distant timer, % of a core", idlePercent(), 1);
        add("first task in a new JVM, ms", FirstTask.medianMillis(), 150);

        if (NativeMemory.isMeasurable()) {
            NativeMemory memory = new NativeMemory();
            add("native bytes per slot holding a Java task", memory.perSlotWithJavaTask(), 128);
            add("native bytes per slot holding a native task", memory.perSlotWithNativeTask(), 128);
            add("native bytes per pending timer", memory.perTimer(), 128);
            add("native bytes per empty EventBus, of 100,000", memory.perEmptyBus(), 256);
        } else {
            System.err.println("Native memory is left out: measuring it needs glibc 2.33 or newer.");
        }
        add("heap bytes per execute", Allocation.perExecute(), 0);
        add("heap bytes per publish", Allocation.perPublish(), 0);

        addGrowth("capacity, filled and drained", 10_000, Growth::fullGroup);
        addGrowth("capacity, one task at a time", 10_000, Growth::sparseGroup);
        addGrowth("nodes", 5_000, Growth::graph);
        addGrowth("timers", 10_000, Growth::timers);
        addGrowth("subscribers, added and removed", 1_000, Growth::subscribing);
        addGrowth("subscribers, per delivery", 1_000, Growth::publishing);
        addGrowth("lines, each edited in one batch", 5_000, Growth::lines);
    }

    private void addGrowth(String what, int size, Growth.Subject subject) throws IOException {
        add(String.format(Locale.ROOT, "time at 10 times %,d %s", size, what), Growth.of(subject, size), 2);
    }

    private void add(String measure, double value, int limit) {
        add(String.format(Locale.ROOT, "%s\t%.2f\t%d", measure, value, limit));
    }

    private void add(String line) {
        lines.add(line);
        System.out.println(line);
    }

    // Counts the whole process, so the JVM's own threads are charged to the pool.
    private static double idlePercent() throws InterruptedException {
        var system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        Clock clock = new Clock.Ours(WorkService.builder().build());
        Object timer = clock.set(() -> {}, Clock.DISTANT);
        Thread.sleep(500);
        long cpu = system.getProcessCpuTime();
        long start = System.nanoTime();
        Thread.sleep(IDLE_TIME);
        double percent = 100.0 * (system.getProcessCpuTime() - cpu) / (System.nanoTime() - start);
        if (!clock.cancel(timer)) {
            throw new IllegalStateException("the distant timer was not pending");
        }
        clock.close();
        return percent;
    }
}
