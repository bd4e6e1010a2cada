package io.entropycore.concurrency;

import io.entropycore.internal.concurrency.SchedulerBridge;
import java.util.List;
import java.util.Objects;

/** Shows a {@link WorkScheduler} to the plumbing. */
record SchedulerAdapter(WorkScheduler scheduler) implements SchedulerBridge.Scheduler<WorkContractGroup> {
    @Override
    public SchedulerBridge.Choice<WorkContractGroup> select(List<WorkContractGroup> groups) {
        WorkScheduler.Selection selection =
                Objects.requireNonNull(scheduler.selectNextGroup(groups), "selectNextGroup returned null");
        return new SchedulerBridge.Choice<>(selection.group().orElse(null), selection.shouldSleep());
    }

    @Override
    public void notifyWorkExecuted(WorkContractGroup group, int threadId) {
        scheduler.notifyWorkExecuted(group, threadId);
    }

    @Override
    public void notifyGroupsChanged(List<WorkContractGroup> groups) {
        scheduler.notifyGroupsChanged(groups);
    }

    @Override
    public void reset() {
        scheduler.reset();
    }
}
