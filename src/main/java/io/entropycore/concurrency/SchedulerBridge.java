package io.entropycore.concurrency;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.entropycore.concurrency.WorkScheduler.Selection;
import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.Native;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_workers_h;
import io.entropycore.internal.concurrency.NativeGroup;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Lets native workers consult a scheduler written in Java, for as long as this object is reachable. */
final class SchedulerBridge implements Receiver {
    private final WorkScheduler scheduler;
    private final ErrorReporter errors;
    private final MemorySegment pointer;

    SchedulerBridge(WorkScheduler scheduler, ErrorReporter errors) {
        this.scheduler = scheduler;
        this.errors = errors;
        pointer = Native.pointer(host_workers_h.entropy_scheduler_create_hosted(Upcalls.STUB, Upcalls.register(this)));
        Native.releaseAfter(this, pointer, host_workers_h::entropy_scheduler_release);
    }

    MemorySegment pointer() {
        return pointer;
    }

    @Override
    public long receive(int kind, long a, long b) {
        try {
            if (kind == host_workers_h.ENTROPY_SCHEDULER_SELECT()) {
                return select(keys(a, b));
            }
            if (kind == host_workers_h.ENTROPY_SCHEDULER_WORK_EXECUTED()) {
                WorkContractGroup group = groupFor(a);
                if (group != null) {
                    scheduler.notifyWorkExecuted(group, (int) b);
                }
            } else if (kind == host_workers_h.ENTROPY_SCHEDULER_GROUPS_CHANGED()) {
                scheduler.notifyGroupsChanged(groupsFor(keys(a, b)));
            } else {
                scheduler.reset();
            }
            return 0;
        } catch (Throwable thrown) {
            errors.report(thrown);
            return Upcalls.FAILED;
        }
    }

    private long select(long[] keys) {
        Selection selection =
                Objects.requireNonNull(scheduler.selectNextGroup(groupsFor(keys)), "selectNextGroup returned null");
        if (selection.group().isEmpty()) {
            return selection.shouldSleep()
                    ? host_workers_h.ENTROPY_SCHEDULER_SLEEP()
                    : host_workers_h.ENTROPY_SCHEDULER_SPIN();
        }
        int position = 0;
        while (position < keys.length && !selection.group().get().equals(groupFor(keys[position]))) {
            position++;
        }
        return position;
    }

    @SuppressWarnings("restricted")
    private static long[] keys(long address, long count) {
        return MemorySegment.ofAddress(address).reinterpret(count * Long.BYTES).toArray(JAVA_LONG);
    }

    private static List<WorkContractGroup> groupsFor(long[] keys) {
        List<WorkContractGroup> groups = new ArrayList<>(keys.length);
        for (long key : keys) {
            WorkContractGroup group = groupFor(key);
            if (group != null) {
                groups.add(group);
            }
        }
        return Collections.unmodifiableList(groups);
    }

    private static @Nullable WorkContractGroup groupFor(long key) {
        return Upcalls.find(key) instanceof NativeGroup group && group.facade() instanceof WorkContractGroup facade
                ? facade
                : null;
    }
}
