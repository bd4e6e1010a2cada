package io.entropycore.event;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.testing.Garbage;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class EventBusTest {
    private record Ping(int number) {}

    private enum Signal {
        WITH_BODY {}
    }

    private final EventBus bus = new EventBus();
    private final List<Object> log = new ArrayList<>();

    @AfterEach
    void closeBus() {
        bus.close();
    }

    @Test
    void deliversToTheExactTypeOnly() {
        bus.subscribe(Object.class, _ -> log.add("object"));
        bus.subscribe(CharSequence.class, _ -> log.add("interface"));
        bus.subscribe(String.class, log::add);
        bus.subscribe(Signal.class, log::add);
        bus.publish("text");
        bus.publish(Signal.WITH_BODY);
        assertEquals(List.of("text", Signal.WITH_BODY), log);
    }

    @Test
    void aHandlerMayPublishSubscribeAndUnsubscribeItself() {
        AtomicReference<Subscription> self = new AtomicReference<>();
        self.set(bus.subscribe(Ping.class, ping -> {
            log.add("first" + ping.number());
            self.get().close();
            bus.subscribe(Ping.class, inner -> log.add("late" + inner.number()));
            bus.publish(new Ping(2));
        }));
        bus.subscribe(Ping.class, ping -> log.add("second" + ping.number()));
        bus.publish(new Ping(1));
        assertEquals(List.of("first1", "second2", "late2", "second1"), log);
        assertFalse(self.get().isActive());
    }

    @Test
    void failuresAreReportedEvenIfTheErrorHandlerThrows() throws InterruptedException {
        Error error = new LinkageError("from the handler");
        RuntimeException second = new IllegalStateException("from the error handler");
        bus.setErrorHandler((_, _) -> {
            throw second;
        });
        bus.subscribe(Ping.class, _ -> {
            throw error;
        });
        bus.subscribe(Ping.class, log::add);
        Thread.ofPlatform()
                .uncaughtExceptionHandler((_, failure) -> log.add(failure))
                .start(() -> bus.publish(new Ping(1)))
                .join();
        assertEquals(List.of(error, second, new Ping(1)), log);
        assertEquals(2, bus.getSubscriberCount(Ping.class));
    }

    @Test
    void runawayNestingEndsWithAClearErrorEvenWhenItBranches() {
        bus.setErrorHandler((_, failure) -> log.add(failure));
        bus.subscribe(Ping.class, bus::publish);
        bus.subscribe(Ping.class, bus::publish);
        bus.publish(new Ping(1));
        bus.publish(new Ping(2));
        assertEquals(2 * (EventBus.MAX_NESTING + 1), log.size());
        assertTrue(log.getFirst().toString().contains("nested more than 128 deep"));
    }

    @Test
    void closingFromAHandlerLetsThePublishFinish() {
        bus.subscribe(Ping.class, _ -> bus.close());
        Subscription last = bus.subscribe(Ping.class, log::add);
        bus.publish(new Ping(1));
        assertEquals(List.of(new Ping(1)), log);
        assertThrows(IllegalStateException.class, () -> bus.publish(new Ping(2)));
        assertThrows(IllegalStateException.class, () -> bus.subscribe(Ping.class, log::add));
        assertThrows(IllegalStateException.class, bus::nativeHandle);
        last.close();
        assertFalse(bus.hasSubscribers());
    }

    @Test
    @SuppressWarnings("NullAway")
    void badArgumentsChangeNothing() {
        assertThrows(NullPointerException.class, () -> bus.publish(null));
        assertThrows(NullPointerException.class, () -> bus.subscribe(Ping.class, null));
        assertThrows(IllegalArgumentException.class, () -> bus.subscribe(int.class, log::add));
        assertFalse(bus.unsubscribe(Ping.class, Long.MIN_VALUE));
        assertEquals(0, bus.getTotalSubscriptions());
    }

    @Test
    void cancelledSubscriptionsLeaveNothingBehind() {
        Consumer<Ping> handler = log::add;
        WeakReference<Object> watched = new WeakReference<>(handler);
        List<Subscription> subscriptions = new ArrayList<>();
        for (int i = 0; i < 100_000; i++) {
            subscriptions.add(bus.subscribe(Ping.class, handler));
        }
        bus.publish(new Ping(1));
        assertEquals(100_000, log.size());
        subscriptions.forEach(Subscription::close);
        handler = null;
        Garbage.awaitCollected(watched);
        assertEquals(0, bus.getSubscriberCount(Ping.class));
        assertTrue(bus.getMemoryUsage() <= 256);
        assertFalse(subscriptions.getLast().isActive());
    }

    @Test
    void aHundredThousandBusesAreSmallAndMayBeDroppedUnclosed() {
        List<EventBus> buses = Stream.generate(EventBus::new).limit(100_000).toList();
        assertTrue(buses.stream().allMatch(each -> each.getMemoryUsage() <= 256));
        WeakReference<EventBus> dropped = busThatItsOwnHandlerRefersTo();
        Garbage.awaitCollected(dropped);
    }

    private static WeakReference<EventBus> busThatItsOwnHandlerRefersTo() {
        EventBus dropped = new EventBus();
        dropped.subscribe(Ping.class, _ -> dropped.clear());
        return new WeakReference<>(dropped);
    }

    @Test
    void publishingAllocatesNothing() {
        AtomicInteger calls = new AtomicInteger();
        for (int i = 0; i < 4; i++) {
            bus.subscribe(Ping.class, _ -> calls.incrementAndGet());
        }
        Ping ping = new Ping(1);
        bus.publish(ping);
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = threads.getCurrentThreadAllocatedBytes();
        for (int i = 0; i < 100_000; i++) {
            bus.publish(ping);
        }
        assertEquals(0, (threads.getCurrentThreadAllocatedBytes() - before) / 100_000);
        assertEquals(400_004, calls.get());
    }

    @Test
    void aThreadAlwaysReachesItsOwnNewSubscription() {
        List<CompletableFuture<Void>> threads = new ArrayList<>();
        for (int t = 0; t < 4; t++) {
            Ping own = new Ping(t);
            threads.add(CompletableFuture.runAsync(() -> subscribeAndPublish(own), Thread.ofPlatform()::start));
        }
        threads.forEach(CompletableFuture::join);
        assertFalse(bus.hasSubscribers());
    }

    private void subscribeAndPublish(Ping own) {
        AtomicInteger received = new AtomicInteger();
        for (int i = 0; i < 2000; i++) {
            try (var _ = bus.subscribe(Ping.class, ping -> received.addAndGet(ping.equals(own) ? 1 : 0))) {
                bus.publish(own);
            }
            bus.publish(own);
        }
        assertEquals(2000, received.get());
    }

    @Test
    void closeRacingSubscribersLeavesNoSubscription() throws InterruptedException {
        CountDownLatch started = new CountDownLatch(1);
        Thread subscriber = Thread.ofPlatform()
                .uncaughtExceptionHandler((_, failure) -> log.add(failure.getClass()))
                .start(() -> {
                    while (true) {
                        bus.subscribe(Ping.class, _ -> {});
                        started.countDown();
                    }
                });
        started.await();
        bus.close();
        subscriber.join();
        assertEquals(List.of(IllegalStateException.class), log);
        assertEquals(0, bus.getTotalSubscriptions());
    }
}
