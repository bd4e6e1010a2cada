package io.entropycore.internal.io;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.entropycore.internal.loader.NativeLibrary;
import java.lang.foreign.MemorySegment;

/** Reaches the structs that the core passes to an upcall. */
public final class IoStructs {
    private static final MemorySegment MEMORY = NativeLibrary.allMemory();

    private IoStructs() {}

    /**
     * Copies a struct of words. Each generated accessor inlines a dozen methods, and compiling those of an operation's
     * request and result would keep a core busy for seconds.
     */
    static long[] readWords(long address, long size) {
        long[] words = new long[word(size)];
        MemorySegment.copy(MEMORY, JAVA_LONG, address, words, 0, words.length);
        return words;
    }

    /** Returns the index of the word at an offset. */
    static int word(long offset) {
        return (int) (offset / Long.BYTES);
    }

    static byte[] readBytes(long address, long size) {
        byte[] bytes = new byte[Math.toIntExact(size)];
        MemorySegment.copy(MEMORY, JAVA_BYTE, address, bytes, 0, bytes.length);
        return bytes;
    }

    /** The memory must not be used after the upcall returns. */
    @SuppressWarnings("restricted")
    static MemorySegment at(long address, long size) {
        return MemorySegment.ofAddress(address).reinterpret(size);
    }

    /** Each enum of files lists its constants in the order of the core's. */
    @SuppressWarnings("EnumOrdinal")
    public static int numberOf(Enum<?> constant) {
        return constant.ordinal();
    }
}
