package io.entropycore.concurrency;

import io.entropycore.internal.bindings.host_workers_h;

/** Takes any busy group, each equally likely. */
public final class RandomScheduler extends BuiltInScheduler {
    /** Creates the scheduler. */
    public RandomScheduler() {
        super(host_workers_h.ENTROPY_SCHEDULER_RANDOM());
    }
}
