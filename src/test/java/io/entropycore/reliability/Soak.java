package io.entropycore.reliability;

import io.entropycore.concurrency.WorkService;
import io.entropycore.timer.TimerService;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/** The child JVM of {@link SoakTest}. Its argument is the number of tasks to run. */
final class Soak {
    private static final int POSTERS = 4;
    private static final int SAMPLES = 200;
    private static final long TOLERATED_GROWTH = 16 << 20;

    private Soak() {}

    public static void main(String[] args) throws Exception {
        Thread.setDefaultUncaughtExceptionHandler((_, failure) -> {
            failure.printStackTrace(System.out);
            Runtime.getRuntime().halt(1);
        });
        long wanted = Long.parseLong(args[0]);
        long start = System.nanoTime();
        int threads = 2 * Runtime.getRuntime().availableProcessors();
        AtomicLong ran = new AtomicLong();
        List<Long> resident = new ArrayList<>();
        try (WorkService workers = WorkService.builder().threads(threads).build();
                TimerService timers =
                        TimerService.builder().workService(workers).build()) {
            workers.start();
            List<Thread> posters = new ArrayList<>();
            for (int i = 0; i < POSTERS; i++) {
                SplittableRandom random = new SplittableRandom(i);
                posters.add(Thread.ofPlatform().start(() -> {
                    while (ran.get() < wanted) {
                        ran.addAndGet(new SoakBatch(workers, timers, random).run());
                    }
                }));
            }
            while (resident.size() < SAMPLES) {
                if (ran.get() > resident.size() * (wanted / SAMPLES)) {
                    resident.add(ProcessStatus.residentBytes());
                } else {
                    Thread.sleep(10);
                }
            }
            for (Thread poster : posters) {
                poster.join();
            }
        }
        System.out.printf(
                "Soak: %d tasks ran once each, from %d posters on %d workers, in %d s%n",
                ran.get(),
                POSTERS,
                threads,
                Duration.ofNanos(System.nanoTime() - start).toSeconds());
        System.out.printf(
                "Soak: median resident MiB by quarter: %d %d %d %d%n",
                median(resident, 0) >> 20,
                median(resident, 1) >> 20,
                median(resident, 2) >> 20,
                median(resident, 3) >> 20);
        // In the first quarter the JVM is still compiling.
        if (median(resident, 3) - median(resident, 1) > TOLERATED_GROWTH) {
            throw new AssertionError("resident memory grew");
        }
    }

    private static long median(List<Long> samples, int quarter) {
        int length = samples.size() / 4;
        return samples.subList(quarter * length, (quarter + 1) * length).stream()
                .sorted()
                .toList()
                .get(length / 2);
    }
}
