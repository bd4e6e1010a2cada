package io.entropycore.io;

import java.io.IOException;
import java.nio.file.Path;

/**
 * The failure of a file operation.
 *
 * @param code its kind
 * @param message its cause in words
 * @param path the path concerned
 * @param systemError the {@code errno} value, or 0 if the system reported none
 * @param exception the matching {@code java.nio.file} exception, with which the operation's future fails
 */
public record FileErrorInfo(FileError code, String message, Path path, int systemError, IOException exception) {}
