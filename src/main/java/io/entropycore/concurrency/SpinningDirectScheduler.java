package io.entropycore.concurrency;

import io.entropycore.internal.bindings.host_workers_h;

/** Takes the first busy group and never lets a worker sleep: the lowest latency, at a full core per worker. */
public final class SpinningDirectScheduler extends BuiltInScheduler {
    /** Creates the scheduler. */
    public SpinningDirectScheduler() {
        super(host_workers_h.ENTROPY_SCHEDULER_SPINNING_DIRECT());
    }
}
