package io.entropycore.concurrency;

import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The default thread factory: daemon threads that carry the context class loader of the service's creator. */
final class WorkerThreads implements ThreadFactory {
    private static final AtomicInteger SERVICES = new AtomicInteger();

    private final int service = SERVICES.incrementAndGet();
    private final AtomicInteger threads = new AtomicInteger();
    private final @Nullable ClassLoader loader = Thread.currentThread().getContextClassLoader();

    @Override
    @SuppressWarnings("ThreadPriorityCheck") // Undoes what the starting thread would pass on.
    public Thread newThread(Runnable loop) {
        String name = "entropy-" + service + "-worker-" + threads.incrementAndGet();
        Thread thread = new Thread(null, loop, name, 0, false);
        thread.setDaemon(true);
        thread.setPriority(Thread.NORM_PRIORITY);
        thread.setContextClassLoader(loader);
        return thread;
    }
}
