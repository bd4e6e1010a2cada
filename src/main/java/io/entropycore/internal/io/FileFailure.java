package io.entropycore.internal.io;

import java.io.IOException;
import java.nio.file.Path;

/** Why an operation failed. The code is numbered as in the core. */
public record FileFailure(int code, String message, Path path, int systemError, IOException exception) {}
