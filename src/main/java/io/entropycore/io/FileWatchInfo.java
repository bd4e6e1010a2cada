package io.entropycore.io;

import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;

/**
 * One change in a watched folder.
 *
 * @param path the watched folder's path as it was given, followed by the names below it
 * @param event what happened
 * @param oldPath the earlier path of something renamed
 * @param timestamp when the change was noticed
 */
public record FileWatchInfo(Path path, FileWatchEvent event, Optional<Path> oldPath, Instant timestamp) {}
