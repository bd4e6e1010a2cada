package io.entropycore.internal.concurrency;

import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.SlotTable;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_group_h;
import io.entropycore.internal.monitor.Span;
import io.entropycore.internal.monitor.Watchers;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The lambdas of one group's contracts, and the loop that runs them without leaving Java.
 *
 * <p>An entry is touched only by the thread that holds its native slot, so the slot's atomics order the plain accesses
 * here. Tasks queued behind a full group have no slot yet, and go by a ticket.
 */
final class TaskTable {
    private static final int SLOT_MASK = host_group_h.ENTROPY_CONTRACT_SLOT_MASK();
    private static final long IS_CALL = host_group_h.ENTROPY_CONTRACT_IS_CALL();
    private static final int CONTRACTS_PER_LOOK = 64;

    private final MemorySegment group;
    private final String groupName;
    private final ErrorReporter errors;
    // Not Runnable[], whose stores would each pay for an interface check.
    private final @Nullable Object[] bySlot;
    private final SlotTable<Runnable> byTicket = new SlotTable<>();

    TaskTable(MemorySegment group, String groupName, int capacity, ErrorReporter errors) {
        this.group = group;
        this.groupName = groupName;
        this.errors = errors;
        this.bySlot = new Object[capacity];
    }

    void put(long contract, Runnable task) {
        bySlot[(int) contract & SLOT_MASK] = task;
    }

    Runnable take(long contract) {
        int slot = (int) contract & SLOT_MASK;
        Object task = Objects.requireNonNull(bySlot[slot]);
        bySlot[slot] = null;
        return (Runnable) task;
    }

    long putQueued(Runnable task) {
        return byTicket.add(task);
    }

    Runnable takeQueued(long ticket) {
        return Objects.requireNonNull(byTicket.remove(ticket));
    }

    /** Runs contracts from {@code first} on, until the native side has none for Java. */
    void runFrom(long run, long first, boolean onWorker) {
        Watchers.lookForJfr();
        int untilLook = CONTRACTS_PER_LOOK;
        for (long contract = first; contract >= 0; contract = GroupCalls.advance(run)) {
            // Negative if someone is watching or it is time to look for JFR again: one branch for both.
            int attention = --untilLook | Watchers.sign();
            if ((contract & IS_CALL) == 0) {
                Runnable task = take(contract);
                attend(GroupCalls.vacate(run));
                if (attention >= 0) {
                    run(task, null);
                } else {
                    untilLook = look();
                    run(task);
                }
            } else {
                attend(GroupCalls.vacate(run));
                if (attention < 0) {
                    untilLook = look();
                }
                makeCall(run);
            }
            if (onWorker) {
                // An interrupt meant for one task must not reach the next.
                Thread.interrupted();
            }
        }
    }

    private static int look() {
        Watchers.lookForJfr();
        return CONTRACTS_PER_LOOK;
    }

    void run(Runnable task) {
        run(task, Span.ofTask(groupName, task));
    }

    private void run(Runnable task, @Nullable Span span) {
        try {
            task.run();
            Span.end(span, null);
        } catch (Throwable thrown) {
            Span.end(span, thrown);
            GroupStatistics.countFailure(group);
            errors.report(thrown);
        }
    }

    /** Has the core do what a critical call could not. */
    void attend(long duties) {
        if (duties != 0) {
            host_group_h.entropy_group_attend(group, duties);
        }
    }

    private static void makeCall(long run) {
        Upcalls.dispatch(
                GroupCalls.call(run, host_group_h.ENTROPY_CALL_CONTEXT()),
                (int) GroupCalls.call(run, host_group_h.ENTROPY_CALL_KIND()),
                GroupCalls.call(run, host_group_h.ENTROPY_CALL_ARGUMENT()),
                0);
    }
}
