package io.entropycore.concurrency;

/**
 * Something that runs a group's work, such as an event loop, and wants to hear when there is some.
 *
 * <p>It is called on the thread that scheduled the work. What it throws goes to the group's error handler.
 */
@FunctionalInterface
public interface ConcurrencyProvider {
    /**
     * Called after each {@link ExecutionType#ANY_THREAD} contract is scheduled.
     *
     * @param group the group that has the work
     */
    void notifyWorkAvailable(WorkContractGroup group);

    /**
     * Called after each {@link ExecutionType#MAIN_THREAD} contract is scheduled. By default it calls {@link
     * #notifyWorkAvailable}.
     *
     * @param group the group that has the work
     */
    default void notifyMainThreadWorkAvailable(WorkContractGroup group) {
        notifyWorkAvailable(group);
    }

    /**
     * Called once, at the end of {@link WorkContractGroup#close()}.
     *
     * @param group the group that was closed
     */
    default void notifyGroupDestroyed(WorkContractGroup group) {}
}
