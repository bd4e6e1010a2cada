package io.entropycore.internal.concurrency;

import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_group_h;
import io.entropycore.internal.bindings.host_queue_h;
import io.entropycore.internal.bindings.host_workers_h;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The life of a worker thread: it asks the core for a step, takes it, and asks again. */
final class WorkerLoop implements Runnable {
    private final NativeService service;
    private final MemorySegment worker; // owned by the core, which frees it with the last step
    private final int number;
    private final long step;
    private boolean taken; // guarded by this
    private volatile @Nullable Thread thread;

    WorkerLoop(NativeService service, int number, long worker) {
        this.number = number;
        this.service = service;
        this.worker = MemorySegment.ofAddress(worker);
        step = host_workers_h.entropy_worker_step(this.worker);
        LockSupport.unpark(null); // resolved here, where a full heap only fails the launch
        ExitWatch.add(this);
    }

    /** Returns true to the first caller: the thread that runs this, or else the launcher that gives it up. */
    synchronized boolean take() {
        boolean isFirst = !taken;
        taken = true;
        return isFirst;
    }

    @Nullable
    Thread thread() {
        return thread;
    }

    /** For a worker that has stopped for good inside a task. */
    void writeOff() {
        service.setThread(number, null);
        host_workers_h.entropy_worker_write_off(worker);
    }

    @Override
    public void run() {
        // The core keeps a worker in thread-local storage. A factory may have started this before the launcher looked.
        if (Thread.currentThread().isVirtual()) {
            throw new IllegalStateException("a worker must run on a platform thread");
        }
        if (!take()) {
            return;
        }
        thread = Thread.currentThread();
        service.setThread(number, thread);
        int ran = 0;
        while (true) {
            int kind = host_workers_h.entropy_worker_advance(worker, ran);
            if (kind == host_queue_h.ENTROPY_STEP_END()) {
                break;
            }
            ran = takeStep(kind);
        }
        ExitWatch.remove(this);
        service.releaseIfRetired();
    }

    private int takeStep(int kind) {
        if (kind == host_queue_h.ENTROPY_STEP_TASKS()) {
            NativeGroup group = group();
            return group == null ? 0 : group.runStretchOnWorker(step);
        }
        if (kind == host_queue_h.ENTROPY_STEP_CALL()) {
            makeCall();
            return 1;
        }
        Thread.interrupted(); // or no park would last
        long nanos = CoreWords.get(step + host_queue_h.ENTROPY_STEP_NANOSECONDS());
        if (nanos < 0) {
            LockSupport.park(service);
        } else {
            LockSupport.parkNanos(service, nanos);
        }
        return 0;
    }

    private void makeCall() {
        // The call is claimed already. An interrupt from before it is for no task, unless it is part of a stop.
        NativeGroup group = Thread.interrupted() ? group() : null;
        if (group != null && group.query(host_group_h.ENTROPY_GROUP_IS_STOPPED()) != 0) {
            Thread.currentThread().interrupt();
        }
        Upcalls.dispatch(
                CoreWords.get(step + host_queue_h.ENTROPY_STEP_CALL_CONTEXT()),
                (int) CoreWords.get(step + host_queue_h.ENTROPY_STEP_CALL_KIND()),
                CoreWords.get(step + host_queue_h.ENTROPY_STEP_CALL_ARGUMENT()),
                0);
    }

    private @Nullable NativeGroup group() {
        return Upcalls.find(CoreWords.get(step + host_queue_h.ENTROPY_STEP_GROUP())) instanceof NativeGroup group
                ? group
                : null;
    }
}
