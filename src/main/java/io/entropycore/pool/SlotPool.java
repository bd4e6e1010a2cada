package io.entropycore.pool;

import io.entropycore.core.EntropyObject;
import io.entropycore.internal.core.ObjectPeer;
import io.entropycore.internal.pool.SlotAllocator;
import io.entropycore.internal.pool.SlotStorage;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A fixed number of reusable slots, named by handles or stamped objects that go stale when their slot is released.
 *
 * {@snippet :
 * try (SlotPool<StringBuilder> buffers = SlotPool.ofObjects(64, StringBuilder::new)) {
 *     SlotHandle<StringBuilder> handle = buffers.allocate().orElseThrow();
 *     buffers.get(handle).append("text");
 *     buffers.release(handle);
 * }
 * }
 *
 * <p>A slot keeps its data from one use to the next. The pool is thread-safe; the data is the caller's to guard. An
 * index out of range counts as an inactive slot, except in {@link #at} and {@link #set}.
 *
 * @param <T> what a slot holds
 */
public final class SlotPool<T> implements AutoCloseable {
    private final int capacity;

    // Its monitor guards it and `storage`, and is taken before that of any object's stamp.
    private final SlotAllocator allocator;
    private @Nullable SlotStorage<T> storage; // null once closed

    private SlotPool(int capacity, Supplier<SlotStorage<T>> storage) {
        this.capacity = capacity;
        this.allocator = new SlotAllocator(capacity);
        this.storage = storage.get();
    }

    /**
     * Makes a pool of objects.
     *
     * @param <T> what a slot holds
     * @param capacity the number of slots, from 0 to 2<sup>28</sup>
     * @param factory called now for each slot's first value, which must not be null
     * @return the pool
     * @throws IllegalArgumentException if the capacity is out of range
     */
    public static <T> SlotPool<T> ofObjects(int capacity, Supplier<? extends T> factory) {
        Objects.requireNonNull(factory, "factory");
        return new SlotPool<>(capacity, () -> new SlotStorage.OfObjects<>(capacity, factory));
    }

    /**
     * Makes a pool of zeroed off-heap structs, adjacent and aligned. A segment that is kept after its slot is released
     * or the pool is closed stays safe to use, but shares its bytes with the slot's next user.
     *
     * @param capacity the number of slots, from 0 to 2<sup>28</sup>
     * @param layout the size and alignment of one struct
     * @return the pool
     * @throws IllegalArgumentException if the capacity is out of range or the total size overflows
     * @throws OutOfMemoryError if the structs exceed the JVM's limit for direct memory
     */
    public static SlotPool<MemorySegment> ofStructs(int capacity, MemoryLayout layout) {
        Objects.requireNonNull(layout, "layout");
        return new SlotPool<>(capacity, () -> new SlotStorage.OfStructs(capacity, layout));
    }

    /**
     * Takes a free slot.
     *
     * @return its handle, or nothing if the pool is full
     * @throws IllegalStateException if the pool is closed
     */
    public Optional<SlotHandle<T>> allocate() {
        synchronized (allocator) {
            open();
            return handleOf(allocator.allocate());
        }
    }

    /**
     * Returns the data of a handle's slot.
     *
     * @param handle a valid handle of this pool
     * @return the data
     * @throws IllegalArgumentException if the handle is stale or another pool's
     * @throws IllegalStateException if the pool is closed
     */
    public T get(SlotHandle<T> handle) {
        synchronized (allocator) {
            SlotStorage<T> data = open();
            if (!isValid(handle)) {
                throw new IllegalArgumentException("the handle to slot " + handle.index()
                        + (equals(handle.owner()) ? " is stale" : " belongs to another pool"));
            }
            return data.get(handle.index());
        }
    }

    /**
     * Frees a handle's slot, which makes every handle and stamp of it stale.
     *
     * @param handle any handle
     * @return false, with nothing changed, if it is not valid
     */
    public boolean release(SlotHandle<T> handle) {
        synchronized (allocator) {
            return owns(handle) && allocator.release(handle.id());
        }
    }

    /**
     * Frees a stamped object's slot and unstamps that object.
     *
     * @param object any object
     * @param index the slot that it should name
     * @return false, with nothing changed, if it is not valid for that slot
     */
    public boolean release(EntropyObject object, int index) {
        ObjectPeer peer = ObjectPeer.of(Objects.requireNonNull(object, "object"));
        synchronized (allocator) {
            return storage != null && allocator.release(peer, index);
        }
    }

    /**
     * Visits, in index order, each slot that is active when its turn comes. No lock is held meanwhile, so the action
     * and other threads may use the pool, and closing it ends the visit.
     *
     * @param action given each slot's handle and data
     */
    public void forEachActive(BiConsumer<? super SlotHandle<T>, ? super T> action) {
        Objects.requireNonNull(action, "action");
        int from = 0;
        while (true) {
            long id;
            T data;
            synchronized (allocator) {
                id = storage == null ? 0 : allocator.nextActive(from);
                if (id == 0) {
                    return;
                }
                data = open().get((int) id);
            }
            action.accept(new SlotHandle<>(this, id), data);
            from = (int) id + 1;
        }
    }

    /**
     * Looks up a handle that may be stale.
     *
     * @param handle any handle
     * @return its slot's data, or nothing if it is not valid
     */
    public Optional<T> getIfValid(SlotHandle<T> handle) {
        synchronized (allocator) {
            return isValid(handle) ? Optional.of(open().get(handle.index())) : Optional.empty();
        }
    }

    /**
     * Looks up a stamped object.
     *
     * @param object any object, or null
     * @return the data of the slot that it is valid for, or nothing
     */
    public Optional<T> getIfValid(@Nullable EntropyObject object) {
        synchronized (allocator) {
            int index = object == null ? 0 : object.handleIndex();
            return isValid(object, index) ? Optional.of(open().get(index)) : Optional.empty();
        }
    }

    /**
     * Checks a handle.
     *
     * @param handle any handle
     * @return whether it is this pool's, its slot has not been released since, and the pool is open
     */
    public boolean isValid(SlotHandle<T> handle) {
        synchronized (allocator) {
            return owns(handle) && allocator.isCurrent(handle.id());
        }
    }

    /**
     * Checks a stamped object.
     *
     * @param object any object, or null
     * @param index the slot that it should name
     * @return whether its stamp names that slot as it is now, and the pool is open
     */
    public boolean isValid(@Nullable EntropyObject object, int index) {
        synchronized (allocator) {
            return object != null && storage != null && allocator.isValid(ObjectPeer.of(object), index);
        }
    }

    /** {@return the number of slots} */
    public int capacity() {
        return capacity;
    }

    /** {@return the number of allocated slots; 0 once the pool is closed} */
    public int activeCount() {
        synchronized (allocator) {
            return storage == null ? 0 : allocator.activeCount();
        }
    }

    /** {@return the number of slots that can be allocated; 0 once the pool is closed} */
    public int freeCount() {
        synchronized (allocator) {
            return storage == null ? 0 : capacity - allocator.activeCount();
        }
    }

    /** Makes every handle and stamp stale, and lets go of the slots' data. Closing again does nothing. */
    @Override
    public void close() {
        synchronized (allocator) {
            storage = null;
            allocator.close();
        }
    }

    /**
     * Stamps an object with a slot, replacing any stamp it had. The pool does not retain it, and several objects may
     * share a slot.
     *
     * @param object the object
     * @param index the slot
     * @return false, with nothing changed, if the slot is not active
     * @throws IllegalStateException if the pool is closed
     */
    public boolean stamp(EntropyObject object, int index) {
        ObjectPeer peer = ObjectPeer.of(Objects.requireNonNull(object, "object"));
        synchronized (allocator) {
            open();
            return allocator.stamp(peer, index, this);
        }
    }

    /**
     * Returns a slot's data, whether it is active or not.
     *
     * @param index the slot
     * @return the data
     * @throws IndexOutOfBoundsException if there is no such slot
     * @throws IllegalStateException if the pool is closed
     */
    public T at(int index) {
        synchronized (allocator) {
            return open().get(Objects.checkIndex(index, capacity));
        }
    }

    /**
     * Replaces a slot's object, or copies bytes into its struct, whether it is active or not.
     *
     * @param index the slot
     * @param value the new data
     * @throws IndexOutOfBoundsException if there is no such slot
     * @throws IllegalArgumentException if a segment's size is not that of the struct
     * @throws IllegalStateException if the pool is closed
     */
    public void set(int index, T value) {
        Objects.requireNonNull(value, "value");
        synchronized (allocator) {
            open().set(Objects.checkIndex(index, capacity), value);
        }
    }

    /**
     * Returns the handle of a slot's present use.
     *
     * @param index the slot
     * @return its handle, or nothing if it is not active
     */
    public Optional<SlotHandle<T>> handle(int index) {
        synchronized (allocator) {
            return handleOf(storage == null ? 0 : allocator.handle(index));
        }
    }

    /**
     * Checks a slot.
     *
     * @param index the slot
     * @return whether it is allocated and the pool is open
     */
    public boolean isActive(int index) {
        return handle(index).isPresent();
    }

    /**
     * Returns a slot's generation, which starts anywhere and rises by one with each release.
     *
     * @param index the slot
     * @return the generation, or 0 if there is no such slot
     */
    public int generation(int index) {
        synchronized (allocator) {
            return allocator.generation(index);
        }
    }

    private SlotStorage<T> open() {
        if (storage == null) {
            throw new IllegalStateException("the pool is closed");
        }
        return storage;
    }

    private boolean owns(SlotHandle<T> handle) {
        return equals(Objects.requireNonNull(handle, "handle").owner()) && storage != null;
    }

    private Optional<SlotHandle<T>> handleOf(long id) {
        return id == 0 ? Optional.empty() : Optional.of(new SlotHandle<>(this, id));
    }
}
