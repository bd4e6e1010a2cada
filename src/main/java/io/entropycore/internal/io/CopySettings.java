package io.entropycore.internal.io;

import org.jspecify.annotations.Nullable;

/** How to copy. */
public record CopySettings(int flags, @Nullable Progress progress) {
    /** Returns whether the copy is to go on. */
    @FunctionalInterface
    public interface Progress {
        boolean onProgress(long done, long total);
    }
}
