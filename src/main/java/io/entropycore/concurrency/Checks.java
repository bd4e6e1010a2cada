package io.entropycore.concurrency;

import io.entropycore.internal.NativeWait;
import java.time.Duration;
import java.util.Objects;

/** Argument checks whose messages name the argument and its value. */
final class Checks {
    private Checks() {}

    static int notNegative(int value, String name) {
        return inRange(value, 0, Integer.MAX_VALUE, name);
    }

    static int inRange(int value, int min, int max, String name) {
        if (value < min || value > max) {
            String range = max == Integer.MAX_VALUE ? "at least " + min : "between " + min + " and " + max;
            throw new IllegalArgumentException(name + " must be " + range + ", but is " + value);
        }
        return value;
    }

    static long nanos(Duration duration, String name) {
        if (Objects.requireNonNull(duration, name).isNegative()) {
            throw new IllegalArgumentException(name + " must not be negative, but is " + duration);
        }
        return NativeWait.nanos(duration);
    }
}
