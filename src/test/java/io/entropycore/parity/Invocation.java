package io.entropycore.parity;

import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One run of a callback's script, and how the script asked it to end. Confined to the callback's thread. */
final class Invocation {
    private final int number;
    private boolean throwing;
    private boolean yielding;
    private @Nullable Duration delay;

    Invocation(int number) {
        this.number = number;
    }

    int number() {
        return number;
    }

    void requestThrow() {
        throwing = true;
    }

    void requestYield(@Nullable Duration wakeAfter) {
        yielding = true;
        delay = wakeAfter;
    }

    boolean throwing() {
        return throwing;
    }

    boolean yielding() {
        return yielding;
    }

    Optional<Duration> yieldDelay() {
        return Optional.ofNullable(delay);
    }
}
