package io.entropycore.internal.timer;

import io.entropycore.internal.bindings.host_timer_h;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Timers' entries by native slot, in chunks that never move, so that only growing takes a lock.
 *
 * <p>A native slot is freed before its entry is removed, and may be reused at once. Hence a lookup checks the id, and a
 * removal leaves a newer entry alone.
 */
final class TimerTable {
    // Not TimerEntry[], whose stores would each pay for a type check.
    private static final VarHandle ENTRY = MethodHandles.arrayElementVarHandle(Object[].class);
    private static final int SLOT_MASK = host_timer_h.ENTROPY_TIMER_SLOT_MASK();
    private static final int CHUNK_BITS = 12;
    private static final int CHUNK_SIZE = 1 << CHUNK_BITS;
    private static final @Nullable Object[][] NO_CHUNKS = {};

    private volatile @Nullable Object[][] chunks = NO_CHUNKS; // replaced under this table's monitor

    static {
        // A call site allocates when it first runs, which for these two may otherwise be while the heap is full.
        @Nullable Object[] chunk = new Object[1];
        empty(chunk, 0, read(chunk, 0));
    }

    private static @Nullable Object read(@Nullable Object[] chunk, int offset) {
        return ENTRY.getAcquire(chunk, offset);
    }

    private static void empty(@Nullable Object[] chunk, int offset, @Nullable Object expected) {
        ENTRY.compareAndSet(chunk, offset, expected, (Object) null);
    }

    void put(TimerEntry entry) {
        int chunk = chunkOf(entry.id);
        @Nullable Object[][] current = chunks;
        if (chunk >= current.length) {
            current = growTo(chunk);
        }
        entry.chunk = current[chunk];
        ENTRY.setRelease(current[chunk], offsetOf(entry.id), (Object) entry);
    }

    @Nullable
    TimerEntry find(long id) {
        @Nullable Object[] chunk = chunkOrNone(id);
        Object found = chunk == null ? null : read(chunk, offsetOf(id));
        return found instanceof TimerEntry entry && entry.id == id ? entry : null;
    }

    void remove(TimerEntry entry) {
        entry.task = null;
        @Nullable Object[] chunk = entry.chunk;
        if (chunk != null) {
            entry.chunk = null;
            empty(chunk, offsetOf(entry.id), entry);
        }
    }

    synchronized void clear() {
        for (@Nullable Object[] chunk : chunks) {
            for (Object cell : chunk) {
                if (cell instanceof TimerEntry entry) {
                    entry.task = null;
                    entry.chunk = null;
                }
            }
        }
        chunks = NO_CHUNKS;
    }

    private @Nullable Object @Nullable [] chunkOrNone(long id) {
        @Nullable Object[][] current = chunks;
        return chunkOf(id) < current.length ? current[chunkOf(id)] : null;
    }

    private synchronized @Nullable Object[][] growTo(int chunk) {
        @Nullable Object[][] old = chunks;
        if (chunk < old.length) {
            return old;
        }
        @Nullable Object[][] grown = Arrays.copyOf(old, chunk + 1 + chunk / 8);
        for (int i = old.length; i < grown.length; i++) {
            grown[i] = new Object[CHUNK_SIZE];
        }
        chunks = grown;
        return grown;
    }

    private static int chunkOf(long id) {
        return ((int) id & SLOT_MASK) >>> CHUNK_BITS;
    }

    private static int offsetOf(long id) {
        return (int) id & (CHUNK_SIZE - 1);
    }
}
