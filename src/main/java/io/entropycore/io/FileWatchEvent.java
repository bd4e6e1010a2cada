package io.entropycore.io;

/** What happened to a watched path. */
public enum FileWatchEvent {
    /** It appeared. */
    CREATED,
    /** A file's content or attributes changed, or it was replaced. One change may be reported more than once. */
    MODIFIED,
    /** It went. */
    DELETED,
    /** It was moved from elsewhere in the watched tree. A move that cannot be recognised is a deletion and a creation. */
    RENAMED
}
