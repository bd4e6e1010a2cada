package io.entropycore.internal.event;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.Native;
import io.entropycore.internal.NativePointer;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.event_h;
import io.entropycore.internal.bindings.host_event_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The Java handlers of one native bus. A type is a {@code Class}, or the {@code Long} id of a plain type.
 *
 * <p>The native registry decides who is subscribed and in what order. Only this class can change its Java entries, so
 * the order last read from it holds until the next change here, and publishing an object needs no native call.
 */
public final class EventSubscribers implements Receiver {
    private final NativePointer bus;
    private final ErrorReporter errors = new ErrorReporter();
    // Changed under this object's monitor, which also guards the two counters and each channel's handlers.
    private final Map<Object, Channel> channels = new ConcurrentHashMap<>();
    private long lastClassNumber;
    private long upcallKey;
    private volatile boolean closed;

    public EventSubscribers() {
        long address = event_h.entropy_event_bus_create().address();
        if (address == 0) {
            throw new OutOfMemoryError("native memory is exhausted");
        }
        Nesting.prepare();
        bus = new NativePointer(this, address, EventSubscribers::release);
    }

    private static void release(MemorySegment bus) {
        host_event_h.entropy_event_bus_clear_host(bus);
        event_h.entropy_event_bus_release(bus);
    }

    /** Returns the id that every language gives a plain type of this name. */
    public static long idOfPlainType(String name) {
        try (Arena arena = Arena.ofConfined()) {
            return event_h.entropy_event_type(arena.allocateFrom(name));
        }
    }

    /** Valid while this object is reachable. */
    public long address() {
        return bus.address();
    }

    public ErrorReporter errors() {
        return errors;
    }

