package io.entropycore.pool;

import java.util.Objects;

/**
 * Names one use of one slot. Once that slot is released the handle is stale for good, even if the slot is used again.
 *
 * <p>A handle is a plain value that its pool checks at every use, so its id can be stored, in a struct for instance,
 * and made into a handle again.
 *
 * @param <T> what the pool holds
 * @param owner the pool
 * @param id the slot's generation above its index
 */
public record SlotHandle<T>(SlotPool<T> owner, long id) {
    /** Makes a handle from its parts. */
    public SlotHandle {
        Objects.requireNonNull(owner, "owner");
    }

    /** {@return the slot's index} */
    public int index() {
        return (int) id;
    }

    /** {@return the generation that the slot had when it was allocated} */
    public int generation() {
        return (int) (id >>> Integer.SIZE);
    }
}
