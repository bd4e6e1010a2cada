package io.entropycore.timer;

import io.entropycore.internal.timer.NativeTimers;
import io.entropycore.internal.timer.TimerEntry;
import java.time.Duration;

/** The one kind of {@link Timer}. It keeps the interval's parts, so that the caller's object need not be allocated. */
final class ScheduledTimer extends TimerEntry implements Timer {
    private final long seconds;
    private final int nanos;
    private final boolean repeating;

    ScheduledTimer(NativeTimers timers, Runnable task, Duration interval, boolean repeating) {
        super(timers, task);
        this.seconds = interval.getSeconds();
        this.nanos = interval.getNano();
        this.repeating = repeating;
    }

    @Override
    public Duration getInterval() {
        return Duration.ofSeconds(seconds, nanos);
    }

    @Override
    public boolean isRepeating() {
        return repeating;
    }

    @Override
    public String toString() {
        return "Timer[" + (repeating ? "every " : "after ") + getInterval() + (isValid() ? "]" : ", ended]");
    }
}
