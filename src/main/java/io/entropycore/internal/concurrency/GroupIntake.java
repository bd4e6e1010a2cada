package io.entropycore.internal.concurrency;

import io.entropycore.internal.Native;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.concurrency_h;
import io.entropycore.internal.bindings.host_base_h;
import io.entropycore.internal.bindings.host_group_h;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * A way into a group that can be sealed, so that each task is either refused or certain to be in the group.
 *
 * <p>It costs a task one read. A poster reserves a slot and then reads the seal; {@link #seal()} sets the seal and then
 * looks at every slot. So the poster sees the seal, or the sealer sees the slot held and waits until it is published.
 * A task that finds the group full has no slot, and is ordered against the seal by a lock.
 */
public final class GroupIntake {
    private static final int LANE = concurrency_h.ENTROPY_ANY_THREAD();

    private final NativeGroup group;
    private final long address;
    private final Object queueLock = new Object();
    private volatile boolean sealed; // written under queueLock

    private final Queue<Runnable> droppedFromSlots = new ConcurrentLinkedQueue<>();
    private final Queue<Runnable> droppedFromQueue = new ConcurrentLinkedQueue<>();

    GroupIntake(NativeGroup group) {
        this.group = group;
        address = group.pointer().address();
    }

    /** Schedules a task, or queues it behind a full group, unless sealed. Never waits for a task. */
    public boolean offer(Runnable task) {
        long contract = GroupCalls.reserveScheduled(address, LANE);
        if (contract >= 0 && sealed) {
            group.unreserve(contract);
            return false;
        }
        return (contract >= 0 && group.publish(contract, task)) || queue(task);
    }

    private boolean queue(Runnable task) {
        synchronized (queueLock) {
            if (!sealed) {
                group.queue(task, LANE);
            }
            return !sealed;
        }
    }

    /** Refuses further tasks. On return the group counts every task that was or will be accepted. */
    @SuppressWarnings("ThreadPriorityCheck") // A slot is held for a few instructions.
    public void seal() {
        synchronized (queueLock) {
            sealed = true;
        }
        for (long slot = firstHeld(0); slot >= 0; slot = firstHeld(slot)) {
            Thread.yield();
        }
    }

    private long firstHeld(long from) {
        long slot = host_group_h.entropy_group_first_held(group.pointer(), from);
        Reference.reachabilityFence(this);
        return slot;
    }

    /** After {@link #seal()}: stops the group for good, and takes out the tasks that no worker has claimed. */
    public List<Runnable> stopAndTakeWaiting() {
        group.call(pointer -> host_group_h.entropy_group_set_stopped(pointer, 1));
        group.call(host_group_h::entropy_group_drop_waiting);
        List<Runnable> waiting = new ArrayList<>(droppedFromSlots);
        waiting.addAll(droppedFromQueue);
        droppedFromSlots.clear();
        droppedFromQueue.clear();
        return waiting;
    }

    void dropped(Runnable task, boolean wasQueued) {
        (wasQueued ? droppedFromQueue : droppedFromSlots).add(task);
    }

    /** Has the {@link Receiver} with this key called once, when the group next becomes idle or may have. */
    public void callWhenIdle(long key) {
        Native.check(host_base_h.entropy_wait_point_enlist(group.idlePoint(), Upcalls.STUB, key));
        Reference.reachabilityFence(this);
    }

    /** Returns whether no task is running and, unless the group is stopped, none is waiting. */
    public boolean isIdle() {
        return group.isIdle();
    }
}
