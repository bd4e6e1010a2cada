package io.entropycore.io;

/** How a file is opened. */
enum OpenMode {
    READ,
    WRITE,
    READ_WRITE,
    APPEND
}
