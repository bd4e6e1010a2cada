package io.entropycore.types;

import io.entropycore.internal.types.TypeHash;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Identifies a type. The id alone decides equality, order and hash code.
 *
 * @param id the 64 bits that identify the type, ordered as an unsigned number
 * @param name the type's name, for people; may be empty
 */
public record TypeId(long id, String name) implements Comparable<TypeId> {
    /** Makes a type id from its parts. */
    public TypeId {
        Objects.requireNonNull(name, "name");
    }

    /**
     * Returns the id of a Java class, which is that of its {@linkplain Class#getName() binary name}.
     *
     * @param type the class
     * @return its id
     */
    public static TypeId of(Class<?> type) {
        return of(Objects.requireNonNull(type, "type").getName());
    }

    /**
     * Returns the id of a name: the 64-bit FNV-1a hash of its UTF-8 bytes. {@code of("game::Player")} equals C++'s
     * {@code createTypeId<game::Player>()}.
     *
     * @param name the type's name
     * @return its id
     */
    public static TypeId of(String name) {
        return new TypeId(TypeHash.of(Objects.requireNonNull(name, "name")), name);
    }

    @Override
    public int compareTo(TypeId other) {
        return Long.compareUnsigned(id, other.id);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof TypeId type && id == type.id;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(id);
    }
}
