package io.entropycore.internal.concurrency;

import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.Native;
import io.entropycore.internal.NativePointer;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_workers_h;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Owns a native work service, which lives for as long as this object is reachable, and lends it its threads.
 *
 * <p>The JVM starts each worker when the core needs it. A thread that native code started would have to attach itself in
 * its first upcall, and the JVM aborts when that fails, as it does during exit or with a full heap.
 */
public final class NativeService implements Receiver {
    /** The most workers: in all but for the last, in background work or 0 for the default, and for native work alone. */
    public record Sizes(int threads, int background, int nativeOnly) {}

    private static volatile @Nullable Function<Object, NativeService> unwrapper;

    /** By which the core calls this. */
    final long key = Upcalls.register(this);

    private final Object facade;
    private final ThreadFactory threadFactory;
    private final NativePointer owned;
    private final MemorySegment pointer;
    private final MemorySegment mainWorkPoint;
    // Not a lambda, whose linking would slow every start.
    private final BooleanSupplier canPump = new BooleanSupplier() {
        @Override
        public boolean getAsBoolean() {
            return query(host_workers_h.ENTROPY_WORKERS_CAN_PUMP()) != 0;
        }
    };
    // Keeps the groups reachable, and with them their tasks.
    private final Set<NativeGroup> members = ConcurrentHashMap.newKeySet();
    // By worker number, plus firstWorker: the latest thread that had it. Each stores itself under this object's
    // monitor and before it first sleeps, so the core's gate publishes it to whoever wakes it. It grows under that
    // monitor too.
    private volatile @Nullable Thread[] threads;
    private final int firstWorker; // before it are the native-only workers and their relay
    private final ErrorReporter errors;
    private volatile boolean lastLaunchFailed;
    private volatile boolean isPrivate;
    // Guarded by this object's monitor.
    private boolean awaitsRelease;
    private boolean isReleased;
    private int relays;
    // By the thread that is starting the service, since several may try at once.
    private final Map<Thread, Throwable> launchFailures = new ConcurrentHashMap<>();

