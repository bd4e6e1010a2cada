package io.entropycore.internal.concurrency;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_group_h;
import java.lang.invoke.MethodHandle;

/** The critical downcalls of entropy/host/group.h, which documents them. */
final class GroupCalls {
    private static final MethodHandle RESERVE_SCHEDULED = Native.critical(
            host_group_h.entropy_group_reserve_scheduled$address(),
            host_group_h.entropy_group_reserve_scheduled$descriptor());
    private static final MethodHandle RESERVE_ALLOCATED = Native.critical(
            host_group_h.entropy_group_reserve_allocated$address(),
            host_group_h.entropy_group_reserve_allocated$descriptor());
    private static final MethodHandle PUBLISH_SCHEDULED = Native.critical(
            host_group_h.entropy_group_publish_scheduled$address(),
            host_group_h.entropy_group_publish_scheduled$descriptor());
    private static final MethodHandle PUBLISH_ALLOCATED = Native.critical(
            host_group_h.entropy_group_publish_allocated$address(),
            host_group_h.entropy_group_publish_allocated$descriptor());
    private static final MethodHandle SCHEDULE = Native.critical(
            host_group_h.entropy_group_schedule$address(), host_group_h.entropy_group_schedule$descriptor());
    private static final MethodHandle UNSCHEDULE = Native.critical(
            host_group_h.entropy_group_unschedule$address(), host_group_h.entropy_group_unschedule$descriptor());
    private static final MethodHandle CONTRACT_STATE = Native.critical(
            host_group_h.entropy_group_contract_state$address(),
            host_group_h.entropy_group_contract_state$descriptor());
    private static final MethodHandle PACE =
            Native.critical(host_group_h.entropy_group_pace$address(), host_group_h.entropy_group_pace$descriptor());
    private static final MethodHandle QUERY =
            Native.critical(host_group_h.entropy_group_query$address(), host_group_h.entropy_group_query$descriptor());
    private static final MethodHandle CALL =
            Native.critical(host_group_h.entropy_run_call$address(), host_group_h.entropy_run_call$descriptor());
    private static final MethodHandle ADVANCE =
            Native.critical(host_group_h.entropy_run_advance$address(), host_group_h.entropy_run_advance$descriptor());

    private GroupCalls() {}

    static long reserveScheduled(long group, long lane) {
        return invoke(RESERVE_SCHEDULED, group, lane);
    }

    static long reserveAllocated(long group, long lane) {
        return invoke(RESERVE_ALLOCATED, group, lane);
    }

    static long publishScheduled(long group, long contract) {
        return invoke(PUBLISH_SCHEDULED, group, contract);
    }

    static long publishAllocated(long group, long contract) {
        return invoke(PUBLISH_ALLOCATED, group, contract);
    }

    static long schedule(long group, long contract) {
        return invoke(SCHEDULE, group, contract);
    }

    static long unschedule(long group, long contract) {
        return invoke(UNSCHEDULE, group, contract);
    }

    static long contractState(long group, long contract) {
        return invoke(CONTRACT_STATE, group, contract);
    }

    static long pace(long group, long place) {
        return invoke(PACE, group, place);
    }

    static long query(long group, long figure) {
        return invoke(QUERY, group, figure);
    }

    static long call(long run, long part) {
        return invoke(CALL, run, part);
    }

    static long advance(long run) {
        return invoke(ADVANCE, run);
    }

    // Small enough to be inlined always, which makes the handle a constant.
    private static long invoke(MethodHandle function, long pointer, long argument) {
        try {
            return (long) function.invokeExact(pointer, argument);
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        }
    }

    private static long invoke(MethodHandle function, long pointer) {
        try {
            return (long) function.invokeExact(pointer);
        } catch (Throwable thrown) {
            throw Native.unchecked(thrown);
        }
    }
}
