package io.entropycore.internal.concurrency;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_group_h;
import io.entropycore.internal.bindings.host_task_h;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;

/** The downcalls that only a group's facade makes, none of which needs state in Java. */
public final class GroupCalls {
    private GroupCalls() {}

    public static void executeContract(NativeGroup group, long contract) {
        group.call(pointer -> host_group_h.entropy_group_execute(pointer, contract));
    }

    public static void abortContract(NativeGroup group, long contract) {
        group.call(pointer -> host_group_h.entropy_group_abort(pointer, contract));
    }

    public static void releaseContract(NativeGroup group, long contract) {
        group.call(pointer -> host_group_h.entropy_group_release_contract(pointer, contract));
    }

    /** Allocates nothing, since resuming may be what lets a full heap drain. */
    public static void setStopped(NativeGroup group, boolean stopped) {
        Native.check(host_group_h.entropy_group_set_stopped(group.pointer(), stopped ? 1 : 0));
        Reference.reachabilityFence(group);
    }

    public static int checkDeferrals(NativeGroup group) {
        return saturated(group.call(host_group_h::entropy_group_check_deferrals));
    }

    public static int activeCount(NativeGroup group) {
        return saturated(group.query(host_group_h.ENTROPY_GROUP_ACTIVE()));
    }

    public static int scheduledCount(NativeGroup group) {
        return saturated(group.query(host_group_h.ENTROPY_GROUP_SCHEDULED()));
    }

    public static int executingCount(NativeGroup group) {
        return saturated(group.query(host_group_h.ENTROPY_GROUP_EXECUTING()));
    }

    public static int mainThreadScheduledCount(NativeGroup group) {
        return saturated(group.query(host_group_h.ENTROPY_GROUP_MAIN_SCHEDULED()));
    }

    public static int mainThreadExecutingCount(NativeGroup group) {
        return saturated(group.query(host_group_h.ENTROPY_GROUP_MAIN_EXECUTING()));
    }

    public static boolean hasBackgroundWork(NativeGroup group) {
        return group.query(host_group_h.ENTROPY_GROUP_HAS_WORK()) != 0;
    }

    public static boolean hasMainThreadWork(NativeGroup group) {
        return group.query(host_group_h.ENTROPY_GROUP_HAS_MAIN_WORK()) != 0;
    }

    public static boolean isStopping(NativeGroup group) {
        return group.query(host_group_h.ENTROPY_GROUP_IS_STOPPED()) != 0;
    }

    public static int priority(NativeGroup group) {
        return (int) group.query(host_group_h.ENTROPY_GROUP_PRIORITY());
    }

    /** Makes an {@code entropy_plugin_group}, which lasts as long as the group is reachable. */
    public static MemorySegment share(NativeGroup group) {
        MemorySegment shared = MemorySegment.ofAddress(group.call(host_task_h::entropy_group_share));
        Native.releaseAfter(group, shared, host_task_h::entropy_group_unshare);
        return shared;
    }

    public static long classHash(NativeGroup group) {
        long hash = host_group_h.entropy_group_class_hash(group.pointer());
        Reference.reachabilityFence(group);
        return hash;
    }

    public static String describe(NativeGroup group, boolean withCounts) {
        String text = Native.takeString(host_group_h.entropy_group_describe(group.pointer(), withCounts ? 1 : 0));
        Reference.reachabilityFence(group);
        return text;
    }

    private static int saturated(long count) {
        assert count >= 0 : count;
        return (int) Math.min(count, Integer.MAX_VALUE);
    }
}
