package io.entropycore.core;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.Objects;
import java.util.Optional;

/**
 * Refers to an {@link EntropyObject} without counting as a reference or keeping it from being collected. Thread-safe.
 *
 * @param <T> the object's class
 */
public final class WeakRef<T extends EntropyObject> {
    private final Reference<T> target;

    /**
     * Refers to an object.
     *
     * @param object the object, which may already be destroyed
     */
    public WeakRef(T object) {
        target = new WeakReference<>(Objects.requireNonNull(object, "object"));
    }

    /**
     * Retains the object if it still lives. The caller must release it.
     *
     * @return the object, or nothing if it is destroyed
     */
    public Optional<T> lock() {
        T object = target.get();
        Optional<T> locked = Optional.ofNullable(object);
        return object != null && object.tryRetain() ? locked : Optional.empty();
    }

    /** {@return whether the object is destroyed or collected} */
    public boolean isExpired() {
        T object = target.get();
        return object == null || object.refCount() == 0;
    }
}
