package io.entropycore.graph;

/** How a finished node of a {@link WorkGraph} ended. */
public enum ExecutionResult {
    /** It completed. */
    SUCCESS,
    /** Its body threw. */
    FAILED,
    /** An ancestor failed or was dropped. */
    CANCELLED,
    /** It was dropped: too many nodes were queued, its contract was aborted, or the group was closed. */
    SKIPPED
}
