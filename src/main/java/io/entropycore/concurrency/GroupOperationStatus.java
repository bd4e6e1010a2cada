package io.entropycore.concurrency;

/** The outcome of adding a group to a {@link WorkService} or removing it. */
public enum GroupOperationStatus {
    /** The group was added. */
    ADDED,
    /** The group was removed. */
    REMOVED,
    /** Never returned, since a service takes any number of groups. */
    OUT_OF_SPACE,
    /** The service had the group already. */
    EXISTS,
    /** The service does not have the group. */
    NOT_FOUND
}
