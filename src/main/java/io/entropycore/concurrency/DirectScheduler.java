package io.entropycore.concurrency;

import io.entropycore.internal.concurrency.NativeScheduler;

/** Takes the first busy group, which makes the order of adding a strict priority. */
public final class DirectScheduler extends BuiltInScheduler {
    /** Creates the scheduler. */
    public DirectScheduler() {
        super(NativeScheduler.Kind.DIRECT);
    }
}
