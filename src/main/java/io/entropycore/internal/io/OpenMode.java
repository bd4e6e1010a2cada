package io.entropycore.internal.io;

/** How a file is opened. */
public enum OpenMode {
    READ,
    WRITE,
    READ_WRITE,
    APPEND
}
