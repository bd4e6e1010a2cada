package io.entropycore.concurrency;

/** The body of a {@linkplain WorkContractGroup#parallelFor(long, long, long, ChunkTask) loop} that works in chunks. */
@FunctionalInterface
public interface ChunkTask {
    /**
     * Handles one chunk, which is never empty.
     *
     * @param from its first index
     * @param to the index after its last
     */
    void run(long from, long to);
}
