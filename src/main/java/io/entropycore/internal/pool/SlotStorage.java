package io.entropycore.internal.pool;

import java.lang.foreign.Arena;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;

/** The data of a pool's slots. The pool checks indices, and locks around every call. */
public interface SlotStorage<T> {
    T get(int index);

    void set(int index, T value);

    /** Objects on the Java heap. */
    final class OfObjects<T> implements SlotStorage<T> {
        private final List<T> values;

        public OfObjects(int capacity, Supplier<? extends T> factory) {
            values = new ArrayList<>(capacity);
            for (int i = 0; i < capacity; i++) {
                values.add(Objects.requireNonNull(factory.get(), "the factory returned null"));
            }
        }

        @Override
        public T get(int index) {
            return values.get(index);
        }

        @Override
        public void set(int index, T value) {
            values.set(index, value);
        }
    }

    /** One block of structs. Its arena is automatic, so the block lives as long as any segment of it. */
    final class OfStructs implements SlotStorage<MemorySegment> {
        private final MemorySegment block;
        private final long size;
        private final long stride;

        public OfStructs(int capacity, MemoryLayout layout) {
            size = layout.byteSize();
            long alignment = layout.byteAlignment();
            try {
                stride = Math.multiplyExact(Math.ceilDiv(size, alignment), alignment);
                block = Arena.ofAuto().allocate(Math.multiplyExact(stride, capacity), alignment);
            } catch (ArithmeticException e) {
                throw new IllegalArgumentException(capacity + " structs of " + size + " bytes are too large", e);
            }
        }

        @Override
        public MemorySegment get(int index) {
            return block.asSlice(index * stride, size);
        }

        @Override
        public void set(int index, MemorySegment value) {
            if (value.byteSize() != size) {
                throw new IllegalArgumentException("a slot holds " + size + " bytes, not " + value.byteSize());
            }
            get(index).copyFrom(value);
        }
    }
}
