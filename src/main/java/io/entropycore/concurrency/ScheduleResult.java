package io.entropycore.concurrency;

/** The outcome of scheduling or unscheduling a contract. */
public enum ScheduleResult {
    /** This call scheduled it. */
    SCHEDULED,
    /** It was scheduled before. */
    ALREADY_SCHEDULED,
    /** It is now not scheduled, and can be scheduled or released. */
    NOT_SCHEDULED,
    /** It has been selected, so it is too late. */
    EXECUTING,
    /** The handle is empty, stale or foreign. */
    INVALID
}
