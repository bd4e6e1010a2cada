package io.entropycore.internal.concurrency;

import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.Native;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.bindings.host_workers_h;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Keeps shutdown hooks from waiting for a task that has called {@link System#exit}, and so will never return.
 *
 * <p>Such a thread is written off: its task no longer counts as running, and if it is a worker another takes its place.
 * The first caller starts the JVM's hooks, and so runs {@link #start()}. Later ones block without a sign, so while the
 * JVM is shutting down another thread looks for them among the workers.
 */
public final class ExitWatch extends Thread {
    private static final long LOOK_INTERVAL_NANOS = 20_000_000;
    private static final Set<WorkerLoop> WORKERS = ConcurrentHashMap.newKeySet();

    private static volatile boolean hasWrittenOffWork;
    private static volatile @Nullable Thread firstCaller; // for the looker, if it lacks the stack to write itself off

    static {
        ExitWatch hook = new ExitWatch();
        try {
            Runtime.getRuntime().addShutdownHook(hook);
        } catch (IllegalStateException shuttingDown) {
            hook.looker.start();
        }
    }

    private final Looker looker = new Looker(); // now, as an application server closes the class loader before exit

    private ExitWatch() {
        super(null, null, "entropy-exit", 0, false);
        setContextClassLoader(null);
    }

    /** Returns whether some task or callback has asked the JVM to exit. */
    public static boolean hasWrittenOffWork() {
        return hasWrittenOffWork;
    }

    /** Returns whether a thread is inside {@link Runtime#exit}. */
    public static boolean isExiting(Thread thread) {
        for (StackTraceElement frame : thread.getStackTrace()) {
            if (frame.getClassName().equals("java.lang.Shutdown")
                    && frame.getMethodName().equals("exit")) {
                return true;
            }
        }
        return false;
    }

    /** Registers the hook, unless that has been done. */
    static void install() {}

    static void add(WorkerLoop worker) {
        WORKERS.add(worker);
    }

    static void remove(WorkerLoop worker) {
        WORKERS.remove(worker);
    }

    @Override
    public void start() {
        firstCaller = Thread.currentThread();
        try {
            Native.requireStack(); // a write-off wakes waiters and workers
            lookAtWorkers();
            noteWriteOff(host_workers_h.entropy_thread_write_off());
        } catch (RuntimeException | Error failure) {
            ErrorReporter.reportToThread(failure); // or the JVM would start no further hook
        }
        super.start();
    }

    @Override
    public void run() {
        looker.start();
    }

    @SuppressWarnings("ModifyCollectionInEnhancedForLoop") // The set is concurrent, and removal picks who writes off.
    private static void lookAtWorkers() {
        for (WorkerLoop worker : WORKERS) {
            Thread thread = worker.thread();
            boolean isStuck = thread != null
                    && (thread.equals(firstCaller) || (thread.getState() == State.BLOCKED && isExiting(thread)));
            if (isStuck && WORKERS.remove(worker)) {
                worker.writeOff();
                noteWriteOff(1);
            }
        }
    }

    private static void noteWriteOff(int hadWork) {
        if (hadWork != 0) {
            hasWrittenOffWork = true;
            NativeWait.wakeAll();
        }
    }

    /** A daemon, since the JVM would wait for a hook. */
    private static final class Looker extends Thread {
        Looker() {
            super(null, null, "entropy-exit-watch", 0, false);
            setContextClassLoader(null);
            setDaemon(true);
        }

        @Override
        public void run() {
            while (true) {
                LockSupport.parkNanos(LOOK_INTERVAL_NANOS);
                lookAtWorkers();
            }
        }
    }
}
