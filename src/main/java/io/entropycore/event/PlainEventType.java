package io.entropycore.event;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.event.EventSubscribers;
import java.lang.foreign.MemoryLayout;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A kind of event made of plain bytes, which C and C++ code on the same bus can publish and receive. The name alone
 * identifies it: C passes it to {@code entropy_event_type}, and a C++ struct declares it as {@code kEventName}.
 */
public final class PlainEventType {
    private static final long MAX_BYTES = 1 << 30;

    private final String name;
    private final MemoryLayout layout;
    private final long id;

    private PlainEventType(String name, MemoryLayout layout, long id) {
        this.name = name;
        this.layout = layout;
        this.id = id;
    }

    /**
     * Describes a type.
     *
     * @param name the name that all languages use for it
     * @param layout the layout of one event
     * @return the type
     * @throws IllegalArgumentException if the name is empty or holds NUL, or the layout is larger than 1 GiB or aligned
     *     to more than 8 bytes
     */
    public static PlainEventType of(String name, MemoryLayout layout) {
        if (Arguments.withoutNul(name, "name").isEmpty()) {
            throw new IllegalArgumentException("an event type's name must not be empty");
        }
        if (layout.byteSize() > MAX_BYTES || layout.byteAlignment() > Long.BYTES) {
            throw new IllegalArgumentException("an event may have at most 1 GiB, aligned to at most 8: " + layout);
        }
        return new PlainEventType(name, layout, EventSubscribers.idOfPlainType(name));
    }

    /** {@return the name that all languages use for this type} */
    public String name() {
        return name;
    }

    /** {@return the layout of one event} */
    public MemoryLayout layout() {
        return layout;
    }

    long id() {
        return id;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PlainEventType type && name.equals(type.name) && layout.equals(type.layout);
    }

    @Override
    public int hashCode() {
        return Objects.hash(name, layout);
    }

    @Override
    public String toString() {
        return name + " (" + layout.byteSize() + " bytes)";
    }
}
