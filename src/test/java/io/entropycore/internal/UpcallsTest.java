package io.entropycore.internal;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.entropycore.internal.bindings.entropy_callback;
import io.entropycore.internal.bindings.host_base_h;
import java.lang.ref.Reference;
import org.junit.jupiter.api.Test;

class UpcallsTest {
    @Test
    void theStubMatchesTheHeader() {
        assertEquals(entropy_callback.descriptor(), Upcalls.DESCRIPTOR);
        assertEquals(host_base_h.ENTROPY_CALLBACK_FAILED(), Upcalls.FAILED);
    }

    @Test
    void aStaleKeyReachesNoOtherReceiver() {
        Receiver first = (kind, a, b) -> kind + a + b;
        long stale = Upcalls.register(first);
        assertEquals(6, entropy_callback.invoke(Upcalls.STUB, stale, 1, 2, 3));
        Upcalls.unregister(stale);
        Receiver second = (_, _, _) -> 7;
        long current = Upcalls.register(second);
        assertEquals(Upcalls.FAILED, entropy_callback.invoke(Upcalls.STUB, stale, 1, 2, 3));
        assertEquals(7, entropy_callback.invoke(Upcalls.STUB, current, 1, 2, 3));
        Reference.reachabilityFence(first);
        Reference.reachabilityFence(second);
    }
}
