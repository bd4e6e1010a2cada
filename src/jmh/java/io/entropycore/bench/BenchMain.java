package io.entropycore.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** Runs the workloads, each beside its peers, and writes ratios.tsv and scores.tsv. */
public final class BenchMain {
    private static final List<Class<? extends Workload>> WORKLOADS = List.of(
            Pump.class,
            Burst1.class,
            Burst2.class,
            Producers.class,
            Spawn.class,
            Roundtrip.class,
            Work1us.class,
            Executor.class,
            Graph.class,
            GraphRerun.class,
            Timers.class,
            Lateness.class,
            Publish.class,
            ReadSmall.class,
            ReadLarge.class,
            Burst1Limit.class);

    private BenchMain() {}

    /** Takes a regular expression that the whole name of a workload must match, and the output directory. */
    public static void main(String[] args) throws IOException, RunnerException {
        Pattern only = Pattern.compile(args[0].isEmpty() ? ".*" : args[0]);
        List<Row> rows = new ArrayList<>();
        for (Class<? extends Workload> workload : WORKLOADS) {
            if (only.matcher(nameOf(workload)).matches()) {
                Options options = new OptionsBuilder()
                        .include(Pattern.quote(workload.getName() + "."))
                        .shouldFailOnError(true)
                        .build();
                rows.add(Row.of(nameOf(workload), new Runner(options).run()));
            }
        }
        if (rows.isEmpty()) {
            List<String> names = WORKLOADS.stream().map(BenchMain::nameOf).toList();
            throw new IllegalArgumentException("'" + only + "' matches none of " + names);
        }
        Path directory = Files.createDirectories(Path.of(args[1]));
        String ratios = ratios(rows);
        Files.writeString(directory.resolve("ratios.tsv"), ratios);
        Files.writeString(directory.resolve("scores.tsv"), scores(rows));
        System.out.print("\n" + ratios);
    }

    private static String nameOf(Class<?> workload) {
        String name = workload.getSimpleName();
        return Character.toLowerCase(name.charAt(0)) + name.substring(1);
    }

    private static String ratios(List<Row> rows) {
        StringBuilder text = new StringBuilder("workload\tours\tpeer\tpeer_score\tratio\n");
        for (Row row : rows) {
            Row.Score peer = row.bestPeer();
            text.append(String.format(
                    Locale.ROOT,
                    "%s\t%.1f\t%s\t%.1f\t%.3f\n",
                    row.workload(),
                    row.ours().nanos(),
                    peer.side(),
                    peer.nanos(),
                    row.ratio()));
        }
        return text.toString();
    }

    private static String scores(List<Row> rows) {
        StringBuilder text = new StringBuilder("workload\tside\tscore\terror\n");
        for (Row row : rows) {
            for (Row.Score score : row.scores()) {
                text.append(String.format(
                        Locale.ROOT,
                        "%s\t%s\t%.1f\t%.1f\n",
                        row.workload(),
                        score.side(),
                        score.nanos(),
                        score.error()));
            }
        }
        return text.toString();
    }
}
