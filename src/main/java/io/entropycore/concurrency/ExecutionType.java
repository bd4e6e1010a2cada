package io.entropycore.concurrency;

/** The lane of a contract, which decides who runs it. */
public enum ExecutionType {
    /** Run by workers, or by a thread that calls {@link WorkContractGroup#executeAllBackgroundWork()}. */
    ANY_THREAD,
    /** Run only by the thread that pumps it, as with {@link WorkContractGroup#executeAllMainThreadWork()}. */
    MAIN_THREAD
}
