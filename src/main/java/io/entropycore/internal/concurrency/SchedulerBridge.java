package io.entropycore.internal.concurrency;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.Native;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.SlotTable;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_workers_h;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Lets native workers consult a scheduler written in Java, for as long as this object is reachable.
 *
 * @param <G> the facade of a group
 */
public final class SchedulerBridge<G> implements Receiver {
    /** A user's {@code WorkScheduler}, which documents these methods, in the plumbing's terms. */
    public interface Scheduler<G> {
        Choice<G> select(List<G> groups);

        void notifyWorkExecuted(G group, int threadId);

        void notifyGroupsChanged(List<G> groups);

        void reset();
    }

    /** A group to run, or else whether to sleep. */
    public record Choice<G>(@Nullable G group, boolean shouldSleep) {}

    private final Class<G> groupType;
    private final Scheduler<G> scheduler;
    private final ErrorReporter errors;
    private final MemorySegment pointer;
    // Until the core has let go of the lock under which they were thrown, as the error handler may need that.
    private final SlotTable<Throwable> heldFailures = new SlotTable<>();

    public SchedulerBridge(Class<G> groupType, Scheduler<G> scheduler, ErrorReporter errors) {
        this.groupType = groupType;
        this.scheduler = scheduler;
        this.errors = errors;
        pointer = Native.pointer(host_workers_h.entropy_scheduler_create_hosted(Upcalls.STUB, Upcalls.register(this)));
        Native.releaseAfter(this, pointer, host_workers_h::entropy_scheduler_release);
    }

    public MemorySegment pointer() {
        return pointer;
    }

    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_workers_h.ENTROPY_SCHEDULER_SELECT()) {
            return select(keys(a, b));
        }
        if (kind == host_workers_h.ENTROPY_SCHEDULER_WORK_EXECUTED()) {
            G group = groupFor(a);
            if (group != null) {
                scheduler.notifyWorkExecuted(group, (int) b);
            }
        } else if (kind == host_workers_h.ENTROPY_SCHEDULER_GROUPS_CHANGED()) {
            try {
                scheduler.notifyGroupsChanged(groupsFor(keys(a, b)));
            } catch (Throwable thrown) {
                return heldFailures.add(thrown);
            }
        } else if (kind == host_workers_h.ENTROPY_SCHEDULER_REPORT_FAILURE()) {
            report(Objects.requireNonNull(heldFailures.remove(a)));
        } else {
            scheduler.reset();
        }
        return 0;
    }

    @Override
    public void report(Throwable thrown) {
        errors.report(thrown);
    }

    private long select(long[] keys) {
        Choice<G> choice = scheduler.select(groupsFor(keys));
        G chosen = choice.group();
        if (chosen == null) {
            return choice.shouldSleep()
                    ? host_workers_h.ENTROPY_SCHEDULER_SLEEP()
                    : host_workers_h.ENTROPY_SCHEDULER_SPIN();
        }
        int position = 0;
        while (position < keys.length && !chosen.equals(groupFor(keys[position]))) {
            position++;
        }
        return position;
    }

    @SuppressWarnings("restricted")
    private static long[] keys(long address, long count) {
        return MemorySegment.ofAddress(address).reinterpret(count * Long.BYTES).toArray(JAVA_LONG);
    }

    private List<G> groupsFor(long[] keys) {
        List<G> groups = new ArrayList<>(keys.length);
        for (long key : keys) {
            G group = groupFor(key);
            if (group != null) {
                groups.add(group);
            }
        }
        return Collections.unmodifiableList(groups);
    }

    private @Nullable G groupFor(long key) {
        return Upcalls.find(key) instanceof NativeGroup group && groupType.isInstance(group.facade())
                ? groupType.cast(group.facade())
                : null;
    }
}
