package io.entropycore.concurrency;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.concurrency.NativeScheduler;

/**
 * Prefers the group with the longest backlog for the fewest workers. Between rankings a worker visits the other busy
 * groups in turn, so none starves. This is the default.
 */
public final class AdaptiveRankingScheduler extends BuiltInScheduler {
    /** Creates a scheduler that moves on after 8 runs, ranks again after 16, and plans for a worker per processor. */
    public AdaptiveRankingScheduler() {
        this(8, 16, Runtime.getRuntime().availableProcessors());
    }

    /**
     * Creates a scheduler.
     *
     * @param maxConsecutiveExecutionCount runs before a worker moves on from a group
     * @param updateCycleInterval runs before a worker ranks the groups again; each group beyond four adds as many
     *     again
     * @param threadCount the number of workers to plan for
     * @throws IllegalArgumentException if one of them is less than 1
     */
    public AdaptiveRankingScheduler(int maxConsecutiveExecutionCount, int updateCycleInterval, int threadCount) {
        super(
                NativeScheduler.Kind.ADAPTIVE_RANKING,
                Arguments.inRange(maxConsecutiveExecutionCount, 1, Integer.MAX_VALUE, "maxConsecutiveExecutionCount"),
                Arguments.inRange(updateCycleInterval, 1, Integer.MAX_VALUE, "updateCycleInterval"),
                Arguments.inRange(threadCount, 1, Integer.MAX_VALUE, "threadCount"));
    }
}
