package io.entropycore.io;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.SlotTable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Numbers the operations that are under way. Most get a place in a ring, which workers can empty without taking turns
 * at a lock. An id is used again, so it must be removed exactly once.
 */
final class OperationTable {
    // Below every id of a SlotTable, and a power of two.
    private static final int RING_SIZE = 4096;

    private final AtomicReferenceArray<@Nullable PendingOperation> ring = new AtomicReferenceArray<>(RING_SIZE);
    private final AtomicInteger next = new AtomicInteger();
    private final SlotTable<PendingOperation> overflow = new SlotTable<>();

    long add(PendingOperation operation) {
        int place = next.getAndIncrement() & (RING_SIZE - 1);
        return ring.compareAndSet(place, null, operation) ? place : overflow.add(operation);
    }

    PendingOperation get(long id) {
        return requireNonNull(id < RING_SIZE ? ring.get((int) id) : overflow.get(id));
    }

    void remove(long id) {
        if (id < RING_SIZE) {
            ring.setRelease((int) id, null);
        } else {
            overflow.remove(id);
        }
    }
}
