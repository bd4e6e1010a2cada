package io.entropycore.concurrency;

import io.entropycore.internal.concurrency.NativeScheduler;

/** Takes the next busy group after the one that this worker took last. */
public final class RoundRobinScheduler extends BuiltInScheduler {
    /** Creates the scheduler. */
    public RoundRobinScheduler() {
        super(NativeScheduler.Kind.ROUND_ROBIN);
    }
}
