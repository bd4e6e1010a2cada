package io.entropycore.internal.graph;

import java.util.Iterator;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * The runs of other graphs that a graph's async nodes await. They are part of its own run: its waiters run their nodes,
 * and cancelling it cancels them, unless the node is a clean-up node. Thread-safe.
 */
final class SubGraphs {
    // Graphs that await each other must not exhaust a waiter's stack.
    private static final int DEEPEST = 16;

    private record SubRun(RunFuture<?, ?> future, boolean isCleanUp) {}

    private final NativeGraph<?, ?> outer;
    private final Queue<SubRun> runs = new ConcurrentLinkedQueue<>();

    SubGraphs(NativeGraph<?, ?> outer) {
        this.outer = outer;
    }

    void add(RunFuture<?, ?> future, boolean isCleanUp) {
        runs.add(new SubRun(future, isCleanUp));
        // A cancel that came first has missed it.
        if (!isCleanUp && outer.isCancelled()) {
            future.cancel(outer.runner.isInterrupting());
        }
    }

    void cancel() {
        if (runs.isEmpty()) {
            return;
        }
        for (SubRun run : runs) {
            if (!run.isCleanUp) {
                run.future.cancel(outer.runner.isInterrupting());
            }
        }
    }

    void forget() {
        if (!runs.isEmpty()) {
            runs.clear();
        }
    }

    /** Runs one of their nodes, and returns whether there was one. Another group's workers keep their own nodes. */
    boolean help(boolean onMainThread, int depth) {
        if (runs.isEmpty() || depth == DEEPEST) {
            return false;
        }
        for (Iterator<SubRun> each = runs.iterator(); each.hasNext(); ) {
            NativeGraph<?, ?> inner = each.next().future.graph();
            if (inner == null) {
                each.remove();
            } else if ((inner.group == outer.group || onMainThread) && inner.help(onMainThread, false, depth + 1)) {
                return true;
            }
        }
        return false;
    }
}
