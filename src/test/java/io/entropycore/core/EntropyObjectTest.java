package io.entropycore.core;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.testing.Garbage;
import io.entropycore.types.TypeId;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class EntropyObjectTest {
    private static final class Texture extends EntropyObject {
        final AtomicInteger deaths = new AtomicInteger();

        @Override
        protected void onDestroyed() {
            deaths.incrementAndGet();
        }
    }

    @Test
    void refusesUseAfterItsLastRelease() {
        Texture texture = new Texture();
        texture.release();
        assertTrue(assertThrows(IllegalStateException.class, texture::release)
                .getMessage()
                .contains("more often"));
        assertThrows(IllegalStateException.class, texture::retain);
        assertFalse(texture.tryRetain());
        assertEquals(0, texture.refCount());
        assertEquals(1, texture.deaths.get());
    }

    @Test
    void weakReferenceLocksOnlyWhileItsObjectLives() {
        Texture texture = new Texture();
        WeakRef<Texture> weak = new WeakRef<>(texture);
        assertSame(texture, weak.lock().orElseThrow());
        texture.release();
        assertFalse(weak.isExpired());
        texture.release();
        assertTrue(weak.isExpired());
        assertEquals(Optional.empty(), weak.lock());
        assertEquals(1, texture.deaths.get());
    }

    @Test
    void weakReferenceDoesNotKeepItsObject() {
        WeakRef<Texture> weak = new WeakRef<>(new Texture());
        Garbage.collectUntil(weak::isExpired);
        assertEquals(Optional.empty(), weak.lock());
    }

    @Test
    void racingReleasesSucceedExactlyAsOftenAsItWasRetained() throws Exception {
        int references = 20_000;
        Texture texture = new Texture();
        for (int i = 1; i < references; i++) {
            texture.retain();
        }
        Callable<Integer> releaseUntilRefused = () -> {
            for (int released = 0; ; released++) {
                try {
                    texture.release();
                } catch (IllegalStateException refused) {
                    return released;
                }
            }
        };
        int total = 0;
        try (ExecutorService threads = Executors.newFixedThreadPool(4)) {
            for (Future<Integer> released : threads.invokeAll(Collections.nCopies(4, releaseUntilRefused))) {
                total += released.get();
            }
        }
        assertEquals(references, total);
        assertEquals(1, texture.deaths.get());
    }

    @Test
    void reportsWhatItsHookThrows() throws InterruptedException {
        Error failure = new Error("hook");
        EntropyObject object = new EntropyObject() {
            @Override
            protected void onDestroyed() {
                throw failure;
            }
        };
        List<Object> events = new CopyOnWriteArrayList<>();
        Thread.ofPlatform()
                .uncaughtExceptionHandler((_, thrown) -> events.add(thrown))
                .start(() -> {
                    object.release();
                    events.add("returned");
                })
                .join();
        assertEquals(List.of(failure, "returned"), events);
        assertEquals("EntropyObject", object.className());
    }

    @Test
    void describesItself() {
        Texture texture = new Texture();
        assertEquals(TypeId.of("Texture").id(), texture.classHash());
        assertEquals(TypeId.of(Texture.class), texture.typeId());
        assertTrue(texture.description().matches("Texture@[0-9a-f]+"));
        assertEquals(texture + " refs=1", texture.debugString());
    }
}
