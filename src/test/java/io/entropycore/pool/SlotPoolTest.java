package io.entropycore.pool;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.core.EntropyObject;
import io.entropycore.testing.Garbage;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class SlotPoolTest {
    private static final MemoryLayout PARTICLE = MemoryLayout.structLayout(JAVA_LONG, JAVA_INT);

    @Test
    void reusesObjectsButNotHandles() {
        try (SlotPool<StringBuilder> pool = SlotPool.ofObjects(1, StringBuilder::new)) {
            SlotHandle<StringBuilder> first = pool.allocate().orElseThrow();
            pool.get(first).append("kept");
            assertEquals(Optional.of(first), pool.handle(first.index()));
            assertTrue(pool.release(new SlotHandle<>(pool, first.id())));
            SlotHandle<StringBuilder> second = pool.allocate().orElseThrow();
            assertEquals("kept", pool.getIfValid(second).orElseThrow().toString());
            assertEquals(first.generation() + 1, second.generation());
            assertFalse(pool.release(first));
            assertEquals(Optional.empty(), pool.getIfValid(first));
            assertTrue(assertThrows(IllegalArgumentException.class, () -> pool.get(first))
                    .getMessage()
                    .contains("stale"));
        }
    }

    @Test
    void refusesForeignAndMadeUpHandles() {
        SlotPool<String> pool = strings(1);
        SlotHandle<String> foreign =
                new SlotHandle<>(strings(1), pool.allocate().orElseThrow().id());
        assertTrue(assertThrows(IllegalArgumentException.class, () -> pool.get(foreign))
                .getMessage()
                .contains("another pool"));
        assertFalse(pool.release(foreign));
        for (long id : new long[] {0, -1, Long.MIN_VALUE, Long.MAX_VALUE, Integer.MAX_VALUE}) {
            assertFalse(pool.release(new SlotHandle<>(pool, id)));
        }
        assertEquals(1, pool.activeCount());
    }

    @Test
    void refusesBadArguments() {
        assertThrows(IllegalArgumentException.class, () -> strings(-1));
        assertThrows(IllegalArgumentException.class, () -> strings(Integer.MAX_VALUE));
        assertThrows(NullPointerException.class, () -> SlotPool.ofObjects(1, () -> null));
        MemoryLayout huge = MemoryLayout.sequenceLayout(Long.MAX_VALUE, JAVA_BYTE);
        assertThrows(IllegalArgumentException.class, () -> SlotPool.ofStructs(2, huge));
        SlotPool<String> pool = strings(1);
        assertThrows(IndexOutOfBoundsException.class, () -> pool.at(1));
        assertThrows(IndexOutOfBoundsException.class, () -> pool.set(-1, ""));
        assertFalse(pool.isActive(-1));
        assertEquals(0, pool.generation(Integer.MIN_VALUE));
    }

    @Test
    void stampsObjects() {
        SlotPool<String> pool = strings(2);
        EntropyObject object = new EntropyObject();
        assertFalse(pool.stamp(object, 0));
        assertTrue(pool.allocate().isPresent());
        SlotHandle<String> slot = pool.allocate().orElseThrow();
        assertTrue(pool.stamp(object, slot.index()));
        assertEquals(Optional.of(pool), object.handleOwner());
        assertEquals((long) slot.index() << 32 | slot.generation(), object.handleId());
        assertEquals(slot.generation(), object.handleGeneration());
        assertTrue(object.debugString().endsWith("index=" + slot.index() + " generation=" + slot.generation()));
        assertTrue(pool.release(object, slot.index()));
        assertEquals(Optional.empty(), object.handleOwner());
    }

    @Test
    void ignoresReleaseWithAnUnrelatedObject() {
        SlotPool<String> pool = strings(2);
        int index = pool.allocate().orElseThrow().index();
        EntropyObject neighbour = new EntropyObject();
        pool.stamp(neighbour, pool.allocate().orElseThrow().index());
        assertFalse(pool.release(new EntropyObject(), index));
        assertFalse(pool.release(neighbour, index));
        assertEquals(2, pool.activeCount());
        assertTrue(neighbour.hasHandle());
    }

    @Test
    void mayBeUsedAndClosedInsideForEachActive() {
        SlotPool<String> pool = strings(5);
        for (int i = 0; i < 5; i++) {
            assertTrue(pool.allocate().isPresent());
        }
        List<Integer> visited = new ArrayList<>();
        pool.forEachActive((handle, _) -> {
            visited.add(handle.index());
            CompletableFuture.runAsync(
                            () -> pool.release(pool.handle(handle.index() + 1).orElseThrow()))
                    .join();
            if (visited.size() == 2) {
                pool.close();
            }
        });
        assertEquals(List.of(0, 2), visited);
    }

    @Test
    void isEmptyAndUnusableOnceClosed() {
        SlotPool<String> pool = strings(2);
        SlotHandle<String> handle = pool.allocate().orElseThrow();
        EntropyObject object = new EntropyObject();
        pool.stamp(object, handle.index());
        pool.close();
        pool.close();
        assertThrows(IllegalStateException.class, pool::allocate);
        assertThrows(IllegalStateException.class, () -> pool.get(handle));
        assertThrows(IllegalStateException.class, () -> pool.stamp(object, handle.index()));
        assertFalse(pool.release(handle));
        assertEquals(Optional.empty(), pool.getIfValid(object));
        assertEquals(0, pool.activeCount() + pool.freeCount());
    }

    @Test
    void laysStructsOutAlignedAndApart() {
        SlotPool<MemorySegment> pool = SlotPool.ofStructs(2, PARTICLE.withByteAlignment(64));
        pool.at(0).fill((byte) -1);
        assertEquals(12, pool.at(1).byteSize());
        assertEquals(0, pool.at(1).address() % 64);
        assertEquals(0, pool.at(1).get(JAVA_LONG, 0));
        pool.set(1, pool.at(0));
        assertEquals(-1, pool.at(1).get(JAVA_INT, 8));
        assertThrows(IllegalArgumentException.class, () -> pool.set(0, MemorySegment.ofArray(new byte[11])));
        assertEquals(Optional.empty(), SlotPool.ofStructs(0, PARTICLE).allocate());
    }

    @Test
    void segmentOutlivesItsPool() {
        // Large enough that the allocator would unmap it, so a freed block would fault.
        SlotPool<MemorySegment> pool = SlotPool.ofStructs(1 << 22, PARTICLE);
        SlotHandle<MemorySegment> handle = pool.allocate().orElseThrow();
        MemorySegment kept = pool.get(handle);
        kept.set(JAVA_LONG, 0, 42);
        pool.release(handle);
        pool.close();
        Reference<Object> collected = new WeakReference<>(pool);
        pool = null;
        handle = null;
        Garbage.awaitCollected(collected);
        assertEquals(42, kept.get(JAVA_LONG, 0));
    }

    @Test
    void givesEachSlotToOneThreadAtATime() throws Exception {
        int rounds = 20_000;
        SlotPool<int[]> pool = SlotPool.ofObjects(4, () -> new int[1]);
        Callable<Object> churn = Executors.callable(() -> {
            for (int i = 0; i < rounds; i++) {
                SlotHandle<int[]> handle = pool.allocate().orElseThrow();
                pool.get(handle)[0]++;
                assertTrue(pool.release(handle));
            }
        });
        try (ExecutorService threads = Executors.newFixedThreadPool(4)) {
            for (Future<Object> result : threads.invokeAll(Collections.nCopies(4, churn))) {
                result.get();
            }
        }
        assertEquals(4 * rounds, pool.at(0)[0] + pool.at(1)[0] + pool.at(2)[0] + pool.at(3)[0]);
    }

    private static SlotPool<String> strings(int capacity) {
        return SlotPool.ofObjects(capacity, () -> "");
    }
}
