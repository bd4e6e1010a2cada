package io.entropycore.internal.io;

import io.entropycore.internal.bindings.host_io_h;

/** What an {@code entropy_io_request} asks for. */
public enum FileVerb {
    READ_ALL(host_io_h.ENTROPY_IO_READ_ALL(), "readAll"),
    READ_RANGE(host_io_h.ENTROPY_IO_READ_RANGE(), "readRange"),
    READ_INTO(host_io_h.ENTROPY_IO_READ_INTO(), "readRange"),
    READ_LINE(host_io_h.ENTROPY_IO_READ_LINE(), "readLine"),
    READ_PIECE(host_io_h.ENTROPY_IO_READ_PIECE(), "readLineBinary"),
    WRITE_BYTES(host_io_h.ENTROPY_IO_WRITE_BYTES(), "writeAll"),
    WRITE_TEXT(host_io_h.ENTROPY_IO_WRITE_TEXT(), "writeAll"),
    WRITE_RANGE(host_io_h.ENTROPY_IO_WRITE_RANGE(), "writeRange"),
    WRITE_LINE(host_io_h.ENTROPY_IO_WRITE_LINE(), "writeLine"),
    REMOVE(host_io_h.ENTROPY_IO_REMOVE(), "remove"),
    COMMIT(host_io_h.ENTROPY_IO_COMMIT(), "commit"),
    PREVIEW(host_io_h.ENTROPY_IO_PREVIEW(), "preview"),
    COPY(host_io_h.ENTROPY_IO_COPY(), "copyFile"),
    MOVE(host_io_h.ENTROPY_IO_MOVE(), "moveFile"),
    METADATA(host_io_h.ENTROPY_IO_METADATA(), "getMetadata"),
    METADATA_BATCH(host_io_h.ENTROPY_IO_METADATA_BATCH(), "getMetadataBatch"),
    CREATE_DIRECTORY(host_io_h.ENTROPY_IO_CREATE_DIRECTORY(), "createDirectory"),
    REMOVE_DIRECTORY(host_io_h.ENTROPY_IO_REMOVE_DIRECTORY(), "removeDirectory"),
    LIST(host_io_h.ENTROPY_IO_LIST(), "list");

    final int code;
    final String nameInTraces;

    FileVerb(int code, String nameInTraces) {
        this.code = code;
        this.nameInTraces = nameInTraces;
    }

    boolean isWrite() {
        return (host_io_h.ENTROPY_IO_WRITING_VERBS() & (1 << code)) != 0;
    }
}
