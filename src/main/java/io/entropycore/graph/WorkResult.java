package io.entropycore.graph;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.graph.TurnEnd;
import java.time.Duration;

/** What {@link YieldableWork} wants to happen next. */
public final class WorkResult {
    /** The node is done. */
    public static final WorkResult COMPLETE = new WorkResult(TurnEnd.COMPLETE);

    /** The node gives way to other work, and runs again as soon as it can. */
    public static final WorkResult YIELD = new WorkResult(TurnEnd.YIELD);

    final TurnEnd end;

    private WorkResult(TurnEnd end) {
        this.end = end;
    }

    /**
     * The node runs again after a delay, and meanwhile holds neither a thread nor a slot. A service's workers wake for
     * it; without a service, call {@link WorkGraph#checkTimedDeferrals}.
     *
     * @param delay the least time from the body's return to its next run; one of 292 years or more never ends
     * @return the result, which may be reused
     * @throws IllegalArgumentException if the delay is negative
     */
    public static WorkResult yieldFor(Duration delay) {
        Arguments.notNegative(delay, "delay");
        return new WorkResult(TurnEnd.yieldingFor(NativeWait.nanos(delay)));
    }

    @Override
    public String toString() {
        return end.toString();
    }
}
