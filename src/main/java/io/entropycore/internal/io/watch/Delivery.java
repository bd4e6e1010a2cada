package io.entropycore.internal.io.watch;

import io.entropycore.internal.Locks;
import io.entropycore.internal.concurrency.NativeGroup;
import java.time.Instant;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Takes one watch's batches to its listener, in order, as tasks of a group. A full heap only delays them. */
final class Delivery implements Runnable {
    private static final ScopedValue<Boolean> IN_CALLBACK = ScopedValue.newInstance();

    private static final int LARGEST_BACKLOG = 4096;
    private static final long TURN_NANOS = 2_000_000;
    private static final int MOST_ATTEMPTS = 50;

    private final NativeGroup group;
    private final BiConsumer<Change, Instant> listener;
    private final Scanners.Job watch;
    private final Runnable turn = this::takeTurn;
    private final ReentrantLock calling = new ReentrantLock(); // held for each turn, for stop() to wait on
    private volatile boolean isStopped;

    // Guarded by this object's monitor.
    private @Nullable Batch first;
    private @Nullable Batch last;
    private @Nullable Throwable lastWord;
    private long backlog;
    private long accepted;
    private boolean isPosted; // a task is scheduled or running, so order is kept
    private boolean hasBegun;

    // Guarded by `calling`.
    private int position;
    private int attempts;
    private @Nullable Throwable heldBack;

    static {
        // Initialises the JDK's classes behind it, which a full heap would leave broken for good.
        ScopedValue.where(IN_CALLBACK, true).run(IN_CALLBACK::get);
    }

    Delivery(NativeGroup group, BiConsumer<Change, Instant> listener, Scanners.Job watch) {
        this.group = group;
        this.listener = listener;
        this.watch = watch;
    }

    synchronized void add(Batch batch) {
        accepted = batch.number;
        if (batch.size() > 0 && !isStopped) {
            if (last == null) {
                first = batch;
            } else {
                last.next = batch;
            }
            last = batch;
            backlog += batch.size();
        }
    }

    /** Has the error handler told of the watch's failure, after all the batches. */
    synchronized void endWith(Throwable failure) {
        lastWord = failure;
    }

    /** Returns the number of the latest batch that the listener has finished. */
    synchronized long delivered() {
        return first == null ? accepted : first.number - 1;
    }

    /**
     * Whether another round is of use. While the listener is at work, changes merge in the inbox instead, so a slow one
     * gets fewer events. A group that is pumped now and then should find all of them waiting.
     */
    synchronized boolean hasRoom() {
        return !hasBegun && backlog < LARGEST_BACKLOG;
    }

    synchronized boolean isEmpty() {
        return first == null && lastWord == null;
    }

    /** Posts a task if one is needed. If this throws, it can be called again. */
    void post() {
        synchronized (this) {
            if (isPosted || isStopped || isEmpty()) {
                return;
            }
            isPosted = true;
        }
        try {
            group.postForLibrary(this);
        } catch (Throwable e) {
            setUnposted();
            throw e;
        }
    }

    /** No callback starts after this. */
    synchronized void stop() {
        isStopped = true;
        first = null;
        last = null;
    }

    /** Waits for a running callback, unless called from one: two that stopped each other's watch would never end. */
    void awaitCallback() {
        if (!IN_CALLBACK.isBound()) {
            Locks.lock(calling);
            calling.unlock();
        }
    }

    @Override
    public void run() {
        boolean mayGoOn = false;
        try {
            mayGoOn = lockAndTakeTurn();
            if (mayGoOn) {
                post();
            }
        } catch (Throwable e) {
            if (!SharedThreads.isForLackOfMemory(e) && !group.isClosed()) {
                throw e;
            }
        } finally {
            watch.stepWithin(mayGoOn ? Inbox.QUIET_NANOS : SharedThreads.RETRY_NANOS); // which also posts again
        }
    }

    // Returns false if the listener ran out of memory.
    private boolean lockAndTakeTurn() {
        try {
            Locks.lock(calling);
            try {
                ScopedValue.where(IN_CALLBACK, true).run(turn);
                return attempts == 0;
            } finally {
                calling.unlock();
            }
        } finally {
            setUnposted();
        }
    }

    // Ends after a while, so that a long backlog does not keep a worker from other watches and tasks.
    private void takeTurn() {
        long start = System.nanoTime();
        for (Batch batch = begin(); batch != null; batch = begin()) {
            if (position >= batch.changes.size()) {
                group.errors().report(batch.warnings.get(position - batch.changes.size()));
            } else if (!tell(batch.changes.get(position), batch.noticed)) {
                return;
            }
            if (++position == batch.size()) {
                position = 0;
                finish(batch);
            }
            if (System.nanoTime() - start > TURN_NANOS) {
                return;
            }
        }
        sayLastWord();
    }

    // Returns false to be called with the same change later. Repeating the latest change does a copy no harm.
    private boolean tell(Change change, Instant noticed) {
        try {
            listener.accept(change, noticed);
        } catch (Throwable e) {
            heldBack = e;
            if (SharedThreads.isForLackOfMemory(e) && ++attempts < MOST_ATTEMPTS) {
                return false;
            }
        }
        attempts = 0;
        if (heldBack != null) {
            group.errors().report(heldBack); // only now, as a handler needs memory too
            heldBack = null;
        }
        return true;
    }

    private synchronized @Nullable Batch begin() {
        hasBegun = first != null;
        return first;
    }

    private synchronized void finish(Batch batch) {
        backlog -= batch.size();
        first = isStopped ? null : batch.next;
        if (first == null) {
            last = null;
            hasBegun = false;
        }
    }

    private void sayLastWord() {
        Throwable failure;
        synchronized (this) {
            failure = first == null && !isStopped ? lastWord : null;
        }
        if (failure != null) {
            group.errors().report(failure);
            synchronized (this) {
                lastWord = null;
            }
        }
    }

    private synchronized void setUnposted() {
        isPosted = false;
    }
}
