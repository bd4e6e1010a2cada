package io.entropycore.event;

import io.entropycore.internal.event.EventSubscribers;

/** One handler's place on an {@link EventBus}. Dropping it does not unsubscribe; {@link #close} does. Thread-safe. */
public final class Subscription implements AutoCloseable {
    private final EventSubscribers subscribers;
    private final Object type;
    private final long id;

    Subscription(EventSubscribers subscribers, Object type, long id) {
        this.subscribers = subscribers;
        this.type = type;
        this.id = id;
    }

    /** {@return a positive number that the bus gives to no other subscription} */
    public long id() {
        return id;
    }

    /** {@return whether the handler is still subscribed} */
    public boolean isActive() {
        return subscribers.contains(type, id);
    }

    /**
     * Unsubscribes, if that has not happened yet. A publish that has already begun, on any thread, still calls the
     * handler.
     */
    @Override
    public void close() {
        subscribers.remove(type, id);
    }
}
