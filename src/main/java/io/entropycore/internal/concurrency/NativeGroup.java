package io.entropycore.internal.concurrency;

import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.Native;
import io.entropycore.internal.NativePointer;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.concurrency_h;
import io.entropycore.internal.bindings.host_group_h;
import io.entropycore.internal.bindings.host_monitor_h;
import io.entropycore.internal.bindings.host_queue_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Owns a native work contract group, which lives for as long as this object is reachable. */
public final class NativeGroup implements Receiver {
    /** What stands for no contract. */
    public static final long NO_CONTRACT = host_group_h.ENTROPY_NO_CONTRACT();

    private static volatile @Nullable Function<Object, NativeGroup> unwrapper;

    private final Object facade;
    private final String name;
    private final NativePointer owned;
    private final MemorySegment pointer;
    private final MemorySegment idlePoint;
    private final ErrorReporter errors = new ErrorReporter();
    private final GroupTasks tasks;
    private final Queue<Object> parts = new ConcurrentLinkedQueue<>();
    private final AtomicInteger unfinishedParts = new AtomicInteger();
    private volatile boolean refusesOutsiders;
    private volatile boolean isClosing; // between beginClose and close, which a pool calls from one thread
    private volatile @Nullable Thread pumper; // the latest
    private volatile @Nullable NativeService service; // written under this object's monitor

    /** Creates the group behind {@code facade}, which it keeps reachable. */
    public NativeGroup(Object facade, int capacity, String name) {
        this.facade = facade;
        this.name = name;
        long key = Upcalls.register(this);
        try (Arena arena = Arena.ofConfined()) {
            long created =
                    host_group_h.entropy_group_create(capacity, Native.unscopedString(arena, name), Upcalls.STUB, key);
            owned = new NativePointer(this, created, host_group_h::entropy_group_release);
        }
        pointer = owned.segment();
        idlePoint = host_group_h.entropy_group_idle_point(pointer);
        ExitWatch.install();
        tasks = new GroupTasks(pointer, name, capacity, errors);
    }

    /** Lets {@link #of} see inside the public class, whose initialiser calls this. */
    public static void unwrapWith(Function<Object, NativeGroup> function) {
        unwrapper = function;
    }

    /** Returns the native side of a {@code WorkContractGroup}. */
    public static NativeGroup of(Object facade) {
        Objects.requireNonNull(facade, "group");
        return Objects.requireNonNull(unwrapper).apply(facade);
    }

    /** Returns the public object that this stands behind. */
    public Object facade() {
        return facade;
    }

    /** Returns the {@code entropy_group*}. Keep this object reachable while using it. */
    public MemorySegment pointer() {
        return pointer;
    }

    /** Makes a native call with the pointer, keeps the group alive meanwhile, and throws if the result is an error. */
    public long call(ToLongFunction<MemorySegment> function) {
        return owned.call(function);
    }

    /** Returns where the failures of this group's tasks and callbacks go. */
    public ErrorReporter errors() {
        return errors;
    }

    /** Keeps a part that is built on this group reachable for as long as the group is. */
    public void keepReachable(Object part) {
        parts.add(part);
    }

    /** Returns the group's one part of a class, which is made on first use and kept likewise. */
    public <T> T sharedPart(Class<T> type, Supplier<T> maker) {
        synchronized (parts) {
            for (Object part : parts) {
                if (type.isInstance(part)) {
                    return type.cast(part);
                }
            }
            T made = maker.get();
            parts.add(made);
            return made;
        }
    }

    /** Counts a part's work that is not in the group just now, such as a graph's run, as begun (1) or ended (-1). */
    public void countUnfinishedPart(int change) {
        unfinishedParts.addAndGet(change);
    }

    /** Returns whether there is any such work. */
    public boolean hasUnfinishedParts() {
        return unfinishedParts.get() != 0;
    }

    /** From now on, takes new work only from the work of its own service. */
    public void refuseOutsiders() {
        refusesOutsiders = true;
    }

    /** Returns whether that keeps the caller from adding work. */
    public boolean refusesCaller() {
        return refusesOutsiders && !isCallerInItsServicesWork();
    }

    /** Returns whether the caller is in the work of this group, or of another of the same service. */
    public boolean isCallerInItsServicesWork() {
        return query(host_group_h.ENTROPY_GROUP_CALLER_IS_ITS_SERVICES()) != 0;
    }

    /** Returns that figure of its statistics, and needs no heap. */
    public long completed() {
        return query(host_group_h.ENTROPY_GROUP_COMPLETED());
    }

    /** Returns that figure of its statistics, and needs no heap. */
    public long workerSleeps() {
        return query(host_group_h.ENTROPY_GROUP_WORKER_SLEEPS());
    }

    /** Refuses all further posts. */
    public void seal() {
        host_group_h.entropy_group_seal(pointer);
        Reference.reachabilityFence(this);
    }

