package io.entropycore.concurrency;

import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.concurrency.NativeScheduler;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;

/**
 * A scheduler that lives in the native core, where workers consult it without a call into Java.
 *
 * <p>To all of these a group is busy when it has any-thread work scheduled and is not stopped. They keep their history
 * per calling thread, so a scheduler written in Java may delegate to one.
 */
public abstract sealed class BuiltInScheduler implements WorkScheduler
        permits AdaptiveRankingScheduler,
                DirectScheduler,
                RandomScheduler,
                RoundRobinScheduler,
                SpinningDirectScheduler {
    private final NativeScheduler core;

    BuiltInScheduler(NativeScheduler.Kind kind) {
        this(kind, 1, 1, 1);
    }

    BuiltInScheduler(NativeScheduler.Kind kind, int maxConsecutiveRuns, int updateInterval, int threads) {
        core = new NativeScheduler(kind, maxConsecutiveRuns, updateInterval, threads);
    }

    MemorySegment pointer() {
        return core.pointer();
    }

    @Override
    public final Selection selectNextGroup(List<WorkContractGroup> groups) {
        List<WorkContractGroup> offered = List.copyOf(groups);
        int answer = core.select(nativeOf(offered));
        if (answer >= 0) {
            return Selection.of(offered.get(answer));
        }
        return answer == NativeScheduler.SLEEP ? Selection.SLEEP : Selection.SPIN;
    }

    @Override
    public final void notifyGroupsChanged(List<WorkContractGroup> groups) {
        core.groupsChanged(nativeOf(List.copyOf(groups)));
    }

    @Override
    public final void notifyWorkExecuted(WorkContractGroup group, int threadId) {
        core.workExecuted(Objects.requireNonNull(group, "group").nativeGroup(), threadId);
    }

    @Override
    public final void reset() {
        core.reset();
    }

    @Override
    public final String getName() {
        return core.name();
    }

    private static List<NativeGroup> nativeOf(List<WorkContractGroup> groups) {
        return groups.stream().map(WorkContractGroup::nativeGroup).toList();
    }
}
