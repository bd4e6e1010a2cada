package io.entropycore.internal.loader;

import java.lang.foreign.AddressLayout;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The native library, loaded once, and every restricted operation that static initialisers need to link to it.
 *
 * <p>When loading has failed, linking still succeeds and each downcall throws the reason. An initialiser that threw
 * instead would leave its class unusable, and every attempt after the first would get a bare NoClassDefFoundError.
 */
@SuppressWarnings("restricted")
public final class NativeLibrary {
    // Exactly one of these is null.
    private static final @Nullable SymbolLookup SYMBOLS;
    private static final @Nullable UnsatisfiedLinkError FAILURE;

    static {
        SymbolLookup symbols = null;
        UnsatisfiedLinkError failure = null;
        try {
            symbols = new LibraryLoader(System.getProperties(), System.getenv()).load();
        } catch (UnsatisfiedLinkError e) {
            failure = e;
        }
        SYMBOLS = symbols;
        FAILURE = failure;
    }

    private NativeLibrary() {}

    /** Returns the address of an exported function, to pass to {@link #downcall}. */
    public static MemorySegment address(String name) {
        return SYMBOLS == null ? MemorySegment.NULL : SYMBOLS.findOrThrow(name);
    }

    /** Returns a handle that calls a function, or throws {@link UnsatisfiedLinkError} if the library did not load. */
    public static MethodHandle downcall(MemorySegment address, FunctionDescriptor type, Linker.Option... options) {
        return SYMBOLS == null
                ? failingHandle(type.toMethodType())
                : Linker.nativeLinker().downcallHandle(address, type, options);
    }

    /** Returns a function pointer that calls {@code target}, to pass to a downcall. */
    public static MemorySegment upcall(MethodHandle target, FunctionDescriptor type, Arena arena) {
        return SYMBOLS == null ? MemorySegment.NULL : Linker.nativeLinker().upcallStub(target, type, arena);
    }

    /** Returns the layout of a pointer to memory of unknown size. */
    public static AddressLayout pointerLayout() {
        return SYMBOLS == null
                ? ValueLayout.ADDRESS
                : ValueLayout.ADDRESS.withTargetLayout(
                        MemoryLayout.sequenceLayout(Long.MAX_VALUE, ValueLayout.JAVA_BYTE));
    }

    private static MethodHandle failingHandle(MethodType type) {
        try {
            MethodHandle fail =
                    MethodHandles.lookup().findStatic(NativeLibrary.class, "fail", MethodType.methodType(void.class));
            return MethodHandles.foldArguments(MethodHandles.empty(type), fail);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("NativeLibrary.fail is missing", e);
        }
    }

    @SuppressWarnings("UnusedMethod") // Called through failingHandle.
    private static void fail() {
        UnsatisfiedLinkError first = Objects.requireNonNull(FAILURE);
        UnsatisfiedLinkError error = new UnsatisfiedLinkError(first.getMessage());
        for (Throwable attempt : first.getSuppressed()) {
            error.addSuppressed(attempt);
        }
        throw error;
    }
}
