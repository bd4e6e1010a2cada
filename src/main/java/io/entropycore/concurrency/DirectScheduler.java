package io.entropycore.concurrency;

import io.entropycore.internal.bindings.host_workers_h;

/** Takes the first busy group, which makes the order of adding a strict priority. */
public final class DirectScheduler extends BuiltInScheduler {
    /** Creates the scheduler. */
    public DirectScheduler() {
        super(host_workers_h.ENTROPY_SCHEDULER_DIRECT());
    }
}
