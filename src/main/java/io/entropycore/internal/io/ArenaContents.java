package io.entropycore.internal.io;

import io.entropycore.internal.bindings.entropy_io_result;
import io.entropycore.internal.bindings.host_io_h;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * The memory of a read into an arena. The core fills memory of its own and hands it over at the end, so the arena may
 * close at any moment, and may be confined to a thread.
 */
@SuppressWarnings("restricted")
final class ArenaContents {
    private final Block block = new Block();
    // Address 0, in the scope that frees the block. An arena of the user's might name another scope if asked again.
    private final MemorySegment origin;

    /** Throws if the arena is closed or belongs to another thread. */
    ArenaContents(Arena arena) {
        // The arena's hold on the action must not lead back to it, or an automatic one would never end.
        Block owned = block;
        origin = MemorySegment.NULL.reinterpret(arena, _ -> owned.free());
    }

    /** Takes over the bytes of an {@code entropy_io_result}, unless the arena has closed. */
    boolean takeFrom(MemorySegment result) {
        MemorySegment bytes = entropy_io_result.bytes(result);
        // In this order, a failure between two steps cannot leave the memory with two owners.
        entropy_io_result.bytes(result, MemorySegment.NULL);
        if (block.adopt(bytes.address())) {
            return true;
        }
        entropy_io_result.bytes(result, bytes);
        return false;
    }

    /** Throws if the arena is closed. Otherwise the segment guards the memory, which only closing frees. */
    MemorySegment segment(long size) {
        return origin.reinterpret(Long.MAX_VALUE).asSlice(block.address, size);
    }

    private static final class Block {
        // Written under the monitor.
        private volatile long address;
        private boolean freed;

        synchronized boolean adopt(long memory) {
            if (!freed) {
                address = memory;
            }
            return !freed;
        }

        synchronized void free() {
            freed = true;
            host_io_h.entropy_io_bytes_free(MemorySegment.ofAddress(address));
        }
    }
}
