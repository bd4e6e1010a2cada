package io.entropycore.internal.io;

import org.jspecify.annotations.Nullable;

/** How to write. A negative timeout or a null suffix stands for the file system's. */
public record WriteSettings(
        int flags,
        long offset,
        long lockTimeoutMillis,
        @Nullable String lockSuffix) {}