    /** Creates the service behind {@code facade}, which it keeps reachable. A null scheduler is the default one. */
    public NativeService(
            Object facade, Sizes sizes, MemorySegment scheduler, ThreadFactory threadFactory, ErrorReporter errors) {
        this.errors = errors;
        firstWorker = sizes.nativeOnly() + 1;
        threads = new Thread[firstWorker];
        this.facade = facade;
        this.threadFactory = threadFactory;
        long created = host_workers_h.entropy_workers_create(
                (long) sizes.background() << 32 | sizes.threads(), scheduler, Upcalls.STUB, key);
        owned = new NativePointer(this, created, host_workers_h::entropy_workers_release);
        pointer = owned.segment();
        if (sizes.nativeOnly() > 0) {
            Native.check(host_workers_h.entropy_workers_add_native(pointer, sizes.nativeOnly()));
        }
        mainWorkPoint = host_workers_h.entropy_workers_main_work_point(pointer);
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

    /** Keeps the service's groups from handing it out. */
    public void makePrivate() {
        isPrivate = true;
    }

    /** Returns whether the service is a pool's. */
    public boolean isPrivate() {
        return isPrivate;
    }

    Set<NativeGroup> members() {
        return members;
    }

    /** Returns whether the caller is one of this service's workers. */
    public boolean isOwnWorker() {
        for (Thread thread : threads) {
            if (Thread.currentThread().equals(thread)) {
                return !RelayThread.isCurrent();
            }
        }
        return false;
    }

    /** Returns whether the workers' end may depend on the caller: it is one, or runs a fork that one may join. */
    public boolean dependsOnCaller() {
        return isOwnWorker() || CurrentForks.isIn(this);
    }

    /** Returns whether the workers have been started and not asked to stop. */
    public boolean isRunning() {
        return query(host_workers_h.ENTROPY_WORKERS_IS_RUNNING()) != 0;
    }

    /** Starts the workers, first awaiting those of an earlier start. */
    public void start() {
        while (!tryStart()) {
            if (CurrentForks.isIn(this)) {
                throw new IllegalStateException(
                        "a fork cannot start its WorkService again while a stopping worker may be joining it");
            }
            NativeWait.awaitUninterruptibly(
                    this, changePoint(), () -> query(host_workers_h.ENTROPY_WORKERS_ANY_ALIVE()) == 0 || isRunning());
        }
    }

    private boolean tryStart() {
        int status = host_workers_h.entropy_workers_try_start(pointer);
        Reference.reachabilityFence(this);
        Throwable failure = launchFailures.remove(Thread.currentThread());
        if (failure != null) {
            throw Native.unchecked(failure);
        }
        return Native.check(status) != 0;
    }

    /** Sets the number of workers. With 0 there is one, which ends whenever it has neither work nor a deadline. */
    public void resize(int size) {
        Native.check(host_workers_h.entropy_workers_resize(pointer, size));
        Reference.reachabilityFence(this);
    }

    /** Returns whether the latest try to start a worker failed. */
    public boolean lastLaunchFailed() {
        return lastLaunchFailed;
    }

    /** Wakes or starts a worker, unless one is looking for work. */
    public void wakeWorker() {
        Native.requireStack(); // it is an upcall
        host_workers_h.entropy_workers_wake(pointer);
        Reference.reachabilityFence(this);
    }

    /** Returns how many workers have started and not ended, native-only ones apart. */
    public synchronized int liveWorkers() {
        return isReleased ? 0 : (int) query(host_workers_h.ENTROPY_WORKERS_LIVE_THREADS());
    }

    /** Asks the workers to end. It allocates nothing. */
    public void requestStop() {
        Native.check(host_workers_h.entropy_workers_request_stop(pointer));
        Reference.reachabilityFence(this);
    }

    /**
     * Frees a private service that was asked to stop, once its threads have left it. From now on its owner calls this no more, and may only ask
     * about threads, and interrupt them.
     */
    public synchronized void retire() {
        awaitsRelease = true;
        releaseIfRetired();
    }

    synchronized void releaseIfRetired() {
        if (awaitsRelease && relays == 0 && query(host_workers_h.ENTROPY_WORKERS_ANY_ALIVE()) == 0) {
            awaitsRelease = false;
            isReleased = true;
            owned.releaseNow();
        }
    }

    /** Interrupts the threads that are workers now. */
    public void interruptWorkers() {
        for (int place = 0; place < threads.length; place++) {
            Thread thread = threadAt(place);
            if (thread != null) {
                thread.interrupt();
            }
        }
    }

    private synchronized @Nullable Thread threadAt(int place) {
        return threads[place];
    }

    /** Waits until the workers of the latest start have ended. */
    public void joinWorkers() throws InterruptedException {
        joinWorkersOf(query(host_workers_h.ENTROPY_WORKERS_STARTS()));
    }

    private void joinWorkersOf(long start) throws InterruptedException {
        // Whoever starts the service again has first awaited them.
        BooleanSupplier isRestarted = () -> query(host_workers_h.ENTROPY_WORKERS_STARTS()) != start;
        BooleanSupplier areGone = () -> query(host_workers_h.ENTROPY_WORKERS_ANY_ALIVE()) == 0;
        if (!areGone.getAsBoolean()) {
            NativeWait.await(
                    this,
                    changePoint(),
                    () -> areGone.getAsBoolean() || isRestarted.getAsBoolean(),
                    NativeWait.FOREVER);
        }
        for (int place = 0; place < threads.length; place++) {
            Thread ending = threadAt(place);
            if (ending != null && !ending.equals(Thread.currentThread()) && !isRestarted.getAsBoolean()) {
                ending.join();
            }
        }
    }

    /** Waits until the workers that were asked to stop have ended. An interrupt is kept for the caller. */
    public void awaitStoppingWorkers() {
        long start = query(host_workers_h.ENTROPY_WORKERS_STARTS());
        if (!isRunning()) {
            NativeWait.keepingInterrupt(() -> joinWorkersOf(start));
        }
    }

    /** Runs main-thread work, and returns what {@code entropy_workers_pump} gives. */
    public long pump(int limit) {
        long packed = host_workers_h.entropy_workers_pump(pointer, limit);
        Reference.reachabilityFence(this);
        return Native.check(packed);
    }

    /** Waits until there is main-thread work to pump, and returns false if the time ran out first. */
    public boolean awaitMainThreadWork(long timeoutNanos) throws InterruptedException {
        return NativeWait.await(this, mainWorkPoint, canPump, timeoutNanos);
    }

    /** Adds a group, and returns false if it was here already. */
    public boolean attach(NativeGroup group, int priority) {
        int added = host_workers_h.entropy_workers_attach(pointer, group.pointer(), priority);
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
        if (CurrentForks.isIn(group)) {
            return;
        }
        NativeWait.awaitUninterruptibly(
                this, changePoint(), () -> host_workers_h.entropy_workers_have_left(pointer, group.pointer()) != 0);
        Reference.reachabilityFence(group);
    }

    private MemorySegment changePoint() {
        return host_workers_h.entropy_workers_change_point(pointer);
    }

    synchronized void setThread(int number, @Nullable Thread worker) {
        threads[firstWorker + number] = worker;
    }

    void unpark(int number) {
        LockSupport.unpark(threads[firstWorker + number]);
    }

    private synchronized void makePlaceFor(int number) {
        if (firstWorker + number >= threads.length) {
            threads = Arrays.copyOf(threads, firstWorker + 2 * number + 1);
        }
    }

    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_workers_h.ENTROPY_WORKER_UNPARK()) {
            unpark((int) a);
            return 0;
        }
        try {
            if (kind == host_workers_h.ENTROPY_WORKER_LAUNCH_RELAY()) {
                launchRelay((int) a, b);
            } else {
                makePlaceFor((int) a);
                launch(new WorkerLoop(this, (int) a, b));
            }
            lastLaunchFailed = false;
            return 0;
        } catch (Throwable thrown) {
            noteFailedLaunch(kind != host_workers_h.ENTROPY_WORKER_LAUNCH(), thrown);
            return 1;
        }
    }

    private void launch(WorkerLoop loop) {
        try {
            Thread thread = threadFactory.newThread(loop);
            if (thread == null || thread.isVirtual()) {
                throw new IllegalStateException("the thread factory must give a platform thread, but gave " + thread);
            }
            thread.start();
        } catch (Throwable thrown) {
            if (loop.take()) { // or else the factory has started the thread itself
                ExitWatch.remove(loop);
                throw thrown;
            }
        }
    }

    private synchronized void launchRelay(int number, long opening) {
        Thread relay = new RelayThread(() -> {
            host_workers_h.entropy_workers_relay(pointer, opening);
            synchronized (this) {
                relays--;
                releaseIfRetired();
            }
        });
        relay.start();
        relays++;
        setThread(number, relay);
    }

    // Every post tries again while workers are missing, so only the first failure in a row is reported.
    private void noteFailedLaunch(boolean wasFirst, Throwable failure) {
        if (wasFirst) {
            launchFailures.put(Thread.currentThread(), failure);
        } else if (!lastLaunchFailed) {
            lastLaunchFailed = true;
            errors.report(failure);
        }
    }
}
