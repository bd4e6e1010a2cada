package io.entropycore.internal.graph;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Lets a cancel interrupt a thread while it runs a graph's nodes, and never afterwards.
 *
 * <p>A thread has one of these for each level to which its nodes nest, and writes only its own. So it is the rare
 * canceller that searches.
 */
final class NodeThread {
    // Any other state is the address of a graph.
    private static final long OUTSIDE = 0;
    private static final long INTERRUPTING = -1;
    private static final long INTERRUPTED = -2;

    private static final ThreadLocal<@Nullable NodeThread> OUTERMOST = new ThreadLocal<>();
    private static final Set<NodeThread> ALL = Collections.newSetFromMap(new WeakHashMap<>()); // its own lock
    private static final NodeThread UNLISTED = new NodeThread(null, null);

    private final @Nullable Thread thread;
    private final @Nullable NodeThread outer;
    private final AtomicLong state = new PaddedLong();
    private @Nullable NodeThread inner;
    private boolean wasInterruptedBefore; // written while INTERRUPTING

    private NodeThread(@Nullable Thread thread, @Nullable NodeThread outer) {
        this.thread = thread;
        this.outer = outer;
    }

    /** Returns the caller's first level that is not in use. In a full heap that may be one that nothing interrupts. */
    static NodeThread current() {
        try {
            NodeThread level = OUTERMOST.get();
            if (level == null) {
                level = listed(null);
                OUTERMOST.set(level);
            }
            while (level.state.get() != OUTSIDE) {
                level.inner = level.inner == null ? listed(level) : level.inner;
                level = level.inner;
            }
            return level;
        } catch (OutOfMemoryError full) {
            return UNLISTED;
        }
    }

    private static NodeThread listed(@Nullable NodeThread outer) {
        NodeThread level = new NodeThread(Thread.currentThread(), outer);
        synchronized (ALL) {
            ALL.add(level);
        }
        return level;
    }

    /** Interrupts every thread that has entered this graph. */
    static void interruptAllIn(long graph) {
        List<NodeThread> levels;
        synchronized (ALL) {
            levels = new ArrayList<>(ALL);
        }
        for (NodeThread level : levels) {
            level.interruptIfIn(graph);
        }
    }

    void interruptIfIn(long graph) {
        if (thread != null && state.compareAndSet(graph, INTERRUPTING)) {
            try {
                wasInterruptedBefore = thread.isInterrupted();
                thread.interrupt();
            } finally {
                state.set(INTERRUPTED);
            }
        }
    }

    void enter(long graph) {
        if (thread != null) {
            state.set(graph);
        }
    }

    /** Clears the thread's interrupt, unless a cancel meant it for the node that comes next. */
    void forgetOtherInterrupts() {
        if (Thread.interrupted() && state.get() < OUTSIDE) {
            Thread.currentThread().interrupt();
        }
    }

    /** Takes back a cancel's interrupt, and returns whether there was one. Does nothing the second time. */
    @SuppressWarnings("ThreadPriorityCheck") // The canceller may share this core.
    boolean exit() {
        long seen = state.get();
        if (seen == OUTSIDE || (seen > OUTSIDE && state.compareAndSet(seen, OUTSIDE))) {
            return false;
        }
        while (state.get() == INTERRUPTING) {
            Thread.yield();
        }
        if (!wasInterruptedBefore) {
            Thread.interrupted();
        }
        for (NodeThread level = outer; level != null; level = level.outer) {
            if (level.state.get() < OUTSIDE) {
                Thread.currentThread().interrupt();
            }
        }
        state.set(OUTSIDE);
        return true;
    }

    /** Keeps two workers' states off one cache line. */
    @SuppressWarnings({"serial", "UnusedVariable"})
    private static final class PaddedLong extends AtomicLong {
        private long p1;
        private long p2;
        private long p3;
        private long p4;
        private long p5;
        private long p6;
    }
}
