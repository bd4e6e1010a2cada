package io.entropycore.internal.event;

/**
 * Bounds the publishes of Java objects in progress on a thread, as the core does for plain data.
 *
 * <p>Once the limit is hit, nested publishes are refused until the outermost ends. A limit on depth alone would let two
 * handlers that each republish make 2^128 calls.
 */
public final class Nesting {
    public static final int LIMIT = 128;

    static final int DEPTH = 0;
    static final int RAN_AWAY = 1;
    // An array, because a class of ours in a thread-local would keep its class loader alive.
    private static final ThreadLocal<int[]> STATE = ThreadLocal.withInitial(() -> new int[2]);

    private Nesting() {}

    /** Initialises this class, which fails for good if the heap is full. */
    static void prepare() {}

    /** Returns the state, in which the caller lowers the depth again, and at 0 clears the other flag. */
    static int[] enter(Class<?> eventType) {
        int[] state = STATE.get();
        if (state[DEPTH] == LIMIT || state[RAN_AWAY] != 0) {
            state[RAN_AWAY] = 1;
            throw new IllegalStateException("cannot publish " + eventType.getName()
                    + ": publishes were nested more than " + LIMIT
                    + " deep, so a handler keeps publishing an event that leads back to it");
        }
        state[DEPTH]++;
        return state;
    }
}
