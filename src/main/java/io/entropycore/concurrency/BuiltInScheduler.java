package io.entropycore.concurrency;

import static java.lang.foreign.ValueLayout.ADDRESS;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_workers_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.List;
import java.util.Objects;
import java.util.function.ToIntFunction;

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
    private final MemorySegment pointer;

    BuiltInScheduler(int kind) {
        this(kind, 1, 1, 1);
    }

    BuiltInScheduler(int kind, int maxConsecutiveRuns, int updateInterval, int threads) {
        pointer = Native.pointer(
                host_workers_h.entropy_scheduler_create(kind, maxConsecutiveRuns, updateInterval, threads));
        Native.releaseAfter(this, pointer, host_workers_h::entropy_scheduler_release);
    }

    MemorySegment pointer() {
        return pointer;
    }

    @Override
    public final Selection selectNextGroup(List<WorkContractGroup> groups) {
        List<WorkContractGroup> offered = List.copyOf(groups);
        int answer = callWith(offered, list -> host_workers_h.entropy_scheduler_select(pointer, list, offered.size()))
                - host_workers_h.ENTROPY_SCHEDULER_ANSWER_OFFSET();
        if (answer >= 0) {
            return Selection.of(offered.get(answer));
        }
        return answer == host_workers_h.ENTROPY_SCHEDULER_SLEEP() ? Selection.SLEEP : Selection.SPIN;
    }

    @Override
    public final void notifyGroupsChanged(List<WorkContractGroup> groups) {
        List<WorkContractGroup> now = List.copyOf(groups);
        callWith(now, list -> host_workers_h.entropy_scheduler_groups_changed(pointer, list, now.size()));
    }

    private int callWith(List<WorkContractGroup> groups, ToIntFunction<MemorySegment> function) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment list = arena.allocate(ADDRESS, groups.size());
            for (int i = 0; i < groups.size(); i++) {
                list.setAtIndex(ADDRESS, i, groups.get(i).nativeGroup().pointer());
            }
            return Native.check(function.applyAsInt(list));
        } finally {
            Reference.reachabilityFence(groups);
            Reference.reachabilityFence(this);
        }
    }

    @Override
    public final void notifyWorkExecuted(WorkContractGroup group, int threadId) {
        MemorySegment ran = Objects.requireNonNull(group, "group").nativeGroup().pointer();
        host_workers_h.entropy_scheduler_work_executed(pointer, ran, threadId);
        Reference.reachabilityFence(group);
        Reference.reachabilityFence(this);
    }

    @Override
    public final void reset() {
        host_workers_h.entropy_scheduler_reset(pointer);
        Reference.reachabilityFence(this);
    }

    @Override
    public final String getName() {
        String name = host_workers_h.entropy_scheduler_name(pointer).getString(0);
        Reference.reachabilityFence(this);
        return name;
    }
}
