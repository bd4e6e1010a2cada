package io.entropycore.concurrency;

import io.entropycore.internal.concurrency.GroupCalls;
import io.entropycore.internal.concurrency.NativeGroup;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Names one contract. Dropping a handle does nothing to its contract.
 *
 * <p>A handle goes stale when its contract starts to run or is released, or when its group is closed. Using a stale or
 * empty handle is safe. Two handles are equal when they name the same contract.
 */
public final class WorkContractHandle {
    private static final WorkContractHandle EMPTY = new WorkContractHandle(null, NativeGroup.NO_CONTRACT);
    private static final ScheduleResult[] RESULTS = ScheduleResult.values();
    private static final ContractState[] STATES = ContractState.values();

    private final @Nullable NativeGroup group;
    private final long contract;
    private volatile boolean released;

    private WorkContractHandle(@Nullable NativeGroup group, long contract) {
        this.group = group;
        this.contract = contract;
    }

    static WorkContractHandle of(NativeGroup group, long contract) {
        return contract == NativeGroup.NO_CONTRACT ? EMPTY : new WorkContractHandle(group, contract);
    }

    /** {@return a handle that names no contract} */
    public static WorkContractHandle empty() {
        return EMPTY;
    }

    /** {@return another handle to the same contract, which {@link #release()} on this one does not empty} */
    public WorkContractHandle copy() {
        return released || group == null ? EMPTY : new WorkContractHandle(group, contract);
    }

    /**
     * Makes the contract ready to run. What the caller did before happens-before the task.
     *
     * @return {@link ScheduleResult#SCHEDULED}, or why not
     */
    public ScheduleResult schedule() {
        return group == null ? ScheduleResult.INVALID : RESULTS[group.schedule(contract())];
    }

    /**
     * Takes the contract back from the ready ones.
     *
     * @return {@link ScheduleResult#NOT_SCHEDULED} if it will not run unless it is scheduled again, or why not
     */
    public ScheduleResult unschedule() {
        return group == null ? ScheduleResult.INVALID : RESULTS[group.unschedule(contract())];
    }

    /** Frees the contract unrun, unless it has been selected already, and empties this handle. */
    public void release() {
        if (group != null) {
            releaseContract(group);
            released = true;
        }
    }

    /** {@return whether the contract exists and has not started} */
    public boolean isValid() {
        return state() != ContractState.FREE;
    }

    /** {@return whether the contract is ready to run} */
    public boolean isScheduled() {
        return state() == ContractState.SCHEDULED;
    }

    /** {@return whether the contract has been selected and has not started} */
    public boolean isExecuting() {
        return state() == ContractState.EXECUTING;
    }

    ContractState state() {
        return group == null ? ContractState.FREE : STATES[group.state(contract())];
    }

    boolean belongsTo(NativeGroup owner) {
        return owner.equals(group);
    }

    long contract() {
        return released ? NativeGroup.NO_CONTRACT : contract;
    }

    void releaseContract(NativeGroup owner) {
        GroupCalls.releaseContract(owner, contract());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof WorkContractHandle that
                && contract == that.contract
                && Objects.equals(group, that.group);
    }

    @Override
    public int hashCode() {
        return 31 * Objects.hashCode(group) + Long.hashCode(contract);
    }

    @Override
    public String toString() {
        return "WorkContractHandle[" + state() + "]";
    }
}
