package io.entropycore.service;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.testing.Garbage;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class EntropyServiceRegistryTest {
    private final EntropyServiceRegistry registry = new EntropyServiceRegistry();

    private interface Storage extends EntropyService {
        @Override
        default String id() {
            return "test.storage";
        }

        @Override
        default String name() {
            return getClass().getSimpleName();
        }
    }

    private record Disk(Runnable onLoad) implements Storage {
        @Override
        public void load() {
            onLoad.run();
        }
    }

    private record Cache() implements Storage {
        @Override
        public List<Class<? extends EntropyService>> dependsOnTypes() {
            return List.of(Storage.class);
        }
    }

    @Test
    void namesAMissingDependencyOrCycle() {
        registry.registerService(new Cache());
        assertEquals(
                "service Cache depends on " + Storage.class.getName() + ", which is not registered",
                assertThrows(IllegalStateException.class, registry::loadAll).getMessage());
        registry.registerService(Storage.class, new Cache());
        assertTrue(assertThrows(IllegalStateException.class, registry::stopAll)
                .getMessage()
                .endsWith("cycle: Cache -> Cache"));
    }

    @Test
    void leavesTheStateOfAServiceWhoseLoadThrows() {
        Error failure = new Error("load");
        Disk disk = new Disk(() -> {
            throw failure;
        });
        registry.registerService(disk);
        assertSame(failure, assertThrows(Error.class, registry::loadAll));
        assertEquals(ServiceState.REGISTERED, disk.state());
    }

    @Test
    void runsAServiceOnceUnderTwoTypes() {
        AtomicInteger loads = new AtomicInteger();
        Disk disk = new Disk(loads::incrementAndGet);
        Cache cache = new Cache();
        registry.registerService(cache);
        registry.registerService(disk);
        registry.registerService(Storage.class, disk);
        assertEquals(List.of(disk, cache), registry.dependencyOrder());
        registry.loadAll();
        assertEquals(1, loads.get());
        registry.unregisterService(Disk.class);
        assertSame(disk, registry.get(Storage.class).orElseThrow());
    }

    @Test
    void tellsEqualServicesApart() {
        Disk registered = new Disk(Thread::yield);
        Disk twin = new Disk(registered.onLoad());
        registry.registerService(registered);
        new EntropyServiceRegistry().registerService(twin);
        registry.loadAll();
        assertFalse(registry.isValid(twin));
        assertEquals(ServiceState.REGISTERED, twin.state());
        assertEquals(ServiceState.LOADED, registered.state());
        assertEquals("0.1.0", registered.version());
    }

    @Test
    void letsAHookChangeTheRegistryFromAnotherThread() {
        Cache cache = new Cache();
        registry.registerService(cache);
        registry.registerService(
                Storage.class,
                new Disk(() -> CompletableFuture.runAsync(() -> registry.unregisterService(Cache.class))
                        .join()));
        registry.loadAll();
        assertEquals(ServiceState.REGISTERED, cache.state());
    }

    @Test
    void letsGoOfAServiceThatWasReplaced() {
        registry.registerService(new Cache());
        Reference<Cache> replaced =
                new WeakReference<>(registry.get(Cache.class).orElseThrow());
        assertFalse(registry.registerService(new Cache()));
        Garbage.awaitCollected(replaced);
        assertEquals(1, registry.serviceCount());
    }

    @Test
    void refusesAServiceWithoutAnId() {
        Storage nameless = new Storage() {
            @Override
            public String id() {
                return null;
            }
        };
        assertThrows(NullPointerException.class, () -> registry.registerService(nameless));
        assertEquals(List.of(), registry.dependencyOrder());
    }
}
