package io.entropycore.testing;

import static java.lang.foreign.ValueLayout.ADDRESS;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.Consumer;

/** Functions of the type {@code void (void*)} that need no C compiler. */
@SuppressWarnings("restricted")
public final class CFunctions {
    /** The C library's {@code time}, which stores a 64-bit number that is not 0 where its argument points. */
    public static final MemorySegment STORE_TIME = Linker.nativeLinker()
            .defaultLookup()
            .find("_time64")
            .orElseGet(() -> Linker.nativeLinker().defaultLookup().findOrThrow("time"));

    private CFunctions() {}

    /** Returns a function that calls {@code body}, which must not throw. */
    public static MemorySegment calling(Consumer<MemorySegment> body, Arena arena) {
        try {
            MethodHandle accept = MethodHandles.publicLookup()
                    .findVirtual(Consumer.class, "accept", MethodType.methodType(void.class, Object.class));
            FunctionDescriptor type = FunctionDescriptor.ofVoid(ADDRESS);
            return Linker.nativeLinker().upcallStub(accept.bindTo(body).asType(type.toMethodType()), type, arena);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("Consumer.accept is missing", e);
        }
    }
}