    /** Seals the group and stops it for good, and takes out the posted Java tasks that have not started. */
    public List<Runnable> stopAndTakeWaiting() {
        ArrayList<Runnable> unstarted = new ArrayList<>();
        seal();
        tasks.takeWaiting(unstarted);
        // Not before, as a stopped group can be idle with tasks left, and its pool would terminate and drop them.
        Native.check(fenced(host_group_h.entropy_group_set_stopped(pointer, 1)));
        return unstarted;
    }

    /** Says that the caller runs main-thread work. */
    public void notePumper() {
        if (!Thread.currentThread().equals(pumper)) {
            pumper = Thread.currentThread();
        }
    }

    /** Returns whether the last thread to pump the main-thread lane is alive, and is not the caller. */
    public boolean isPumpedElsewhere() {
        Thread last = pumper;
        return last != null && last.isAlive() && !last.equals(Thread.currentThread());
    }

    GroupTasks tasks() {
        return tasks;
    }

    /** Returns the service that has this group, if any. */
    public @Nullable NativeService service() {
        return service;
    }

    /** Creates a contract, or returns {@link #NO_CONTRACT} if the group is full. */
    public long create(Runnable task, int lane) {
        requireCallerAdmitted();
        long kept = tasks.keep(task);
        long result = 0;
        try {
            result = host_group_h.entropy_group_create_contract(pointer, lane, kept);
        } finally {
            if (result <= 0) {
                tasks.forget(kept);
            }
        }
        return Native.check(fenced(result)) + NO_CONTRACT;
    }

    /** Returns the number of the queue to which the caller's posts to a lane go. */
    public static int queueFor(int lane) {
        return lane == concurrency_h.ENTROPY_ANY_THREAD()
                ? Posters.currentQueue()
                : host_queue_h.ENTROPY_QUEUE_OF_MAIN_LANE();
    }

    /** Posts a task, and if that overfills the any-thread lane, keeps pace. */
    public void post(Runnable task, int lane) {
        post(task, tasks.queue(queueFor(lane)));
    }

    /** Posts an any-thread task of the library's to a shared queue, so that the caller never runs it as a post of its own. */
    public void postForLibrary(Runnable task) {
        post(task, tasks.queue(host_queue_h.ENTROPY_FIRST_VIRTUAL_QUEUE()));
    }

    private void post(Runnable task, TaskQueue queue) {
        int result = refusesCaller() ? TaskQueue.REFUSED : queue.post(task);
        if (result == TaskQueue.REFUSED) {
            throw rejection();
        } else if (result == TaskQueue.MUST_ANNOUNCE) {
            keepPace(queue.number, announce(queue.number));
        }
        Reference.reachabilityFence(this);
    }

    /** Tells the core of a post, and returns what {@link #keepPace} takes. */
    long announce(int queue) {
        NativeService own = service;
        long result =
                Native.check(fenced(host_group_h.entropy_group_announce(pointer, queue, own != null ? own.key : 0)));
        int worker = ((int) result & ((1 << host_group_h.ENTROPY_ANNOUNCED_WORKER_BITS()) - 1)) - 1;
        if (own != null && worker >= 0) {
            own.unpark(worker);
        }
        return result >>> host_group_h.ENTROPY_ANNOUNCED_WORKER_BITS();
    }

