package io.entropycore;

import io.entropycore.concurrency.WorkService;
import io.entropycore.internal.Arguments;
import io.entropycore.internal.WorkerThreads;
import io.entropycore.internal.executor.PoolCore;
import io.entropycore.internal.executor.QueueBound;
import io.entropycore.internal.executor.ScheduledPoolCore;
import java.lang.Thread.UncaughtExceptionHandler;
import java.util.Objects;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Makes pools that replace those of {@link Executors#newFixedThreadPool} and {@link Executors#newScheduledThreadPool}.
 *
 * {@snippet :
 * try (ExecutorService pool = EntropyExecutors.newPool(4)) {
 *     Future<Image> image = pool.submit(() -> decode(file));
 * }
 * }
 *
 * <p>Like those, a pool accepts any number of tasks, starts workers as tasks need them, and from the first on keeps
 * the JVM alive until it has been shut down and has finished.
 */
public final class EntropyExecutors {
    private EntropyExecutors() {}

    /**
     * {@return a pool with the defaults}
     *
     * @param threads the number of workers
     * @throws IllegalArgumentException unless it is between 1 and {@link WorkService#MAX_THREADS}
     */
    public static EntropyPool newPool(int threads) {
        return poolBuilder().threads(threads).build();
    }

    /**
     * {@return a scheduled pool with the defaults}
     *
     * @param threads the number of workers, or 0 for one that ends whenever no task is left
     * @throws IllegalArgumentException unless it is between 0 and {@link WorkService#MAX_THREADS}
     */
    public static EntropyScheduledPool newScheduledPool(int threads) {
        return scheduledPoolBuilder().threads(threads).build();
    }

    /** {@return a builder of pools} */
    public static Builder<EntropyPool> poolBuilder() {
        return new Builder<>(EntropyPool.class);
    }

    /** {@return a builder of scheduled pools} */
    public static Builder<EntropyScheduledPool> scheduledPoolBuilder() {
        return new Builder<>(EntropyScheduledPool.class);
    }

    /**
     * Collects the settings of a pool. Not thread-safe.
     *
     * @param <P> the kind of pool
     */
    public static final class Builder<P extends EntropyPool> {
        private static final AtomicInteger POOLS = new AtomicInteger();

        private final Class<P> kind;
        private int threads = Math.min(Runtime.getRuntime().availableProcessors(), WorkService.MAX_THREADS);
        private int backgroundThreads;
        private int nativeThreads;
        private @Nullable String name;
        private boolean daemon;
        private @Nullable ThreadFactory threadFactory;
        private @Nullable UncaughtExceptionHandler errorHandler;
        private int maxQueued;
        private @Nullable FullQueuePolicy whenFull;

        private Builder(Class<P> kind) {
            this.kind = kind;
        }

        /**
         * Sets the number of workers.
         *
         * @param threads the number; the default is {@link Runtime#availableProcessors()}
         * @return this builder
         * @throws IllegalArgumentException as {@link EntropyPool#setThreadCount} does
         */
        public Builder<P> threads(int threads) {
            this.threads = Pool.checkedSize(threads, kind != EntropyPool.class);
            return this;
        }

        /**
         * Does what {@link WorkService.Builder#backgroundThreads} does.
         *
         * @param threads the number, or 0, the default, for all but one, or else the only one
         * @return this builder
         * @throws IllegalArgumentException if it is negative or above {@link WorkService#MAX_THREADS}
         */
        public Builder<P> backgroundThreads(int threads) {
            backgroundThreads = Arguments.inRange(threads, 0, WorkService.MAX_THREADS, "threads");
            return this;
        }

        /**
         * Does what {@link WorkService.Builder#nativeThreads} does, for the C tasks of the pool's groups and timers.
         *
         * @param threads the number, beyond {@link #threads}; the default is 0
         * @return this builder
         * @throws IllegalArgumentException if it is negative or above {@link WorkService#MAX_THREADS}
         */
        public Builder<P> nativeThreads(int threads) {
            nativeThreads = Arguments.inRange(threads, 0, WorkService.MAX_THREADS, "threads");
            return this;
        }

        /**
         * Sets the name in messages and recordings. The workers are {@code NAME-worker-1} and so on.
         *
         * @param name the name; the default is {@code entropy-pool-N}
         * @return this builder
         */
        public Builder<P> name(String name) {
            this.name = Objects.requireNonNull(name, "name");
            return this;
        }

        /**
         * Sets whether the JVM may exit while the pool has work. A {@linkplain #threadFactory factory} decides that
         * itself.
         *
         * @param daemon whether the workers are daemon threads; the default is false
         * @return this builder
         */
        public Builder<P> daemon(boolean daemon) {
            this.daemon = daemon;
            return this;
        }

        /**
         * Sets where workers come from. By default they carry the context class loader of the thread that builds the
         * pool. If it fails for the first worker, the task is rejected; a later failure goes to the error handler.
         *
         * @param threadFactory a factory of platform threads
         * @return this builder
         */
        public Builder<P> threadFactory(ThreadFactory threadFactory) {
            this.threadFactory = Objects.requireNonNull(threadFactory, "threadFactory");
            return this;
        }

        /**
         * Sets where the failures of tasks without a future go. The worker lives on either way.
         *
         * @param errorHandler the handler; the default is the worker's uncaught-exception handler
         * @return this builder
         */
        public Builder<P> errorHandler(UncaughtExceptionHandler errorHandler) {
            this.errorHandler = Objects.requireNonNull(errorHandler, "errorHandler");
            return this;
        }

        /**
         * Bounds the tasks that have been accepted and have not started. Those of the {@code schedule} methods do not
         * count. A bound costs each task two updates of a shared counter.
         *
         * @param tasks the bound; by default there is none
         * @param whenFull what to do with a task that does not fit
         * @return this builder
         * @throws IllegalArgumentException unless the bound is positive
         */
        public Builder<P> maxQueued(int tasks, FullQueuePolicy whenFull) {
            Arguments.inRange(tasks, 1, Integer.MAX_VALUE, "tasks");
            this.whenFull = Objects.requireNonNull(whenFull, "whenFull");
            maxQueued = tasks;
            return this;
        }

        /** {@return a new pool} */
        public P build() {
            String poolName = name != null ? name : "entropy-pool-" + POOLS.incrementAndGet();
            PoolCore.Settings settings = new PoolCore.Settings(
                    threads,
                    backgroundThreads,
                    nativeThreads,
                    poolName,
                    threadFactory != null ? threadFactory : WorkerThreads.ofPool(poolName, daemon),
                    errorHandler,
                    whenFull != null ? new QueueBound(maxQueued, QueueBound.WhenFull.valueOf(whenFull.name())) : null);
            return kind.cast(
                    kind == EntropyPool.class
                            ? new Pool(new PoolCore(settings))
                            : new ScheduledPool(new ScheduledPoolCore(settings)));
        }
    }
}
