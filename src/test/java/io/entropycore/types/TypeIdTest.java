package io.entropycore.types;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Map;
import org.junit.jupiter.api.Test;

class TypeIdTest {
    @Test
    void hashesNamesWithFnv1a() {
        assertEquals(0xcbf29ce484222325L, TypeId.of("").id());
        assertEquals(0x85944171f73967e8L, TypeId.of("foobar").id());
        assertNotEquals(TypeId.of("a"), TypeId.of("a\0b"));
        assertEquals(TypeId.of("java.util.Map$Entry"), TypeId.of(Map.Entry.class));
    }

    @Test
    void comparesByUnsignedIdAlone() {
        assertEquals(new TypeId(1, "a"), new TypeId(1, "b"));
        assertEquals(new TypeId(1, "a").hashCode(), new TypeId(1, "b").hashCode());
        assertTrue(new TypeId(1, "z").compareTo(new TypeId(-1, "a")) < 0);
    }
}
