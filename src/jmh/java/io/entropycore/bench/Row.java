package io.entropycore.bench;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The scores of one workload. */
record Row(Goal goal, Score ours, List<Score> peers) {
    static final String OURS = "entropy-core";

    /** Nanoseconds per operation, and half the width of their 99.9% confidence interval. */
    record Score(String side, double nanos, double error) {}

    static Row of(String workload, List<Score> scores) {
        Optional<Score> ours = scores.stream().filter(Row::isOurs).findFirst();
        List<Score> peers = scores.stream().filter(score -> !isOurs(score)).toList();
        if (ours.isEmpty() || peers.isEmpty()) {
            throw new IllegalArgumentException("'" + workload + "' needs a score for " + OURS + " and for a peer");
        }
        return new Row(Goal.of(workload), ours.get(), peers);
    }

    Score bestPeer() {
        return peers.stream().min(Comparator.comparingDouble(Score::nanos)).orElseThrow();
    }

    double ratio() {
        return bestPeer().nanos() / ours.nanos();
    }

    /** The factor by which the ratio may be off either way, taking the two scores' errors as independent. */
    double ratioErrorFactor() {
        Score peer = bestPeer();
        return Math.exp(Math.hypot(ours.error() / ours.nanos(), peer.error() / peer.nanos()));
    }

    boolean meetsGoal() {
        return ratio() >= goal.ratio();
    }

    private static boolean isOurs(Score score) {
        return score.side().equals(OURS);
    }
}
