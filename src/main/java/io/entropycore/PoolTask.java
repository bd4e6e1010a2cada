package io.entropycore;

import io.entropycore.internal.monitor.TaskWrapper;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/** The future of a pool's task. */
class PoolTask<V extends @Nullable Object> extends FutureTask<V> implements TaskWrapper<V> {
    final Pool pool;

    private final Class<?> taskClass;

    PoolTask(Pool pool, Callable<V> body) {
        super(body);
        this.pool = pool;
        taskClass = body.getClass();
    }

    PoolTask(Pool pool, Runnable body, V result) {
        super(body, result);
        this.pool = pool;
        taskClass = body.getClass();
    }

    @Override
    public final Class<?> taskClass() {
        return taskClass;
    }

    @Override
    public V get() throws InterruptedException, ExecutionException {
        if (!isDone()) {
            pool.refuseEndlessWait();
        }
        return super.get();
    }

    @Override
    protected void setException(Throwable failure) {
        // What a cancelled task throws is only its way of stopping.
        if (!isCancelled()) {
            pool.countFailure();
        }
        super.setException(failure);
    }
}
