package io.entropycore.concurrency;

/** Where a contract is in its life. */
public enum ContractState {
    /** There is no such contract: it has started, or was released, or the handle is empty or foreign. */
    FREE,
    /** Created, and not scheduled. */
    ALLOCATED,
    /** Ready to run. */
    SCHEDULED,
    /** Selected, and about to run. */
    EXECUTING,
    /** Never observed, since a contract that has run is {@link #FREE}. */
    COMPLETED
}
