package io.entropycore.event;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.SystemLog;
import io.entropycore.internal.event.EventSubscribers;
import io.entropycore.internal.event.Nesting;
import java.lang.Thread.UncaughtExceptionHandler;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Typed, synchronous publish and subscribe, light enough for one bus per game entity.
 *
 * {@snippet :
 * try (var bus = new EventBus()) {
 *     Subscription subscription = bus.subscribe(Ping.class, ping -> show(ping));
 *     bus.publish(new Ping(1));
 *     subscription.close();
 * }
 * }
 *
 * <p>A publish calls, on the publishing thread and in the order they subscribed, the handlers that the event's exact
 * type had when it began. Handlers may use the bus, and a nested publish finishes before the outer one goes on. What a
 * handler throws goes to the {@linkplain #setErrorHandler error handler}; the other handlers still run, and it stays
 * subscribed. Every method is thread-safe, and no lock is held while a handler runs.
 */
public final class EventBus implements AutoCloseable {
    /** How many publishes may be in progress on one thread, over all buses. */
    public static final int MAX_NESTING = Nesting.LIMIT;

    private final EventSubscribers subscribers = new EventSubscribers();

    /** Creates a bus without subscribers. */
    public EventBus() {
        // The fields do all there is to do.
    }

    /**
     * Subscribes to events of exactly this class. Instances of subclasses are not delivered, so a subscription to an
     * interface or abstract class receives nothing.
     *
     * @param <E> the event type
     * @param type the class of the events
     * @param handler what to call for each event
     * @return the subscription, which unsubscribes when closed
     * @throws IllegalArgumentException if {@code type} is primitive
     * @throws IllegalStateException if the bus is closed
     */
    public <E> Subscription subscribe(Class<E> type, Consumer<? super E> handler) {
        if (type.isPrimitive()) {
            throw new IllegalArgumentException("no event can be a primitive " + type + "; use its wrapper class");
        }
        return new Subscription(subscribers, type, subscribers.add(type, requireNonNull(handler, "handler")));
    }

    /**
     * Subscribes to plain data published from Java, C or C++.
     *
     * @param type the type of the events
     * @param handler gets a read-only copy of each event, which it may keep
     * @return the subscription, which unsubscribes when closed
     * @throws IllegalArgumentException if other subscribers of that name expect another size
     * @throws IllegalStateException if the bus is closed
     */
    public Subscription subscribe(PlainEventType type, Consumer<? super MemorySegment> handler) {
        long size = requireNonNull(type, "type").layout().byteSize();
        long id = subscribers.addPlain(type.id(), size, requireNonNull(handler, "handler"));
        return new Subscription(subscribers, type.id(), id);
    }

    /**
     * Unsubscribes by id, like {@link Subscription#close}.
     *
     * @param type the class that was subscribed to
     * @param id the subscription's {@linkplain Subscription#id id}
     * @return false if the id is unknown or was given for another type
     */
    public boolean unsubscribe(Class<?> type, long id) {
        return subscribers.remove(requireNonNull(type, "type"), id);
    }

    /**
     * Delivers an event to the handlers of its class, or of its enum if it is an enum constant. Allocates nothing,
     * except the first time after that class's subscribers have changed.
     *
     * @param event the event
     * @throws IllegalStateException if the bus is closed, or publishes are nested deeper than {@link #MAX_NESTING}
     */
    public void publish(Object event) {
        Class<?> type = event instanceof Enum<?> constant
                ? constant.getDeclaringClass()
                : requireNonNull(event, "event").getClass();
        subscribers.requireOpen();
        subscribers.publish(type, event);
    }

    /**
     * Delivers a copy of plain data to the type's handlers in Java, C and C++.
     *
     * @param type the type of the event
     * @param event the event's bytes, on or off the heap
     * @throws IllegalArgumentException if its size is not that of the type, or not the size that subscribers expect
     * @throws IllegalStateException if the bus is closed, or publishes are nested deeper than {@link #MAX_NESTING}
     */
    public void publish(PlainEventType type, MemorySegment event) {
        subscribers.requireOpen();
        if (event.byteSize() != type.layout().byteSize()) {
            throw new IllegalArgumentException("an event of " + event.byteSize() + " bytes is not a " + type);
        }
        subscribers.publishPlain(type.id(), type.layout(), event);
    }

    /**
     * Counts the subscribers of a class.
     *
     * @param type the class of the events
     * @return the number of subscriptions to exactly that class
     */
    public int getSubscriberCount(Class<?> type) {
        return Math.toIntExact(subscribers.count(requireNonNull(type, "type")));
    }

    /**
     * Counts the subscribers of a plain type.
     *
     * @param type the type of the events
     * @return the number of subscriptions to it in all languages
     */
    public int getSubscriberCount(PlainEventType type) {
        return Math.toIntExact(subscribers.countPlain(type.id()));
    }

    /** {@return the number of subscriptions over all types and languages} */
    public int getTotalSubscriptions() {
        return Math.toIntExact(subscribers.total());
    }

    /** {@return whether there is any subscription} */
    public boolean hasSubscribers() {
        return getTotalSubscriptions() > 0;
    }

    /** {@return an estimate of the native memory this bus uses, in bytes} */
    public long getMemoryUsage() {
        return subscribers.memoryUsage();
    }

    /**
     * Sets who is told when a Java handler throws.
     *
     * @param handler the handler, or null for the publishing thread's uncaught-exception handler
     */
    public void setErrorHandler(@Nullable UncaughtExceptionHandler handler) {
        subscribers.errors().setHandler(handler);
    }

    /**
     * Gives C or C++ code access to this bus, through the functions of {@code entropy/plugin.h}. The pointer is valid
     * while this object is reachable; native code that needs it for longer retains it. Java handlers are called only
     * while this object is reachable.
     *
     * @return the {@code entropy_plugin_bus*}, as a segment of length 0
     * @throws IllegalStateException if the bus is closed
     */
    public MemorySegment nativeHandle() {
        subscribers.requireOpen();
        SystemLog.install();
        return MemorySegment.ofAddress(subscribers.address());
    }

    /** Removes every subscription, those of C and C++ included. Their ids are never given again. */
    public void clear() {
        subscribers.clear();
    }

    /** Removes every subscription and refuses further subscribing and publishing. Closing again does nothing. */
    @Override
    public void close() {
        subscribers.close();
    }
}
