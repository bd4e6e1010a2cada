package io.entropycore.graph;

/** Where a node of a {@link WorkGraph} is in the current run. */
public enum NodeState {
    /** Waits for its parents, or for the run to start. */
    PENDING,
    /** Waits for a slot of the group, or for the graph to be resumed. */
    READY,
    /** Has a contract of the group. */
    SCHEDULED,
    /** Its body is running. */
    EXECUTING,
    /** Its body has returned for the last time. */
    COMPLETED,
    /** Its body threw. */
    FAILED,
    /** Will not run, because it was dropped or an ancestor did not complete. */
    CANCELLED,
    /** Has yielded, and holds no slot. */
    YIELDED
}
