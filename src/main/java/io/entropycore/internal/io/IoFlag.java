package io.entropycore.internal.io;

import io.entropycore.internal.bindings.host_io_h;

/** The flags of entropy/host/io.h, which documents them. Those of different structs may share a bit. */
public enum IoFlag {
    // Of a file system or a request.
    UNORDERED(host_io_h.ENTROPY_IO_UNORDERED()),
    NO_FALLBACK(host_io_h.ENTROPY_IO_NO_FALLBACK()),
    APPEND(host_io_h.ENTROPY_IO_APPEND()),
    MUST_EXIST(host_io_h.ENTROPY_IO_MUST_EXIST()),
    TRUNCATE(host_io_h.ENTROPY_IO_TRUNCATE()),
    FSYNC(host_io_h.ENTROPY_IO_FSYNC()),
    SET_PARENTS(host_io_h.ENTROPY_IO_SET_PARENTS()),
    UNSET_PARENTS(host_io_h.ENTROPY_IO_UNSET_PARENTS()),
    SET_NEWLINE(host_io_h.ENTROPY_IO_SET_NEWLINE()),
    UNSET_NEWLINE(host_io_h.ENTROPY_IO_UNSET_NEWLINE()),
    SET_LOCK_FILE(host_io_h.ENTROPY_IO_SET_LOCK_FILE()),
    UNSET_LOCK_FILE(host_io_h.ENTROPY_IO_UNSET_LOCK_FILE()),
    OVERWRITE(host_io_h.ENTROPY_IO_OVERWRITE()),
    ATTRIBUTES(host_io_h.ENTROPY_IO_ATTRIBUTES()),
    REFLINK(host_io_h.ENTROPY_IO_REFLINK()),
    RECURSIVE(host_io_h.ENTROPY_IO_RECURSIVE()),
    FOLLOW_LINKS(host_io_h.ENTROPY_IO_FOLLOW_LINKS()),
    HIDDEN(host_io_h.ENTROPY_IO_HIDDEN()),
    OFF_HEAP(host_io_h.ENTROPY_IO_OFF_HEAP()),
    BORROWED(host_io_h.ENTROPY_IO_BORROWED()),
    HAS_CALLBACK(host_io_h.ENTROPY_IO_HAS_CALLBACK()),
    // Of metadata.
    EXISTS(host_io_h.ENTROPY_IO_EXISTS()),
    IS_DIRECTORY(host_io_h.ENTROPY_IO_IS_DIRECTORY()),
    IS_REGULAR(host_io_h.ENTROPY_IO_IS_REGULAR()),
    IS_LINK(host_io_h.ENTROPY_IO_IS_LINK()),
    READABLE(host_io_h.ENTROPY_IO_READABLE()),
    WRITABLE(host_io_h.ENTROPY_IO_WRITABLE()),
    EXECUTABLE(host_io_h.ENTROPY_IO_EXECUTABLE()),
    HAS_TIME(host_io_h.ENTROPY_IO_HAS_TIME());

    private final int bit;

    IoFlag(int bit) {
        this.bit = bit;
    }

    public int bit() {
        return bit;
    }

    /** Returns {@code flags} with this one on or off. */
    public int set(int flags, boolean on) {
        return on ? flags | bit : flags & ~bit;
    }

    public boolean isIn(int flags) {
        return (flags & bit) != 0;
    }
}
