package io.entropycore.io;

/** How far a file operation has come. */
public enum FileOpStatus {
    /** Waiting for the group, an earlier write or a lock file. */
    PENDING,
    /** Being carried out. */
    RUNNING,
    /** Ended: a read found fewer bytes than it asked for, or no such line. */
    PARTIAL,
    /** Ended as asked. */
    COMPLETE,
    /** Ended with an error. */
    FAILED
}
