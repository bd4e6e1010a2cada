package io.entropycore.concurrency;

import io.entropycore.internal.concurrency.NativeScheduler;

/** Takes the first busy group and never lets a worker sleep: the lowest latency, at a full core per worker. */
public final class SpinningDirectScheduler extends BuiltInScheduler {
    /** Creates the scheduler. */
    public SpinningDirectScheduler() {
        super(NativeScheduler.Kind.SPINNING_DIRECT);
    }
}
