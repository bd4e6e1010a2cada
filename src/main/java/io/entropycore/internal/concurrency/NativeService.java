package io.entropycore.internal.concurrency;

import io.entropycore.internal.Native;
import io.entropycore.internal.NativePointer;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_workers_h;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Owns a native work service, which lives for as long as this object is reachable, and lends it its threads.
 *
 * <p>The JVM starts each worker, which then spends its life in the native loop. A thread that native code started
 * would have to attach itself in its first upcall, and the JVM aborts when that fails, as it does during exit or with
 * a full heap.
 */
public final class NativeService implements Receiver {
    private static volatile @Nullable Function<Object, NativeService> unwrapper;

    private final Object facade;
    private final ThreadFactory threadFactory;
    private final NativePointer owned;
    private final MemorySegment pointer;
    // Keeps the groups reachable, and with them their tasks.
    private final Set<NativeGroup> members = ConcurrentHashMap.newKeySet();
    private final Set<Thread> threads = ConcurrentHashMap.newKeySet();
    // By the thread that is starting the service, since several may try at once.
    private final Map<Thread, Throwable> launchFailures = new ConcurrentHashMap<>();

    /** Creates the service behind {@code facade}, which it keeps reachable. A null scheduler is the default one. */
    public NativeService(Object facade, int threadCount, MemorySegment scheduler, ThreadFactory threadFactory) {
        this.facade = facade;
        this.threadFactory = threadFactory;
        long created =
                host_workers_h.entropy_workers_create(threadCount, scheduler, Upcalls.STUB, Upcalls.register(this));
        owned = new NativePointer(this, created, host_workers_h::entropy_workers_release);
        pointer = owned.segment();
    }

    /** Lets {@link #of} see inside the public class, whose initialiser calls this. */
    public static void unwrapWith(Function<Object, NativeService> function) {
        unwrapper = function;
    }

    /** Returns the native side of a {@code WorkService}. */
    public static NativeService of(Object facade) {
        Objects.requireNonNull(facade, "service");
        return Objects.requireNonNull(unwrapper).apply(facade);
    }

    /** Returns the public object that this stands behind. */
    public Object facade() {
        return facade;
    }

    /** Returns the {@code entropy_workers*}. Keep this object reachable while using it. */
    public MemorySegment pointer() {
        return pointer;
    }

    /** Makes a native call with the pointer, keeps the service alive meanwhile, and throws if it gives an error. */
    public long call(ToLongFunction<MemorySegment> function) {
        return owned.call(function);
    }

    /** Returns one of the figures of {@code entropy_workers_query}. */
    public long query(int figure) {
        long result = host_workers_h.entropy_workers_query(pointer, figure);
        Reference.reachabilityFence(this);
        return result;
    }

    Set<NativeGroup> members() {
        return members;
    }

    /** Returns whether the caller is one of this service's workers. */
    public boolean isOwnWorker() {
        return threads.contains(Thread.currentThread());
    }

    /** Returns whether the workers have been started and not asked to stop. */
    public boolean isRunning() {
        return query(host_workers_h.ENTROPY_WORKERS_IS_RUNNING()) != 0;
    }

    /** Starts the workers, first awaiting those of an earlier start. */
    public void start() {
        while (!tryStart()) {
            NativeWait.awaitUninterruptibly(
                    this, changePoint(), () -> query(host_workers_h.ENTROPY_WORKERS_ANY_ALIVE()) == 0 || isRunning());
        }
    }

    private boolean tryStart() {
        int status = host_workers_h.entropy_workers_try_start(pointer);
        Throwable failure = launchFailures.remove(Thread.currentThread());
        if (failure != null) {
            throw Native.unchecked(failure);
        }
        return Native.check(status) != 0;
    }

    /** Interrupts the threads that are workers now. */
    public void interruptWorkers() {
        threads.forEach(Thread::interrupt);
    }

    /** Waits until the threads that are workers now have ended. */
    public void joinWorkers() throws InterruptedException {
        for (Thread thread : List.copyOf(threads)) {
            thread.join();
        }
    }

    /** Waits until the workers that were asked to stop have ended. An interrupt is kept for the caller. */
    public void awaitStoppingWorkers() {
        List<Thread> stopping = List.copyOf(threads);
        // If it runs, another thread has started it again, after awaiting those workers.
        if (isRunning()) {
            return;
        }
        boolean interrupted = false;
        for (Thread thread : stopping) {
            while (thread.isAlive()) {
                try {
                    thread.join();
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** Adds a group, and returns false if it was here already. */
    public boolean attach(NativeGroup group) {
        int added = host_workers_h.entropy_workers_attach(pointer, group.pointer());
        Reference.reachabilityFence(group);
        Reference.reachabilityFence(this);
        return Native.check(added) != 0;
    }

    /** Removes a group and awaits what the workers are running of it. Returns false if it was not here. */
    public boolean detach(NativeGroup group) {
        boolean removed = call(service -> host_workers_h.entropy_workers_detach(service, group.pointer())) != 0;
        if (removed) {
            awaitDeparture(group);
        }
        Reference.reachabilityFence(group);
        return removed;
    }

    /** Removes every group and resets the scheduler. Returns the groups, which workers may still be running. */
    public List<NativeGroup> detachAll() {
        List<NativeGroup> groups = List.copyOf(members);
        call(host_workers_h::entropy_workers_detach_all);
        return groups;
    }

    /** Waits until no worker runs a removed group's work, unless called from that work. */
    public void awaitDeparture(NativeGroup group) {
        NativeWait.awaitUninterruptibly(
                this, changePoint(), () -> host_workers_h.entropy_workers_have_left(pointer, group.pointer()) != 0);
        Reference.reachabilityFence(group);
    }

    private MemorySegment changePoint() {
        return host_workers_h.entropy_workers_change_point(pointer);
    }

    /** Starts the worker with number {@code a}. The core makes these calls one at a time. */
    @Override
    public long receive(int kind, long a, long b) {
        try {
            Thread thread = threadFactory.newThread(new WorkerLoop(a));
            if (thread == null || thread.isVirtual()) {
                throw new IllegalStateException("the thread factory must give a platform thread, but gave " + thread);
            }
            if (a == 0) {
                // The core starts workers only after the last ones have left it.
                threads.clear();
            }
            threads.add(thread);
            thread.start();
            return 0;
        } catch (Throwable thrown) {
            launchFailures.put(Thread.currentThread(), thrown);
            return 1;
        }
    }

    private final class WorkerLoop implements Runnable {
        private final long number;

        WorkerLoop(long number) {
            this.number = number;
        }

        @Override
        public void run() {
            host_workers_h.entropy_workers_run(pointer, number);
            Reference.reachabilityFence(NativeService.this);
        }
    }
}
