package io.entropycore.event;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.internal.bindings.entropy_event_handler;
import io.entropycore.internal.bindings.event_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The C side of these tests calls the functions of {@code entropy/event.h} on the Java bus's handle. */
@Timeout(60)
class PlainEventTest {
    private final PlainEventType hit = PlainEventType.of("test.Hit", JAVA_INT);
    private final Arena arena = Arena.ofAuto();
    private final long hitInC = event_h.entropy_event_type(arena.allocateFrom("test.Hit"));
    private final EventBus bus = new EventBus();
    private final List<Object> log = new ArrayList<>();

    @AfterEach
    void closeBus() {
        bus.close();
    }

    private static MemorySegment onHeap(int value) {
        return MemorySegment.ofArray(new int[] {value});
    }

    private long subscribeInC(String name) {
        MemorySegment handler =
                entropy_event_handler.allocate((_, event) -> log.add(name + event.get(JAVA_INT, 0)), arena);
        return event_h.entropy_event_bus_subscribe(
                bus.nativeHandle(), hitInC, 4, handler, MemorySegment.NULL, MemorySegment.NULL);
    }

    private int publishInC(MemorySegment handle, int value) {
        try (Arena call = Arena.ofConfined()) {
            return event_h.entropy_event_bus_publish(handle, hitInC, call.allocateFrom(JAVA_INT, value), 4);
        }
    }

    @Test
    void bothLanguagesReceiveFromBothInSubscriptionOrder() {
        subscribeInC("c");
        bus.subscribe(hit, event -> log.add("java" + event.get(JAVA_INT, 0)));
        subscribeInC("d");
        bus.subscribe(hit, event -> log.add("last" + event.get(JAVA_INT, 0)));
        assertEquals(0, publishInC(bus.nativeHandle(), 1));
        bus.publish(hit, onHeap(2));
        assertEquals(List.of("c1", "java1", "d1", "last1", "c2", "java2", "d2", "last2"), log);
        assertEquals(4, bus.getSubscriberCount(hit));
        bus.clear();
        assertEquals(0, bus.getTotalSubscriptions());
    }

    @Test
    void aHandlerMayKeepTheEvent() {
        List<MemorySegment> kept = new ArrayList<>();
        bus.subscribe(hit, kept::add);
        publishInC(bus.nativeHandle(), 7);
        publishInC(bus.nativeHandle(), 8);
        assertEquals(7, kept.getFirst().get(JAVA_INT, 0));
        assertTrue(kept.getFirst().isReadOnly());
    }

    @Test
    void aHandlerThatClearsAndThrowsDoesNotStopThePublish() {
        bus.setErrorHandler((_, failure) -> log.add(failure.toString()));
        bus.subscribe(hit, _ -> {
            bus.clear();
            throw new LinkageError();
        });
        subscribeInC("c");
        bus.subscribe(hit, _ -> log.add("java"));
        publishInC(bus.nativeHandle(), 1);
        publishInC(bus.nativeHandle(), 2);
        assertEquals(List.of("java.lang.LinkageError", "c1", "java"), log);
    }

    @Test
    void sizesMustAgree() {
        subscribeInC("c");
        PlainEventType wider = PlainEventType.of("test.Hit", JAVA_LONG);
        assertThrows(IllegalArgumentException.class, () -> bus.subscribe(wider, log::add));
        assertThrows(IllegalArgumentException.class, () -> bus.publish(wider, arena.allocate(JAVA_LONG)));
        assertThrows(IllegalArgumentException.class, () -> bus.publish(hit, arena.allocate(JAVA_LONG)));
        assertThrows(IllegalArgumentException.class, () -> PlainEventType.of("", JAVA_INT));
        assertEquals(1, bus.getTotalSubscriptions());
        assertEquals(List.of(), log);
    }

    @Test
    void anEventMayBeEmpty() {
        PlainEventType tick = PlainEventType.of("test.Tick", MemoryLayout.structLayout());
        bus.subscribe(tick, event -> log.add(event.byteSize()));
        bus.publish(tick, MemorySegment.NULL);
        assertEquals(List.of(0L), log);
    }

    @Test
    void runawayNestingThroughNativeCodeIsRefused() {
        bus.setErrorHandler((_, failure) -> log.add(failure.getClass()));
        bus.subscribe(hit, event -> bus.publish(hit, event));
        bus.publish(hit, onHeap(1));
        assertEquals(List.of(IllegalStateException.class), log);
    }

    @Test
    void aRetainedHandleOutlivesTheJavaBus() {
        MemorySegment handle = retainedHandleOfADroppedBus();
        System.gc();
        assertEquals(0, publishInC(handle, 1));
        assertEquals(List.of(), log);
        event_h.entropy_event_bus_release(handle);
    }

    private MemorySegment retainedHandleOfADroppedBus() {
        EventBus dropped = new EventBus();
        event_h.entropy_event_bus_retain(dropped.nativeHandle());
        dropped.subscribe(hit, log::add);
        return dropped.nativeHandle();
    }
}
