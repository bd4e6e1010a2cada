package io.entropycore.graph;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * How a run of a {@link WorkGraph} ended.
 *
 * @param allCompleted whether no node failed or was dropped, and the run was not cancelled
 * @param completedCount the number of nodes that completed
 * @param failedCount the number of nodes whose body threw
 * @param droppedCount the number of nodes that were dropped, without their cancelled descendants
 * @param failures what each failed node threw, earliest first
 */
public record WaitResult(
        boolean allCompleted,
        int completedCount,
        int failedCount,
        int droppedCount,
        Map<NodeHandle, Throwable> failures) {
    /** Makes an unmodifiable copy of the failures. */
    public WaitResult {
        failures = failures.isEmpty() ? Map.of() : Collections.unmodifiableMap(new LinkedHashMap<>(failures));
    }

    /**
     * Sums the run up. A failure comes before a cancel, which {@link WorkGraph#isCancelled} still tells.
     *
     * @return {@code FAILED} if any node failed; else {@code SKIPPED} if any was dropped; else {@code CANCELLED} if the
     *     run was; else {@code SUCCESS}
     */
    public ExecutionResult outcome() {
        if (allCompleted) {
            return ExecutionResult.SUCCESS;
        }
        if (failedCount > 0) {
            return ExecutionResult.FAILED;
        }
        return droppedCount > 0 ? ExecutionResult.SKIPPED : ExecutionResult.CANCELLED;
    }

    /** Gives the components, and also the outcome of a run that was only cancelled, which they do not explain. */
    @Override
    public String toString() {
        return "WaitResult[allCompleted=" + allCompleted + ", completedCount=" + completedCount + ", failedCount="
                + failedCount + ", droppedCount=" + droppedCount + ", failures=" + failures
                + (outcome() == ExecutionResult.CANCELLED ? ", outcome=CANCELLED]" : "]");
    }
}
