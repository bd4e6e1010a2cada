package io.entropycore.io;

import io.entropycore.internal.Locks;
import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.concurrency_h;
import io.entropycore.internal.bindings.host_io_h;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.io.TreeWatcher;
import java.io.File;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/** A running watch on a folder. It has a daemon thread of its own, and goes on even if this object is dropped. */
public final class FileWatch implements AutoCloseable {
    private static final ScopedValue<Boolean> IN_CALLBACK = ScopedValue.newInstance();

    private final Path root;
    private final WatchOptions options;
    private final Consumer<? super FileWatchInfo> callback;
    private final NativeGroup group;
    private final Consumer<FileWatch> onEnd;
    private final TreeWatcher tree;

    private final Queue<FileWatchInfo> undelivered = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean delivering = new AtomicBoolean(); // a task is scheduled or running, so order is kept
    private final ReentrantLock calling = new ReentrantLock(); // held around each callback, for stop() to wait on
    private volatile boolean stopped;
    private volatile boolean ended;

    FileWatch(
            Path root,
            WatchOptions options,
            Consumer<? super FileWatchInfo> callback,
            NativeGroup group,
            Consumer<FileWatch> onEnd)
            throws IOException {
        this.root = root;
        this.options = options;
        this.callback = callback;
        this.group = group;
        this.onEnd = onEnd;
        Native.requireStack(); // an overflow could lose the watch service, with its thread
        tree = new TreeWatcher(root, options.recursive, options.followSymlinks);
    }

    /** {@return the watched folder} */
    public Path path() {
        return root;
    }

    /** {@return whether changes are still being looked for} */
    public boolean isWatching() {
        return !stopped && !ended && !group.isClosed();
    }

    /** Ends the watch. No callback starts afterwards, and a running one is awaited unless this is called from one. */
    public void stop() {
        Native.requireStack();
        stopped = true;
        closeTree();
        onEnd.accept(this);
        if (IN_CALLBACK.isBound()) {
            return; // two callbacks that stopped each other's watch would wait for ever
        }
        Locks.lock(calling);
        try {
            undelivered.clear();
        } finally {
            calling.unlock();
        }
    }

    /** The same as {@link #stop()}. */
    @Override
    public void close() {
        stop();
    }

    void start() {
        Thread.ofPlatform().daemon().name("entropy-watch").start(this::watch);
    }

    private void watch() {
        try {
            while (tree.isAlive() && !group.isClosed()) {
                tree.take().forEach(this::offer);
                schedule();
            }
        } catch (ClosedWatchServiceException | InterruptedException _) {
            // Stopped.
        } catch (IOException e) {
            group.errors().report(e);
        } finally {
            ended = true;
            closeTree();
        }
    }

    private void offer(TreeWatcher.Change change) {
        Optional<Path> oldPath = Optional.ofNullable(change.oldPath());
        if (isWanted(change.path()) || oldPath.filter(this::isWanted).isPresent()) {
            FileWatchEvent event = FileWatchEvent.valueOf(change.kind().name());
            undelivered.add(new FileWatchInfo(change.path(), event, oldPath, Instant.now()));
        }
    }

    private boolean isWanted(Path path) {
        return (options.includes.isEmpty() || matches(path, options.includes)) && !matches(path, options.excludes);
    }

    private boolean matches(Path path, List<String> patterns) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment name = arena.allocateFrom(String.valueOf(path.getFileName()));
            MemorySegment relative =
                    arena.allocateFrom(root.relativize(path).toString().replace(File.separatorChar, '/'));
            return patterns.stream()
                    .map(arena::allocateFrom)
                    .anyMatch(glob -> host_io_h.entropy_io_glob_matches(name, glob) != 0
                            || host_io_h.entropy_io_glob_matches(relative, glob) != 0);
        }
    }

    private void schedule() {
        if (!stopped && !undelivered.isEmpty() && delivering.compareAndSet(false, true)) {
            try {
                group.post(this::deliver, concurrency_h.ENTROPY_ANY_THREAD());
            } catch (RejectedExecutionException _) {
                stop(); // the group is closed
            }
        }
    }

    // What a callback throws goes to the group's error handler, and a new task delivers the rest.
    private void deliver() {
        Locks.lock(calling);
        try {
            ScopedValue.where(IN_CALLBACK, true).run(() -> {
                for (FileWatchInfo next = undelivered.poll(); next != null && !stopped; next = undelivered.poll()) {
                    callback.accept(next);
                }
            });
        } finally {
            calling.unlock();
            delivering.set(false);
            schedule();
        }
    }

    private void closeTree() {
        try {
            tree.close();
        } catch (IOException e) {
            group.errors().report(e);
        }
    }
}
