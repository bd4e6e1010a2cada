package io.entropycore.internal.loader;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.AddressLayout;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;

/** The loaded native library. */
@SuppressWarnings("restricted")
public final class NativeLibrary {
    private static final SymbolLookup SYMBOLS = load();

    private NativeLibrary() {}

    /** Returns the address of an exported function. */
    public static MemorySegment address(String name) {
        return SYMBOLS.findOrThrow(name);
    }

    /** Returns a handle that calls a function found by {@link #address}. */
    public static MethodHandle downcall(MemorySegment address, FunctionDescriptor type, Linker.Option... options) {
        return Linker.nativeLinker().downcallHandle(address, type, options);
    }

    /** Returns the layout of a pointer to memory of unknown size. */
    public static AddressLayout pointerLayout() {
        return ValueLayout.ADDRESS.withTargetLayout(MemoryLayout.sequenceLayout(Long.MAX_VALUE, ValueLayout.JAVA_BYTE));
    }

    private static SymbolLookup load() {
        String resource = "META-INF/native/entropy-core/linux-x86_64/libentropy_core.so";
        try (InputStream in = NativeLibrary.class.getClassLoader().getResourceAsStream(resource)) {
            Path file = Files.createTempFile("entropy_core", ".so");
            Files.copy(Objects.requireNonNull(in, resource), file, StandardCopyOption.REPLACE_EXISTING);
            SymbolLookup symbols = SymbolLookup.libraryLookup(file, Arena.global());
            Files.delete(file);
            return symbols;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
