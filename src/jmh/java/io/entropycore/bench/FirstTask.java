package io.entropycore.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkService;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Measures how long after {@code main} starts a new JVM has run its first task on a worker. */
public final class FirstTask {
    private static final int RUNS = 11;

    private FirstTask() {}

    /** Prints the median, in milliseconds. */
    public static void main(String[] args) {
        System.out.println(medianMillis());
    }

    /** Starts JVMs on this class path, one at a time. The first does not count, since it may unpack the library. */
    static double medianMillis() {
        nanosInNewJvm();
        long[] nanos = new long[RUNS];
        Arrays.setAll(nanos, _ -> nanosInNewJvm());
        Arrays.sort(nanos);
        return nanos[RUNS / 2] / 1e6;
    }

    private static long nanosInNewJvm() {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        for (String name : System.getProperties().stringPropertyNames()) {
            if (name.startsWith("entropycore.")) {
                command.add("-D" + name + "=" + System.getProperty(name));
            }
        }
        command.addAll(List.of(
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                Application.class.getName()));
        try {
            Process jvm = new ProcessBuilder(command)
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
            try {
                if (!jvm.waitFor(1, TimeUnit.MINUTES) || jvm.exitValue() != 0) {
                    throw new IllegalStateException("the first task did not run: " + command);
                }
                return Long.parseLong(new String(jvm.getInputStream().readAllBytes(), UTF_8).strip());
            } finally {
                jvm.destroyForcibly();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("interrupted while a JVM was starting", e);
        }
    }

    /** Prints the nanoseconds from its start until it has seen its task run. */
    static final class Application {
        private Application() {}

        public static void main(String[] args) throws InterruptedException {
            long start = System.nanoTime();
            try (var group = new WorkContractGroup(1024);
                    var service = WorkService.builder().build()) {
                service.addWorkContractGroup(group);
                service.start();
                CountDownLatch ran = new CountDownLatch(1);
                group.execute(ran::countDown);
                ran.await();
                System.out.println(System.nanoTime() - start);
            }
        }
    }
}
