package io.entropycore.concurrency;

import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * Decides which group a worker takes its next contract from.
 *
 * <p>Many workers call it at once, and it must not block. Stopped groups are not offered. If it throws (which is
 * reported) or picks a group that was not offered, the worker takes the first group that has work. One written in Java
 * costs up to three calls from native code per task, which the built-in ones avoid.
 */
@FunctionalInterface
public interface WorkScheduler {
    /**
     * Picks a group.
     *
     * @param groups the service's groups, in the order added
     * @return the pick
     */
    Selection selectNextGroup(List<WorkContractGroup> groups);

    /** {@return a name for diagnostics} */
    default String getName() {
        return getClass().getName();
    }

    /**
     * Called after a worker has run one contract.
     *
     * @param group the contract's group
     * @param threadId the worker's number, from 0
     */
    default void notifyWorkExecuted(WorkContractGroup group, int threadId) {}

    /**
     * Called after a group has been added or removed, under a lock of the service: calling the library from here can
     * deadlock.
     *
     * @param groups the service's groups now
     */
    default void notifyGroupsChanged(List<WorkContractGroup> groups) {}

    /** Forgets all history. The service calls it when it is cleared. */
    default void reset() {}

    /**
     * A scheduler's answer.
     *
     * @param group where to take a contract from, if anywhere
     * @param shouldSleep with no group, whether the worker may sleep rather than keep asking
     */
    record Selection(Optional<WorkContractGroup> group, boolean shouldSleep) {
        /** No group, and the worker may sleep. */
        public static final Selection SLEEP = new Selection(Optional.empty(), true);

        /** No group, and the worker keeps asking. */
        public static final Selection SPIN = new Selection(Optional.empty(), false);

        /** Checks the group for null. */
        public Selection {
            Objects.requireNonNull(group, "group");
        }

        /**
         * {@return the answer that picks a group}
         *
         * @param group the group
         */
        public static Selection of(WorkContractGroup group) {
            return new Selection(Optional.of(Objects.requireNonNull(group, "group")), false);
        }
    }
}