    /** Waits or helps until the post at a place, unless 0, has room. An interrupt ends it, and is kept. */
    @SuppressWarnings("EmptyCatch")
    void keepPace(int queue, long place) {
        if (place == 0) {
            return;
        }
        try {
            for (long pace = pace(queue, place); pace != host_group_h.ENTROPY_PACE_GO_ON(); pace = pace(queue, place)) {
                if (pace == host_group_h.ENTROPY_PACE_HELP()
                        && !Thread.currentThread().isInterrupted()) {
                    Native.check(host_group_h.entropy_group_run_first(pointer, queue));
                } else {
                    NativeWait.await(
                            this,
                            host_group_h.entropy_group_room_point(pointer),
                            () -> pace(queue, place) != host_group_h.ENTROPY_PACE_WAIT(),
                            NativeWait.FOREVER);
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (StackOverflowError tooDeepToPark) {
            // The task has been accepted, so its poster must not hear otherwise.
        }
    }

    private long pace(int queue, long place) {
        return fenced(host_group_h.entropy_group_pace(pointer, queue, place));
    }

    /** Schedules a contract, and returns the ordinal of the result. */
    public int schedule(long contract) {
        return (int) Native.check(fenced(host_group_h.entropy_group_schedule(pointer, contract)));
    }

    /** Unschedules a contract, and returns the ordinal of the result. */
    public int unschedule(long contract) {
        return (int) Native.check(fenced(host_group_h.entropy_group_unschedule(pointer, contract)));
    }

    /** Returns the ordinal of a contract's state. */
    public int state(long contract) {
        return (int) fenced(host_group_h.entropy_group_contract_state(pointer, contract));
    }

    /** Claims a contract, or returns {@link #NO_CONTRACT}. */
    public long select(int lane) {
        return Native.check(fenced(host_group_h.entropy_group_select(pointer, lane))) + NO_CONTRACT;
    }

    int runStretchOnWorker(long step) {
        return (int) fenced(tasks.runStretch(step, true));
    }

    /** Runs up to {@code limit} contracts of a lane on the caller, and returns how many. */
    public long drain(int lane, long limit) {
        if (lane == concurrency_h.ENTROPY_MAIN_THREAD()) {
            notePumper();
        }
        return Native.check(fenced(host_group_h.entropy_group_drain(pointer, lane, limit)));
    }

    /** Does what a worker would, for a caller that waits: serves due deadlines and runs up to {@code limit} tasks. */
    public long help(long limit) {
        return Native.check(fenced(host_group_h.entropy_group_help(pointer, limit)));
    }

    /** Returns one of the figures of {@code entropy_group_query}. */
    public long query(int figure) {
        return fenced(host_group_h.entropy_group_query(pointer, figure));
    }

    /** Counts a task as failed although the group did not see it throw, as when a future takes the exception. */
    public void countFailure() {
        host_monitor_h.entropy_group_count_failure(pointer);
        Reference.reachabilityFence(this);
    }

    /** Returns whether the group has been closed. */
    public boolean isClosed() {
        return query(host_group_h.ENTROPY_GROUP_IS_CLOSED()) != 0;
    }

    /** Throws {@link IllegalStateException} if the group has been closed. */
    public void requireOpen() {
        if (isClosed()) {
            throw new IllegalStateException(closedMessage());
        }
    }

    /** Throws {@link IllegalStateException} if the group {@linkplain #refusesCaller refuses the caller}. */
    public void requireCallerAdmitted() {
        if (refusesCaller()) {
            throw new IllegalStateException(closedMessage());
        }
    }

    RejectedExecutionException rejection() {
        return new RejectedExecutionException(closedMessage());
    }

    private String closedMessage() {
        return "group '" + name + (refusesOutsiders ? "' has been shut down with its pool" : "' is closed");
    }

    /** Waits until the group is idle or the timeout, and returns whether it is idle. */
    public boolean awaitIdle(long timeoutNanos) throws InterruptedException {
        if (CurrentForks.isIn(this)) {
            throw new IllegalStateException("cannot wait for group '" + name + "' from inside its own work");
        }
        call(host_group_h::entropy_group_prepare_wait);
        return HelpingWait.INSIDERS_HELP.await(this, this, idlePoint(), this::isIdle, () -> help(1) > 0, timeoutNanos);
    }

    boolean isIdle() {
        return query(host_group_h.ENTROPY_GROUP_IS_IDLE()) != 0;
    }

    MemorySegment idlePoint() {
        return idlePoint;
    }

    /** The first half of {@link #close}: drops what has not started, and awaits nothing. */
    public void beginClose() {
        if (Native.check(fenced(host_group_h.entropy_group_begin_close(pointer))) != 0) {
            isClosing = true;
            tasks.clearQueues();
        }
    }

    /** Drops waiting work, and awaits running work unless called from it. The first call then runs {@code afterFirst}. */
    public void close(Runnable afterFirst) {
        boolean isNew = Native.check(host_group_h.entropy_group_begin_close(pointer)) != 0;
        boolean first = isNew || isClosing;
        isClosing = false;
        try {
            if (isNew) {
                tasks.clearQueues();
            }
            if (query(host_group_h.ENTROPY_GROUP_CALLER_IS_INSIDE()) == 0 && !CurrentForks.isIn(this)) {
                NativeWait.awaitUninterruptibly(this, idlePoint(), this::isIdle);
            }
        } finally {
            // Even if the wait ran out of stack or heap, as no later close would do it.
            if (first) {
                host_group_h.entropy_group_finish_close(pointer);
                afterFirst.run();
            }
            Reference.reachabilityFence(this);
        }
    }

    @Override
    public long receive(int kind, long a, long b) {
        long result = 0;
        if (kind == host_group_h.ENTROPY_GROUP_RUN_TASKS()) {
            result = tasks.runStretch(a, false);
        } else if (kind == host_group_h.ENTROPY_GROUP_KEEP_TASK()) {
            result = tasks.keepFirst(a);
        } else if (kind == host_group_h.ENTROPY_GROUP_MEMBERSHIP_CHANGED()) {
            followMembership();
        } else if (b == 0) {
            tasks.runKept(a);
        } else {
            tasks.forget(a);
        }
        return fenced(result);
    }

    // Asks rather than being told which service, since the calls for two changes may arrive in either order.
    private synchronized void followMembership() {
        NativeService old = service;
        if (old != null) {
            old.members().remove(this);
        }
        if (Upcalls.find(host_group_h.entropy_group_service_context(pointer)) instanceof NativeService current) {
            current.members().add(this);
            service = current;
        } else {
            service = null;
        }
    }

    // Keeps the native group alive until the call that gave the result has returned.
    private long fenced(long result) {
        Reference.reachabilityFence(this);
        return result;
    }
}
