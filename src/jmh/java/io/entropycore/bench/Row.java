package io.entropycore.bench;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import org.openjdk.jmh.results.BenchmarkResult;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.util.ListStatistics;

/** The scores of one workload. */
record Row(String workload, List<Score> scores) {
    /** Nanoseconds per operation, and half the width of their 99.9% confidence interval. */
    record Score(String side, double nanos, double error) {}

    static Row of(String workload, Collection<RunResult> results) {
        List<Score> scores = new ArrayList<>();
        for (RunResult run : results) {
            ListStatistics iterations = new ListStatistics();
            for (BenchmarkResult fork : run.getBenchmarkResults()) {
                for (IterationResult iteration : fork.getIterationResults()) {
                    Result<?> own = iteration.getSecondaryResults().get("ownScore");
                    iterations.addValue((own != null ? own : iteration.getPrimaryResult()).getScore());
                }
            }
            scores.add(new Score(
                    run.getParams().getParam("side"), iterations.getMean(), iterations.getMeanErrorAt(0.999)));
        }
        return new Row(workload, scores);
    }

    Score ours() {
        return scores.stream().filter(Row::isOurs).findFirst().orElseThrow();
    }

    Score bestPeer() {
        return scores.stream()
                .filter(score -> !isOurs(score))
                .min(Comparator.comparingDouble(Score::nanos))
                .orElseThrow();
    }

    double ratio() {
        return bestPeer().nanos() / ours().nanos();
    }

    private static boolean isOurs(Score score) {
        return score.side().equals(Pool.OURS);
    }
}
