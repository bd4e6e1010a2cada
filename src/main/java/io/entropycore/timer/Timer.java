package io.entropycore.timer;

import java.time.Duration;

/**
 * A timer of a {@link TimerService}. Dropping the reference does not cancel it. Thread-safe, and still usable once its
 * service has stopped.
 */
public sealed interface Timer permits ScheduledTimer {
    /**
     * Cancels the timer and lets go of its task. A run that has begun goes on and is not awaited. It may be called
     * again, and from any callback.
     *
     * @return whether this call prevented a run
     */
    boolean invalidate();

    /** {@return true until the timer is cancelled or its only run has ended} */
    boolean isValid();

    /** {@return the interval that it was scheduled with} */
    Duration getInterval();

    /** {@return whether it was scheduled to repeat} */
    boolean isRepeating();
}
