package io.entropycore.internal.monitor;

import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * A future that runs a user's task, and is reported as that task.
 *
 * @param <V> the task's result
 */
public interface TaskWrapper<V extends @Nullable Object> extends Future<V> {
    /** Returns the class of the user's task. */
    Class<?> taskClass();
}
