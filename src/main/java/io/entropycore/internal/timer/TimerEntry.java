package io.entropycore.internal.timer;

import org.jspecify.annotations.Nullable;

/** A timer's task and id. The public handle extends this, so that a timer is one allocation. */
public class TimerEntry {
    private final NativeTimers timers;

    // These are published by the table. The task is let go by whoever ends the timer.
    long id;

    @Nullable
    Object @Nullable [] chunk; // of the table; spares a removal the search

    @Nullable
    Runnable task;

    /** Creates an entry for {@link NativeTimers#set}. */
    public TimerEntry(NativeTimers timers, Runnable task) {
        this.timers = timers;
        this.task = task;
    }

    /** Cancels the timer, and returns whether that prevented a run. */
    public final boolean invalidate() {
        return timers.cancel(this);
    }

    /** Returns whether the timer is neither cancelled nor finished. */
    public final boolean isValid() {
        return timers.isActive(id);
    }

    /** Returns the task, or null if the timer has ended. */
    public final @Nullable Runnable task() {
        return task;
    }
}
