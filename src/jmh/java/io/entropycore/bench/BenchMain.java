package io.entropycore.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.results.BenchmarkResult;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.util.ListStatistics;

/** Runs the workloads, each beside its peers, into scores.tsv and its {@link Report}; then the {@link Footprint}. */
public final class BenchMain {
    private static final String FOOTPRINT = "footprint";

    private BenchMain() {}

    /**
     * Takes a regular expression that the whole name of a workload must match, and the output directory. The property
     * {@code bench.library} names a native library to measure in place of the one on the class path.
     */
    public static void main(String[] args) throws IOException, InterruptedException, RunnerException {
        Pattern only = Pattern.compile(args[0].isEmpty() ? ".*" : args[0]);
        List<String> names = Goal.ALL.stream().map(Goal::workload).toList();
        List<String> workloads = names.stream().filter(only.asMatchPredicate()).toList();
        boolean footprint = only.matcher(FOOTPRINT).matches();
        if (workloads.isEmpty() && !footprint) {
            throw new IllegalArgumentException("'" + only + "' matches neither " + FOOTPRINT + " nor any of " + names);
        }
        Path directory = Files.createDirectories(Path.of(args[1]));
        List<String> jvmArgs =
                new ArrayList<>(List.of(Workload.class.getAnnotation(Fork.class).jvmArgs()));
        String library = System.getProperty("bench.library", "");
        if (!library.isEmpty()) {
            jvmArgs.add("-Dentropycore.native.library=" + Path.of(library).toRealPath());
        }

        if (!workloads.isEmpty()) {
            List<String> scores = new ArrayList<>(List.of(Report.SCORES_HEADER));
            for (String workload : workloads) {
                scores.addAll(runWorkload(workload, jvmArgs));
            }
            Report.write(Files.write(directory.resolve("scores.tsv"), scores), directory);
        }
        if (footprint) {
            runFootprint(directory.resolve("footprint.tsv"), jvmArgs);
        }
    }

    private static List<String> runWorkload(String workload, List<String> jvmArgs) throws RunnerException {
        String simpleName = Character.toUpperCase(workload.charAt(0)) + workload.substring(1);
        Options options = new OptionsBuilder()
                .include(Pattern.quote(Workload.class.getPackageName() + "." + simpleName + "."))
                .jvmArgs(jvmArgs.toArray(String[]::new))
                .shouldFailOnError(true)
                .build();
        return new Runner(options)
                .run().stream().map(side -> scoreLine(workload, side)).toList();
    }

    private static String scoreLine(String workload, RunResult side) {
        ListStatistics iterations = new ListStatistics();
        for (BenchmarkResult fork : side.getBenchmarkResults()) {
            for (IterationResult iteration : fork.getIterationResults()) {
                Result<?> own = iteration.getSecondaryResults().get("ownScore");
                iterations.addValue((own != null ? own : iteration.getPrimaryResult()).getScore());
            }
        }
        return String.format(
                Locale.ROOT,
                "%s\t%s\t%.1f\t%.1f",
                workload,
                side.getParams().getParam("side"),
                iterations.getMean(),
                iterations.getMeanErrorAt(0.999));
    }

    // In a JVM of its own, set up as the workloads' are.
    private static void runFootprint(Path output, List<String> jvmArgs) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(jvmArgs);
        command.addFirst(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(
                List.of("-cp", System.getProperty("java.class.path"), Footprint.class.getName(), output.toString()));
        Process jvm = new ProcessBuilder(command).inheritIO().start();
        try {
            if (!jvm.waitFor(5, TimeUnit.MINUTES) || jvm.exitValue() != 0) {
                throw new IllegalStateException("measuring the footprint failed");
            }
        } finally {
            jvm.destroyForcibly();
        }
    }
}
