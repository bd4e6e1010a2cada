package io.entropycore.internal.concurrency;

import static java.lang.foreign.ValueLayout.ADDRESS;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_workers_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.List;
import java.util.function.ToIntFunction;

/** Owns a reference to one of the core's own schedulers. */
public final class NativeScheduler {
    /** The schedulers that the core has. */
    public enum Kind {
        ADAPTIVE_RANKING(host_workers_h.ENTROPY_SCHEDULER_ADAPTIVE_RANKING()),
        DIRECT(host_workers_h.ENTROPY_SCHEDULER_DIRECT()),
        RANDOM(host_workers_h.ENTROPY_SCHEDULER_RANDOM()),
        ROUND_ROBIN(host_workers_h.ENTROPY_SCHEDULER_ROUND_ROBIN()),
        SPINNING_DIRECT(host_workers_h.ENTROPY_SCHEDULER_SPINNING_DIRECT());

        private final int code;

        Kind(int code) {
            this.code = code;
        }
    }

    public static final int SLEEP = host_workers_h.ENTROPY_SCHEDULER_SLEEP();

    private final MemorySegment pointer;

    public NativeScheduler(Kind kind, int maxConsecutiveRuns, int updateInterval, int threads) {
        pointer = Native.pointer(
                host_workers_h.entropy_scheduler_create(kind.code, maxConsecutiveRuns, updateInterval, threads));
        Native.releaseAfter(this, pointer, host_workers_h::entropy_scheduler_release);
    }

    /** Keep this object reachable while using it. */
    public MemorySegment pointer() {
        return pointer;
    }

    /** Returns a group's position, {@link #SLEEP}, or another negative number for spinning. */
    public int select(List<NativeGroup> groups) {
        return callWith(groups, list -> host_workers_h.entropy_scheduler_select(pointer, list, groups.size()))
                - host_workers_h.ENTROPY_SCHEDULER_ANSWER_OFFSET();
    }

    public void groupsChanged(List<NativeGroup> groups) {
        callWith(groups, list -> host_workers_h.entropy_scheduler_groups_changed(pointer, list, groups.size()));
    }

    public void workExecuted(NativeGroup group, int threadId) {
        host_workers_h.entropy_scheduler_work_executed(pointer, group.pointer(), threadId);
        Reference.reachabilityFence(group);
        Reference.reachabilityFence(this);
    }

    public void reset() {
        host_workers_h.entropy_scheduler_reset(pointer);
        Reference.reachabilityFence(this);
    }

    public String name() {
        String name = host_workers_h.entropy_scheduler_name(pointer).getString(0);
        Reference.reachabilityFence(this);
        return name;
    }

    private int callWith(List<NativeGroup> groups, ToIntFunction<MemorySegment> function) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment list = arena.allocate(ADDRESS, groups.size());
            for (int i = 0; i < groups.size(); i++) {
                list.setAtIndex(ADDRESS, i, groups.get(i).pointer());
            }
            return Native.check(function.applyAsInt(list));
        } finally {
            Reference.reachabilityFence(groups);
            Reference.reachabilityFence(this);
        }
    }
}