    public void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the event bus is closed");
        }
    }

    public synchronized long add(Class<?> type, Consumer<?> handler) {
        Channel channel = channels.get(type);
        return add(
                type,
                channel != null ? channel : new Channel(++lastClassNumber, host_event_h.ENTROPY_EVENT_JAVA_CLASS()),
                host_event_h.ENTROPY_EVENT_JAVA_CLASS(),
                handler);
    }

    public synchronized long addPlain(long type, long size, Consumer<?> handler) {
        if (upcallKey == 0) {
            upcallKey = Upcalls.register(this);
        }
        return add(type, channels.getOrDefault(type, new Channel(type, size)), size, handler);
    }

    @SuppressWarnings("unchecked") // A channel is only given events of the type that its handlers subscribed to.
    private long add(Object type, Channel channel, long size, Consumer<?> handler) {
        requireOpen();
        Native.requireStack();
        MemorySegment deliver = type instanceof Class ? MemorySegment.NULL : Upcalls.STUB;
        long id = bus.call(p -> host_event_h.entropy_event_bus_add_host(p, channel.number, size, deliver, upcallKey));
        channel.handlers.put(id, (Consumer<Object>) handler);
        channel.order = null;
        channels.put(type, channel);
        return id;
    }

    public synchronized boolean remove(Object type, long id) {
        Native.requireStack();
        Channel channel = channels.get(type);
        if (channel == null
                || bus.call(p -> host_event_h.entropy_event_bus_remove_host(p, channel.number, channel.size, id))
                        == 0) {
            return false;
        }
        channel.handlers.remove(id);
        channel.order = null;
        if (channel.handlers.isEmpty()) {
            channels.remove(type);
        }
        return true;
    }

    public synchronized boolean contains(Object type, long id) {
        Channel channel = channels.get(type);
        return channel != null && channel.handlers.containsKey(id);
    }

    public synchronized long count(Class<?> type) {
        Channel channel = channels.get(type);
        return channel == null
                ? 0
                : bus.call(p -> host_event_h.entropy_event_bus_count(p, channel.number, channel.size));
    }

    public long countPlain(long type) {
        return bus.call(p -> event_h.entropy_event_bus_subscriber_count(p, type));
    }

    public long total() {
        return bus.call(host_event_h::entropy_event_bus_total);
    }

    public long memoryUsage() {
        return bus.call(host_event_h::entropy_event_bus_memory_usage);
    }

    public void clear() {
        Native.requireStack();
        synchronized (this) {
            bus.call(host_event_h::entropy_event_bus_clear_host);
            channels.clear();
        }
        // Outside the monitor, because it runs the dispose functions of C subscribers.
        bus.call(host_event_h::entropy_event_bus_clear_native);
    }

    public void close() {
        closed = true;
        clear();
    }

    public void publish(Class<?> type, Object event) {
        Order order = orderOf(type);
        if (order == null) {
            return;
        }
        int[] nesting = Nesting.enter(type);
        try {
            for (Consumer<Object> handler : order.handlers) {
                deliver(handler, event);
            }
        } finally {
            // Not a call, which could overflow the stack and leave this thread nested for good.
            if (--nesting[Nesting.DEPTH] == 0) {
                nesting[Nesting.RAN_AWAY] = 0;
            }
        }
    }

    public void publishPlain(long type, MemoryLayout layout, MemorySegment event) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment copy = arena.allocate(layout).copyFrom(event);
            bus.call(p -> event_h.entropy_event_bus_publish(p, type, copy, copy.byteSize()));
        }
    }

    /** Takes over a native publish of plain data at its first Java subscriber. */
    @Override
    @SuppressWarnings("restricted")
    public long receive(int kind, long type, long deliveryAddress) {
        Order order = orderOf(type);
        if (order == null) {
            return 0;
        }
        MemorySegment delivery = MemorySegment.ofAddress(deliveryAddress);
        MemorySegment event = null;
        long id;
        while ((id = host_event_h.entropy_event_delivery_next(delivery)) != 0) {
            int position = Arrays.binarySearch(order.ids, id);
            // Only a subscriber that this publish knows vouches for the event's size.
            if (position >= 0) {
                if (event == null) {
                    event = copyToHeap(
                            host_event_h.entropy_event_delivery_data(delivery).reinterpret(order.size));
                }
                deliver(order.handlers[position], event);
            }
        }
        return 0;
    }

    // A handler may keep the segment, so it must not point at the publisher's memory.
    private static MemorySegment copyToHeap(MemorySegment data) {
        long[] words = new long[Math.toIntExact(Math.ceilDiv(data.byteSize(), Long.BYTES))];
        return MemorySegment.ofArray(words)
                .asSlice(0, data.byteSize())
                .copyFrom(data)
                .asReadOnly();
    }

    private void deliver(Consumer<Object> handler, Object event) {
        try {
            handler.accept(event);
        } catch (Throwable failure) {
            errors.report(failure);
        }
    }

    private @Nullable Order orderOf(Object type) {
        Channel channel = channels.get(type);
        Order order = channel == null ? null : channel.order;
        // A plain type's first subscriber is in the native registry just before it is here, so ask again.
        return order != null || (channel == null && type instanceof Class) ? order : readOrder(type);
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    private synchronized @Nullable Order readOrder(Object type) {
        Channel channel = channels.get(type);
        if (channel == null) {
            return null;
        }
        if (channel.order == null) {
            int count = channel.handlers.size();
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment list = arena.allocate(JAVA_LONG, count);
                bus.call(p -> host_event_h.entropy_event_bus_list_host(p, channel.number, channel.size, list, count));
                long[] ids = list.toArray(JAVA_LONG);
                Consumer<Object>[] handlers = new Consumer[count];
                Arrays.setAll(handlers, i -> channel.handlers.get(ids[i]));
                channel.order = new Order(ids, handlers, channel.size);
            }
        }
        return channel.order;
    }

    private static final class Channel {
        final long number;
        final long size;
        final Map<Long, Consumer<Object>> handlers = new HashMap<>();
        volatile @Nullable Order order; // null after a change

        Channel(long number, long size) {
            this.number = number;
            this.size = size;
        }
    }

    /** A type's Java subscribers at one moment. Ids ascend, since they are given in subscription order. */
    private static final class Order {
        final long[] ids;
        final Consumer<Object>[] handlers;
        final long size;

        Order(long[] ids, Consumer<Object>[] handlers, long size) {
            this.ids = ids;
            this.handlers = handlers;
            this.size = size;
        }
    }
}
