package io.entropycore.internal;

import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The default workers. They carry the context class loader of the thread that made this factory. */
public final class WorkerThreads implements ThreadFactory {
    private final String owner;
    private final boolean daemon;
    private final AtomicInteger made = new AtomicInteger();
    private final @Nullable ThreadGroup group;
    private final @Nullable ClassLoader loader = Thread.currentThread().getContextClassLoader();

    /** Names the threads {@code OWNER-worker-1} and so on. Without a group, they join that of whoever starts them. */
    public WorkerThreads(String owner, @Nullable ThreadGroup group, boolean daemon) {
        this.group = group;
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
