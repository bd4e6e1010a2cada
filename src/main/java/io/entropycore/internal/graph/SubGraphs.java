package io.entropycore.internal.graph;

import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ForkJoinPool;

/**
 * The runs of other graphs that a graph's async nodes await. They are part of its own run: its waiters run their nodes,
 * and cancelling it cancels them, unless the node is a clean-up node. Thread-safe.
 */
final class SubGraphs {
    // Its own Runnable, since there may be too little stack to link a lambda.
    private record SubRun(NativeGraph<?, ?> outer, RunFuture<?, ?> future, boolean isCleanUp) implements Runnable {
        void cancel() {
            try {
                run();
            } catch (StackOverflowError tooDeep) {
                // The outer run is already cancelled, so nothing would try again.
                ForkJoinPool.commonPool().execute(this);
            }
        }

        @Override
        public void run() {
            future.cancel(outer.runner.isInterrupting());
        }
    }

    private final NativeGraph<?, ?> outer;
    private final Queue<SubRun> runs = new ConcurrentLinkedQueue<>();

    SubGraphs(NativeGraph<?, ?> outer) {
        this.outer = outer;
    }

    void add(RunFuture<?, ?> future, boolean isCleanUp) {
        SubRun run = new SubRun(outer, future, isCleanUp);
        runs.add(run);
        // A cancel that came first has missed it.
        if (!isCleanUp && outer.isCancelled()) {
            run.cancel();
        }
    }

    void cancel() {
        if (runs.isEmpty()) {
            return;
        }
        for (SubRun run : runs) {
            if (!run.isCleanUp) {
                run.cancel();
            }
        }
    }

    void forget() {
        while (!runs.isEmpty()) {
            runs.poll(); // clear() would link a lambda, for which the stack or the heap may be too short
        }
    }

    /**
     * Runs one of their nodes, or of their own sub-graphs, and returns whether there was one. Another group's workers
     * keep their own nodes.
     */
    boolean help(boolean onMainThread) {
        if (runs.isEmpty()) {
            return false;
        }
        // Each is searched once, since graphs may await each other, and by many nodes.
        Set<SubGraphs> found = new HashSet<>();
        found.add(this);
        Queue<SubGraphs> unsearched = new ArrayDeque<>();
        for (SubGraphs next = this; next != null; next = unsearched.poll()) {
            for (Iterator<SubRun> each = next.runs.iterator(); each.hasNext(); ) {
                NativeGraph<?, ?> inner = each.next().future.graph();
                if (inner == null) {
                    each.remove();
                } else if (inner.group == outer.group || onMainThread) {
                    if (inner.runOwnNode(onMainThread, /* hasTime= */ false)) {
                        return true;
                    }
                    if (!inner.subGraphs.runs.isEmpty() && found.add(inner.subGraphs)) {
                        unsearched.add(inner.subGraphs);
                    }
                }
            }
        }
        return false;
    }
}
