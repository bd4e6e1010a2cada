package io.entropycore.io;

import static io.entropycore.io.FileOperationHandle.submit;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.internal.Arguments;
import io.entropycore.internal.Ownership;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.io.FileArguments;
import io.entropycore.internal.io.FileRequest;
import io.entropycore.internal.io.FileSession;
import io.entropycore.internal.io.FileSnapshot;
import io.entropycore.internal.io.FileVerb;
import io.entropycore.internal.io.IoFlag;
import io.entropycore.internal.io.NativePaths;
import io.entropycore.internal.io.Text;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * Routes paths to backends, by default the local disk, and runs file operations as work of a group. Thread-safe.
 *
 * {@snippet :
 * try (var files = new VirtualFileSystem(group)) {
 *     FileHandle file = files.createFileHandle(Path.of("notes.txt"));
 *     file.writeAll("one\ntwo\n").await();
 *     String line = file.readLine(1).contentsText();
 * }
 * }
 *
 * <p>Writes to one file apply in the order issued, and a read sees the writes issued before it. If the group has workers,
 * the file system's own threads do the blocking, so slow storage holds up no task. A closed group fails an operation.
 */
public final class VirtualFileSystem implements AutoCloseable {
    private final NativeGroup group;
    private final FileSession session;
    private final Set<FileWatch> watches = ConcurrentHashMap.newKeySet();

    /**
     * Creates a file system with the default settings.
     *
     * @param group runs the operations; it needs no workers if they are awaited
     */
    public VirtualFileSystem(WorkContractGroup group) {
        this(builder(group));
    }

    private VirtualFileSystem(Builder builder) {
        group = NativeGroup.of(builder.group);
        group.requireOpen();
        session = new FileSession(
                PublicFileTypes.INSTANCE,
                group,
                new FileSession.Config(
                        builder.flags,
                        builder.advisoryMillis,
                        builder.lockMillis,
                        builder.lockSuffix,
                        builder.maxReadBytes,
                        builder.maxQueuedBytes));
    }

    /**
     * Starts a file system with other settings.
     *
     * @param group runs the operations
     * @return a builder that starts from the defaults
     */
    public static Builder builder(WorkContractGroup group) {
        return new Builder(Objects.requireNonNull(group, "group"));
    }

    /**
     * Makes a handle, which looks at the file once for its {@linkplain FileHandle#metadata() metadata}.
     *
     * @param path a file, which need not exist
     * @return the handle
     */
    public FileHandle createFileHandle(Path path) {
        return new FileHandle(FileSnapshot.take(session, path, Text.AUTO));
    }

    /**
     * Makes a handle that reads, writes and edits text in a given charset. A file's byte-order mark still decides how
     * that is read. Text with a character that the charset lacks is refused with {@link IllegalArgumentException}, and so
     * are operations by line in the few charsets whose lines cannot be told apart, such as EBCDIC.
     *
     * @param path a file, which need not exist
     * @param charset its charset
     * @return the handle
     */
    public FileHandle createFileHandle(Path path, Charset charset) {
        return new FileHandle(FileSnapshot.take(session, path, Text.in(charset)));
    }

    /**
     * Makes a handle for a folder.
     *
     * @param path a folder, which need not exist
     * @return the handle
     */
    public DirectoryHandle createDirectoryHandle(Path path) {
        return new DirectoryHandle(session.locate(path));
    }

    /**
     * Starts a batch of line edits.
     *
     * @param path a file, which need not exist
     * @return an empty batch
     */
    public WriteBatch createWriteBatch(Path path) {
        return new WriteBatch(session.locate(path));
    }

    /**
     * Starts a batch of line edits in a given charset, as {@link #createFileHandle(Path, Charset)} describes.
     *
     * @param path a file, which need not exist
     * @param charset its charset
     * @return an empty batch
     */
    public WriteBatch createWriteBatch(Path path, Charset charset) {
        return new WriteBatch(session.locate(path).holding(Text.in(charset).requireLines()));
    }

    /**
     * Copies a file with the default options.
     *
     * @param source the file
     * @param target a path that is free
     * @return the operation
     */
    public FileOperationHandle copyFile(Path source, Path target) {
        return copyFile(source, target, CopyOptions.DEFAULT);
    }

    /**
     * Copies a file, between backends too. The target appears whole or not at all.
     *
     * @param source the file
     * @param target its copy
     * @param options how to copy
     * @return the operation, whose {@code bytesWritten} is the size
     */
    public FileOperationHandle copyFile(Path source, Path target, CopyOptions options) {
        return submit(request(FileVerb.COPY, source).target(target).copying(options.settings));
    }

