package io.entropycore.internal.concurrency;

import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.SlotTable;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_group_h;
import io.entropycore.internal.monitor.Span;
import io.entropycore.internal.monitor.Watchers;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The lambdas of one group's contracts, and the loop that runs them without leaving Java.
 *
 * <p>A task is kept in one of three places. Most are in their poster's {@link Outbox}. Otherwise whoever
 * holds a native slot fills that slot's entry, and whoever claims the contract empties it. The claim frees the slot at
 * once, which saves a downcall and an atomic write, so the slot's next holder may find the entry still full. That task
 * then goes as a native call that names it by an id, as do those that are queued behind a full group.
 */
final class TaskTable {
    private static final int SLOT_MASK = host_group_h.ENTROPY_CONTRACT_SLOT_MASK();
    private static final long IS_TICKET = host_group_h.ENTROPY_ENTRY_IS_TICKET();
    private static final long FOLLOWS_PAUSE = host_group_h.ENTROPY_TURN_FOLLOWS_PAUSE(); // the lowest flag
    private static final long IS_CALL = host_group_h.ENTROPY_TURN_IS_CALL();
    private static final int DUTIES_SHIFT = host_group_h.ENTROPY_TURN_DUTIES_SHIFT();
    private static final int CONTRACTS_PER_LOOK = 64;

    private final MemorySegment group;
    private final String groupName;
    private final ErrorReporter errors;
    // Not Runnable[], whose stores would each pay for an interface check.
    private final @Nullable Object[] bySlot;
    private final @Nullable Object[] @Nullable [] outboxPages;
    private final SlotTable<Runnable> asCalls = new SlotTable<>();

    TaskTable(MemorySegment group, String groupName, int capacity, OutboxPages pages, ErrorReporter errors) {
        this.group = group;
        this.groupName = groupName;
        this.errors = errors;
        this.bySlot = new Object[capacity];
        this.outboxPages = pages.byNumber;
    }

    /** Fills the entry of a reserved slot, or returns false if its last task has not been taken yet. */
    boolean put(long contract, Runnable task) {
        int slot = (int) contract & SLOT_MASK;
        if (bySlot[slot] != null) {
            return false;
        }
        // With the fence in take(), this keeps the last task's reader from seeing this one.
        VarHandle.acquireFence();
        bySlot[slot] = task;
        return true;
    }

    Runnable take(long entryOrTurn) {
        int number = (int) entryOrTurn & SLOT_MASK;
        return (entryOrTurn & IS_TICKET) != 0
                ? take(Objects.requireNonNull(outboxPages[number >>> OutboxPages.BITS]), number % OutboxPages.SIZE)
                : take(bySlot, number);
    }

    private static Runnable take(@Nullable Object[] places, int index) {
        Object task = Objects.requireNonNull(places[index]);
        VarHandle.releaseFence();
        places[index] = null;
        return (Runnable) task;
    }

    long putQueued(Runnable task) {
        return asCalls.add(task);
    }

    Runnable takeQueued(long id) {
        return Objects.requireNonNull(asCalls.remove(id));
    }

    /** Takes turns from {@code first} on, until the native side has none for Java. */
    void runFrom(long run, long first, boolean onWorker) {
        int untilLook = 0;
        for (long turn = first; turn >= 0; turn = GroupCalls.advance(run)) {
            Runnable task = (turn & IS_CALL) == 0 ? take(turn) : null;
            if (turn >= FOLLOWS_PAUSE) {
                prepareFor(turn, onWorker);
            }
            // Negative if someone is watching or it is time to look for JFR again: one branch for both.
            int attention = --untilLook | Watchers.sign();
            if (attention < 0) {
                untilLook = look();
            }
            if (task == null) {
                makeCall(run);
            } else {
                run(task, attention < 0 ? Span.ofTask(groupName, task) : null);
            }
            if (onWorker) {
                // An interrupt meant for one task must not reach the next.
                Thread.interrupted();
            }
        }
    }

    private void prepareFor(long turn, boolean onWorker) {
        // An interrupt that came while the worker was idle is for no task, unless it is part of a stop.
        if (onWorker
                && (turn & FOLLOWS_PAUSE) != 0
                && Thread.interrupted()
                && GroupCalls.query(group.address(), host_group_h.ENTROPY_GROUP_IS_STOPPED()) != 0) {
            Thread.currentThread().interrupt();
        }
        attend(turn >> DUTIES_SHIFT);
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
