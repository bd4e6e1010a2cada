package io.entropycore.internal.concurrency;

import io.entropycore.internal.bindings.host_group_h;
import io.entropycore.internal.loader.NativeLibrary;
import java.lang.foreign.MemorySegment;

/** The critical downcalls of entropy/host/group.h, which documents them. */
final class GroupCalls {
    private static final MemorySegment POST_BY_TICKET = host_group_h.entropy_group_post_by_ticket$address();
    private static final MemorySegment RESERVE_SCHEDULED = host_group_h.entropy_group_reserve_scheduled$address();
    private static final MemorySegment RESERVE_ALLOCATED = host_group_h.entropy_group_reserve_allocated$address();
    private static final MemorySegment PUBLISH_SCHEDULED = host_group_h.entropy_group_publish_scheduled$address();
    private static final MemorySegment PUBLISH_ALLOCATED = host_group_h.entropy_group_publish_allocated$address();
    private static final MemorySegment SCHEDULE = host_group_h.entropy_group_schedule$address();
    private static final MemorySegment UNSCHEDULE = host_group_h.entropy_group_unschedule$address();
    private static final MemorySegment CONTRACT_STATE = host_group_h.entropy_group_contract_state$address();
    private static final MemorySegment PACE = host_group_h.entropy_group_pace$address();
    private static final MemorySegment QUERY = host_group_h.entropy_group_query$address();
    private static final MemorySegment CALL = host_group_h.entropy_run_call$address();
    private static final MemorySegment ADVANCE = host_group_h.entropy_run_advance$address();

    private GroupCalls() {}

    static long postByTicket(long core, long stripe, long stackFloor, long ticket) {
        return NativeLibrary.callCritical(POST_BY_TICKET, core, stripe, stackFloor, ticket);
    }

    static long reserveScheduled(long group, long lane) {
        return NativeLibrary.callCritical(RESERVE_SCHEDULED, group, lane, 0, 0);
    }

    static long reserveAllocated(long group, long lane) {
        return NativeLibrary.callCritical(RESERVE_ALLOCATED, group, lane, 0, 0);
    }

    static long publishScheduled(long group, long contract) {
        return NativeLibrary.callCritical(PUBLISH_SCHEDULED, group, contract, 0, 0);
    }

    static long publishAllocated(long group, long contract) {
        return NativeLibrary.callCritical(PUBLISH_ALLOCATED, group, contract, 0, 0);
    }

    static long schedule(long group, long contract) {
        return NativeLibrary.callCritical(SCHEDULE, group, contract, 0, 0);
    }

    static long unschedule(long group, long contract) {
        return NativeLibrary.callCritical(UNSCHEDULE, group, contract, 0, 0);
    }

    static long contractState(long group, long contract) {
        return NativeLibrary.callCritical(CONTRACT_STATE, group, contract, 0, 0);
    }

    static long pace(long group, long place) {
        return NativeLibrary.callCritical(PACE, group, place, 0, 0);
    }

    static long query(long group, long figure) {
        return NativeLibrary.callCritical(QUERY, group, figure, 0, 0);
    }

    static long call(long run, long part) {
        return NativeLibrary.callCritical(CALL, run, part, 0, 0);
    }

    static long advance(long run) {
        return NativeLibrary.callCritical(ADVANCE, run, 0, 0, 0);
    }
}
