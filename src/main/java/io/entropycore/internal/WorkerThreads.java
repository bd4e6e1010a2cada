package io.entropycore.internal;

import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The default workers. They take after the thread that made this factory, not whichever one starts them. */
public final class WorkerThreads implements ThreadFactory {
    private final String owner;
    private final boolean daemon;
    private final AtomicInteger made = new AtomicInteger();
    private final @Nullable ThreadGroup group = Thread.currentThread().getThreadGroup();
    private final @Nullable ClassLoader loader = Thread.currentThread().getContextClassLoader();

    /** Names the threads {@code OWNER-worker-1} and so on. */
    public WorkerThreads(String owner, boolean daemon) {
        this.owner = owner;
        this.daemon = daemon;
    }

    @Override
    @SuppressWarnings("ThreadPriorityCheck") // Undoes what the starting thread would pass on.
    public Thread newThread(Runnable loop) {
        Thread thread = new Thread(group, loop, owner + "-worker-" + made.incrementAndGet(), 0, false);
        thread.setDaemon(daemon);
        thread.setPriority(Thread.NORM_PRIORITY);
        thread.setContextClassLoader(loader);
        return thread;
    }
}
