package io.entropycore.concurrency;

import io.entropycore.internal.bindings.host_workers_h;

/** Takes the next busy group after the one that this worker took last. */
public final class RoundRobinScheduler extends BuiltInScheduler {
    /** Creates the scheduler. */
    public RoundRobinScheduler() {
        super(host_workers_h.ENTROPY_SCHEDULER_ROUND_ROBIN());
    }
}
