package io.entropycore.internal;

import java.time.Duration;
import java.util.Objects;

/** Argument checks whose messages name the argument and its value. Each returns what it was given. */
public final class Arguments {
    private Arguments() {}

    /** Checks that {@code value} is 0 or more. */
    public static int notNegative(int value, String name) {
        return (int) notNegative((long) value, name);
    }

    /** Checks that {@code value} is 0 or more. */
    public static long notNegative(long value, String name) {
        if (value < 0) {
            throw negative(value, name);
        }
        return value;
    }

    /** Checks that {@code duration} is neither null nor negative. */
    public static Duration notNegative(Duration duration, String name) {
        if (Objects.requireNonNull(duration, name).isNegative()) {
            throw negative(duration, name);
        }
        return duration;
    }

    /** Checks that {@code value} is from {@code min} to {@code max}, both included. */
    public static int inRange(int value, int min, int max, String name) {
        return (int) inRange((long) value, min, max, name);
    }

    /** Checks that {@code value} is from {@code min} to {@code max}, both included. */
    public static long inRange(long value, long min, long max, String name) {
        if (value < min || value > max) {
            String range = max == Integer.MAX_VALUE ? "at least " + min : "between " + min + " and " + max;
            throw new IllegalArgumentException(name + " must be " + range + ", but is " + value);
        }
        return value;
    }

    /** Checks that {@code text} is not null and can be a C string. */
    public static String withoutNul(String text, String name) {
        if (Objects.requireNonNull(text, name).indexOf('\0') >= 0) {
            throw new IllegalArgumentException(name + " contains a NUL character");
        }
        return text;
    }

    private static IllegalArgumentException negative(Object value, String name) {
        return new IllegalArgumentException(name + " must not be negative, but is " + value);
    }
}
