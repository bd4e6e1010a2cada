package io.entropycore.concurrency;

import io.entropycore.internal.concurrency.NativeScheduler;

/** Takes any busy group, each equally likely. */
public final class RandomScheduler extends BuiltInScheduler {
    /** Creates the scheduler. */
    public RandomScheduler() {
        super(NativeScheduler.Kind.RANDOM);
    }
}
