package io.entropycore.internal.concurrency;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_group_h;
import io.entropycore.internal.bindings.host_queue_h;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Java's side of one of a group's queues: the lambdas, and the two quick steps that the core's TaskQueue.h defines.
 *
 * <p>In both steps nothing between taking a position and using its cell can throw, not even for lack of stack.
 */
final class TaskQueue {
    /** What {@link #post} gives if the queue is sealed. */
    static final int REFUSED = -1;

    /** What it gives if the core must be told of the post. */
    static final int MUST_ANNOUNCE = 1;

    private static final long TAIL = host_queue_h.ENTROPY_QUEUE_TAIL();
    private static final long ROOM_UNTIL = host_queue_h.ENTROPY_QUEUE_ROOM_UNTIL();
    private static final long ENTRY_TAIL = host_queue_h.ENTROPY_QUEUE_ENTRY_TAIL();
    private static final long HEAD = host_queue_h.ENTROPY_QUEUE_HEAD();
    private static final long SEALED = host_queue_h.ENTROPY_QUEUE_SEALED();
    private static final long WAKE_WORD = host_queue_h.ENTROPY_SIGNAL_WAKE_WORD();
    private static final int SPINS_FOR_A_POSTER = 64;

    final int number;

    private final long address;
    private final long signals;
    private final int largestRing;
    private volatile TaskRing tailRing = TaskRing.first(); // written under this object's monitor
    private volatile TaskRing headRing = tailRing; // never after the head; any runner moves it up

    TaskQueue(int number, long address, long signals, int largestRing) {
        this.largestRing = largestRing;
        this.number = number;
        this.address = address;
        this.signals = signals;
    }

    /** Returns 0 for a task that was accepted and needs nothing more. */
    int post(Runnable task) {
        long queue = address;
        long wakeWord = signals + WAKE_WORD;
        while (true) {
            TaskRing ring = tailRing;
            @Nullable Object[] cells = ring.cells;
            long position = CoreWords.get(queue + TAIL);
            if (position >= ring.openUntil) {
                if (position >= SEALED) {
                    return REFUSED;
                }
                makeRoom(position);
                continue;
            }
            boolean lacksCredit = position >= CoreWords.get(queue + ROOM_UNTIL);
            if (lacksCredit || needsWake(wakeWord)) {
                Native.requireStack(); // now, while a refusal still changes nothing
            }
            if (CoreWords.compareAndSet(queue + TAIL, position, position + 1)) {
                cells[(int) position & (cells.length - 1)] = task;
                return lacksCredit || needsWake(wakeWord) ? MUST_ANNOUNCE : 0;
            }
        }
    }

    private static boolean needsWake(long wakeWord) {
        long workers = CoreWords.get(CoreWords.get(wakeWord));
        return workers != 0 && (int) workers == 0;
    }

    // No poster can pass the last open position, so the tail stands still meanwhile.
    private synchronized void makeRoom(long position) {
        TaskRing ring = tailRing;
        if (position >= ring.openUntil && ring != TaskRing.NONE) {
            TaskRing next = ring.openMore(head(), largestRing);
            if (next != ring) {
                tailRing = next;
            }
        }
    }

    long head() {
        return CoreWords.get(address + HEAD);
    }

    /**
     * Returns the ring that has the head, or had it a moment ago. Keep only its cells while a task runs, since a ring
     * holds on to all later ones.
     */
    TaskRing headRing() {
        TaskRing ring = headRing;
        return ring.next == null ? ring : followHead(ring, head());
    }

    /** Takes the task at a position that these cells are open for, if it is the first and its poster has stored it. */
    @Nullable
    Runnable claim(@Nullable Object[] cells, long position) {
        int index = (int) position & (cells.length - 1);
        Object task = cells[index];
        if (task == null || !CoreWords.compareAndSet(address + HEAD, position, position + 1)) {
            return null;
        }
        cells[index] = null;
        return (Runnable) task;
    }

    /**
     * Past the limit of a step: returns whether this position is the last, and may be claimed. That is how it looks when
     * each task posts the next, and a trip to the core would double their cost. A longer tail is another thread's flow,
     * which a runner would only slow by following it closely.
     */
    boolean endsWithOneMore(long position, long step) {
        return CoreWords.get(address + TAIL) == position + 1
                && CoreWords.get(address + ENTRY_TAIL)
                        == CoreWords.get(step + host_queue_h.ENTROPY_STEP_NO_ENTRY_WORD());
    }

    /** After a claim that failed: returns the position to try next, or else gives way to a poster that has stalled. */
    long nextAfterFailing(@Nullable Object[] cells, long position) {
        for (int spins = 0; spins < SPINS_FOR_A_POSTER; spins++) {
            long head = head();
            if (head != position || cells[(int) position & (cells.length - 1)] != null) {
                return head;
            }
            Thread.onSpinWait();
        }
        giveWay();
        return Long.MAX_VALUE;
    }

    private TaskRing followHead(TaskRing from, long position) {
        TaskRing ring = from.holding(position);
        if (ring != from) {
            synchronized (this) {
                if (headRing == from) {
                    headRing = ring;
                }
            }
        }
        return ring;
    }

    @SuppressWarnings("ThreadPriorityCheck") // The poster is one store from done, but may need this core.
    private static void giveWay() {
        try {
            Thread.yield();
        } catch (StackOverflowError tooDeepToYield) {
            Thread.onSpinWait(); // the caller may hold tasks that it has taken
        }
    }

    /** Returns no less than the number of tasks that wait in a sealed queue. */
    long mostWaiting() {
        long head = head();
        return (CoreWords.get(address + TAIL) & ~SEALED) - head;
    }

    /** Takes the tasks that wait in this sealed queue of a group, and adds them to a list. */
    void takeWaiting(MemorySegment group, List<Runnable> tasks) {
        TaskRing ring = headRing; // before the head jumps to the tail, where a runner may follow it at once
        long first = host_group_h.entropy_group_take_waiting(group, number);
        for (long position = first; position < (CoreWords.get(address + TAIL) & ~SEALED); ) {
            ring = ring.holding(position);
            int index = (int) position & (ring.cells.length - 1);
            if (ring.cells[index] instanceof Runnable task) {
                ring.cells[index] = null;
                tasks.add(task);
                position++;
            } else {
                giveWay();
            }
        }
    }

    /** Lets go of the tasks of a queue that the core has sealed and emptied. */
    synchronized void clear() {
        tailRing = TaskRing.NONE;
        headRing = TaskRing.NONE;
    }
}
