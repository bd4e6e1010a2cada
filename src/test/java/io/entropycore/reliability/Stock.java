package io.entropycore.reliability;

import io.entropycore.EntropyPool;
import io.entropycore.concurrency.WorkService;
import io.entropycore.io.FileWatch;
import io.entropycore.monitor.TraceRecorder;
import io.entropycore.monitor.WorkMonitor;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/** The few objects of each type that all threads fight over. One that makes way for another is dropped unclosed. */
final class Stock {
    private static final int PER_TYPE = 3;

    private final Map<Class<?>, AtomicReferenceArray<Object>> shelves;
    private final Map<Class<?>, List<AtomicReferenceArray<Object>>> shelvesByClass = new ConcurrentHashMap<>();
    private final Set<AutoCloseable> lasting = ConcurrentHashMap.newKeySet();

    Stock(List<Class<?>> types) {
        shelves = types.stream().collect(Collectors.toMap(type -> type, _ -> new AtomicReferenceArray<>(PER_TYPE)));
    }

    /** Keeps an object of the library's, or those in an optional or a list, and ignores anything else. */
    void put(Object value, RandomGenerator random) {
        if (value instanceof Optional<?> optional) {
            optional.ifPresent(content -> put(content, random));
        } else if (value instanceof List<?> list) {
            list.stream().limit(PER_TYPE).forEach(element -> put(element, random));
        } else if (value != null && !Proxy.isProxyClass(value.getClass())) {
            keepIfLasting(value);
            for (var shelf : shelvesByClass.computeIfAbsent(value.getClass(), this::shelvesFor)) {
                shelf.set(random.nextInt(PER_TYPE), value);
            }
        }
    }

    void keepIfLasting(Object value) {
        if (outlivesItsReferences(value)) {
            lasting.add((AutoCloseable) value);
        }
    }

    /** Returns null if there is none. */
    Object pick(Class<?> type, RandomGenerator random) {
        AtomicReferenceArray<Object> shelf = shelves.get(type);
        int first = random.nextInt(PER_TYPE);
        Object found = null;
        for (int i = 0; shelf != null && found == null && i < PER_TYPE; i++) {
            found = shelf.get((first + i) % PER_TYPE);
        }
        return found;
    }

    /** Returns all that ever came in and must be closed, because it owns threads or a process-wide name. */
    List<AutoCloseable> lasting() {
        return new ArrayList<>(lasting);
    }

    private static boolean outlivesItsReferences(Object value) {
        return value instanceof WorkService
                || value instanceof EntropyPool
                || value instanceof FileWatch
                || value instanceof WorkMonitor
                || value instanceof TraceRecorder;
    }

    private List<AtomicReferenceArray<Object>> shelvesFor(Class<?> actual) {
        return shelves.entrySet().stream()
                .filter(shelf -> shelf.getKey().isAssignableFrom(actual))
                .map(Map.Entry::getValue)
                .toList();
    }
}