    /**
     * Moves a file without overwriting.
     *
     * @param source the file
     * @param target a path that is free
     * @return the operation
     */
    public FileOperationHandle moveFile(Path source, Path target) {
        return moveFile(source, target, false);
    }

    /**
     * Moves a file, link or folder, replacing the target's name and never writing through it. Between devices or
     * backends, the source is removed once its copy is on stable storage.
     *
     * @param source the file
     * @param target its new path
     * @param overwriteExisting whether to replace a target that exists
     * @return the operation, whose {@code bytesWritten} is the size
     */
    public FileOperationHandle moveFile(Path source, Path target, boolean overwriteExisting) {
        return submit(request(FileVerb.MOVE, source).target(target).flag(IoFlag.OVERWRITE, overwriteExisting));
    }

    /**
     * Looks at a path. That nothing is there is no failure.
     *
     * @param path the path
     * @return the operation, for its {@link FileOperationHandle#metadata()}
     */
    public FileOperationHandle getMetadata(Path path) {
        return submit(request(FileVerb.METADATA, path));
    }

    /**
     * Looks at several paths in one operation, which does not wait for earlier writes.
     *
     * @param paths the paths
     * @return the operation, whose {@link FileOperationHandle#metadataBatch()} has the same order
     */
    public FileOperationHandle getMetadataBatch(Collection<? extends Path> paths) {
        List<byte[]> encoded = paths.stream().map(NativePaths::encode).toList();
        return submit(request(FileVerb.METADATA_BATCH, Path.of("")).paths(encoded));
    }

    /**
     * Watches a local folder and all below it.
     *
     * @param path the folder
     * @param callback runs as work of the group, for one change at a time and in order
     * @return the watch, or nothing if the folder is missing
     * @throws IOException if the system refuses, for example at its limit of watches
     */
    public Optional<FileWatch> watchDirectory(Path path, Consumer<? super FileWatchInfo> callback) throws IOException {
        return watchDirectory(path, callback, WatchOptions.DEFAULT);
    }

    /**
     * Watches a local folder until the watch, this file system or the group is closed, or the watch
     * {@linkplain FileWatch#failure() fails}. It reads the whole tree before it returns.
     *
     * @param path the folder
     * @param callback runs as work of the group, for one change at a time and in order
     * @param options what to report
     * @return the watch, or nothing if the folder is missing
     * @throws IOException if the system refuses, for example at its limit of watches
     * @throws UnsupportedOperationException if the path is under a mounted backend
     */
    public Optional<FileWatch> watchDirectory(Path path, Consumer<? super FileWatchInfo> callback, WatchOptions options)
            throws IOException {
        Objects.requireNonNull(callback, "callback");
        if (!session.locate(path).isLocal()) {
            throw new UnsupportedOperationException(
                    path + " is under a mounted backend; only the local disk is watched");
        }
        FileWatch watch;
        try {
            watch = new FileWatch(path, options, callback, group, watches::remove);
        } catch (NoSuchFileException _) {
            return Optional.empty();
        }
        watches.add(watch);
        watch.start();
        if (session.isClosed()) { // close() may have missed it
            watch.stop();
        }
        return Optional.of(watch);
    }

    /**
     * Ends a watch, as {@link FileWatch#stop()} does.
     *
     * @param watch the watch
     */
    public void unwatchDirectory(FileWatch watch) {
        watch.stop();
    }

    /**
     * Ends all watches and finishes the operations issued so far, on this thread if need be; from inside an operation's
     * callback or a backend it does not wait. New operations then throw {@link IllegalStateException}. Results and open
     * streams stay usable.
     */
    @Override
    public void close() {
        Ownership.requireUnclaimed(this, "closed");
        session.markClosed();
        watches.forEach(FileWatch::stop);
        session.finishOperations();
    }

    /**
     * Sends paths to a backend. The longest matching prefix wins, and existing handles keep their backend.
     *
     * @param prefix compared with the start of {@link Path#toString()}: {@code m} takes {@code more}, not {@code ./m}
     * @param backend gets the whole path, prefix included
     * @throws IllegalArgumentException if no path can start with the prefix, as with {@code mem://}
     */
    public void mountBackend(String prefix, FileSystemBackend backend) {
        Path sample = Path.of(Arguments.withoutNul(prefix, "prefix") + "x");
        if (!sample.toString().equals(prefix + "x")) {
            throw new IllegalArgumentException("no Path starts with " + prefix + ": " + prefix + "x becomes " + sample);
        }
        byte[] encoded = NativePaths.encode(sample);
        session.mount(
                Arrays.copyOf(encoded, encoded.length - 1),
                new BackendAdapter(Objects.requireNonNull(backend, "backend")));
    }

