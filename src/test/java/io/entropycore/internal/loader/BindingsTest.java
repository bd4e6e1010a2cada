package io.entropycore.internal.loader;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.entropycore.internal.bindings.version_h;
import io.entropycore.testing.ChildJvm;
import org.junit.jupiter.api.Test;

class BindingsTest {
    @Test
    void matchTheHeaders() {
        ChildJvm.launching("jextract-config/Bindings.java", "--check").run().assertSuccess();
    }

    @Test
    void reachTheLibrary() {
        assertEquals(version_h.ENTROPY_ABI_VERSION(), version_h.entropy_abi_version());
    }
}
