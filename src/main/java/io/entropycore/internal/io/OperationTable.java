package io.entropycore.internal.io;

import io.entropycore.internal.SlotTable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Numbers a group's operations that are under way, and keeps them and their file systems alive for as long as the group is.
 * Most get a place in a ring, which workers can empty without taking turns
 * at a lock. Their ids fit an int, which no {@link SlotTable}'s does, and a stale one finds nothing.
 */
final class OperationTable {
    private static final int RING_SIZE = 4096;

    private final AtomicReferenceArray<@Nullable PendingOperation> ring = new AtomicReferenceArray<>(RING_SIZE);
    private final AtomicInteger next = new AtomicInteger();
    private final SlotTable<PendingOperation> overflow = new SlotTable<>();

    long add(PendingOperation operation) {
        int id = next.getAndIncrement() & Integer.MAX_VALUE;
        operation.ringId = id;
        return ring.compareAndSet(id % RING_SIZE, null, operation) ? id : overflow.add(operation);
    }

    @Nullable
    PendingOperation find(long id) {
        return id <= Integer.MAX_VALUE ? inRing((int) id) : overflow.get(id);
    }

    private @Nullable PendingOperation inRing(int id) {
        PendingOperation found = ring.get(id % RING_SIZE);
        return found != null && found.ringId == id ? found : null;
    }

    void remove(long id) {
        if (id > Integer.MAX_VALUE) {
            overflow.remove(id);
        } else if (inRing((int) id) != null) {
            ring.setRelease((int) id % RING_SIZE, null);
        }
    }
}