    /**
     * Replaces the local disk as the backend of paths under no mount.
     *
     * @param backend the new default
     */
    public void setDefaultBackend(FileSystemBackend backend) {
        mountBackend("", backend);
    }

    private FileRequest request(FileVerb verb, Path path) {
        return new FileRequest(session.locate(path), verb);
    }

    /** What a write does when its backend refuses its own {@linkplain FileSystemBackend#acquireWriteScope lock}. */
    public enum AdvisoryFallback {
        /** Fail. */
        NONE,
        /** Go ahead, ordered only against this file system's other operations. */
        FALLBACK_WITH_TIMEOUT
    }

    /** Builds a {@link VirtualFileSystem}. */
    public static final class Builder {
        private static final long LARGEST_ARRAY = Integer.MAX_VALUE - 8;

        private final WorkContractGroup group;
        private int flags;
        private long advisoryMillis = Long.MAX_VALUE;
        private long lockMillis = Long.MAX_VALUE;
        private String lockSuffix = ".lock";
        private long maxReadBytes = 1L << 30;
        private long maxQueuedBytes = 64L << 20;

        private Builder(WorkContractGroup group) {
            this.group = group;
        }

        /**
         * Runs the operations on one file in order. On by default; without it, overlapping edits can undo each other.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder serializeWritesPerPath(boolean on) {
            flags = IoFlag.UNORDERED.set(flags, !on);
            return this;
        }

        /**
         * Sets how long an operation waits behind any one running operation on its file before it fails.
         *
         * @param timeout unlimited by default
         * @return this builder
         */
        public Builder advisoryAcquireTimeout(Duration timeout) {
            advisoryMillis = FileArguments.millis(timeout, "advisoryAcquireTimeout");
            return this;
        }

        /**
         * Sets what a write does without its backend's lock.
         *
         * @param fallback {@link AdvisoryFallback#FALLBACK_WITH_TIMEOUT} by default
         * @return this builder
         */
        public Builder advisoryFallback(AdvisoryFallback fallback) {
            boolean none = Objects.requireNonNull(fallback, "fallback") == AdvisoryFallback.NONE;
            flags = IoFlag.NO_FALLBACK.set(flags, none);
            return this;
        }

        /**
         * Creates missing folders above a file to be written. Off by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder defaultCreateParentDirs(boolean on) {
            flags = IoFlag.SET_PARENTS.set(flags, on);
            return this;
        }

        /**
         * Holds a lock file during each write. Off by default.
         *
         * @param on whether to
         * @return this builder
         */
        public Builder defaultUseLockFile(boolean on) {
            flags = IoFlag.SET_LOCK_FILE.set(flags, on);
            return this;
        }

        /**
         * Sets how long a write waits for a lock file.
         *
         * @param timeout unlimited by default
         * @return this builder
         */
        public Builder lockAcquireTimeout(Duration timeout) {
            lockMillis = FileArguments.millis(timeout, "lockAcquireTimeout");
            return this;
        }

        /**
         * Sets what is added to a file's path to name its lock file.
         *
         * @param suffix {@code .lock} by default
         * @return this builder
         */
        public Builder lockSuffix(String suffix) {
            lockSuffix = FileArguments.lockSuffix(suffix);
            return this;
        }

        /**
         * Sets the largest result of a read. Reads into a given segment and streams have no limit.
         *
         * @param limit 1 GiB by default, and at most the size of the largest array
         * @return this builder
         */
        public Builder maxReadBytes(long limit) {
            maxReadBytes = Arguments.inRange(limit, 0, LARGEST_ARRAY, "maxReadBytes");
            return this;
        }

        /**
         * Bounds the memory of unfinished writes, each of which counts as its data and 1 KiB. While they hold this much,
         * a call that issues another waits, and is not ended by an interrupt. A segment is not copied, so it does not count.
         *
         * @param limit 64 MiB by default
         * @return this builder
         */
        public Builder maxQueuedBytes(long limit) {
            maxQueuedBytes = Arguments.notNegative(limit, "maxQueuedBytes");
            return this;
        }

        /** {@return a new file system} */
        public VirtualFileSystem build() {
            return new VirtualFileSystem(this);
        }
    }
}
