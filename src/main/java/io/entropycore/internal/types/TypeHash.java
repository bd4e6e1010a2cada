package io.entropycore.internal.types;

import io.entropycore.internal.bindings.host_types_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** The core's hash of a type's name. */
public final class TypeHash {
    private TypeHash() {}

    public static long of(String name) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment text = arena.allocateFrom(name);
            return host_types_h.entropy_type_hash(text, text.byteSize() - 1);
        }
    }
}
