package io.entropycore.internal.io;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What to list. The order is numbered as in the core. */
public record ListSettings(
        int flags,
        long maxDepth,
        long maxResults,
        int order,
        @Nullable String glob,
        @Nullable Predicate<FileFacts> filter) {}
