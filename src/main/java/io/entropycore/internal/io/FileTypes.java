package io.entropycore.internal.io;

/** Makes the public types in which results are given, on the thread that ends an operation. */
public interface FileTypes {
    Object newMetadata(FileFacts facts);

    Object newDirectoryEntry(FileFacts facts);

    String nameOfError(int code);
}
