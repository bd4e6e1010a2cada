package io.entropycore.internal.graph;

import static java.util.Objects.requireNonNull;

import io.entropycore.internal.NativeWait;
import io.entropycore.internal.bindings.host_graph_h;
import io.entropycore.internal.concurrency.HelpingWait;
import java.lang.foreign.MemorySegment;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** One thread's wait for an epoch of a graph. The graph keeps one for the next wait, so that a rerun makes none. */
final class EpochWait<N, R> {
    private final NativeGraph<N, R> graph;
    private final MemorySegment changes;
    private final BooleanSupplier ended = this::hasEnded;
    private final BooleanSupplier endedOrPumped;
    private final BooleanSupplier help;
    private long epoch;
    private boolean timed;
    private @Nullable NodeFailures<N, R> failures;

    EpochWait(NativeGraph<N, R> graph) {
        this.graph = graph;
        changes = host_graph_h.entropy_graph_changes(MemorySegment.ofAddress(graph.address));
        // Nobody else runs the main-thread nodes, so they are not subject to the rule for helping.
        endedOrPumped = () -> hasEnded() || graph.help(/* onMainThread= */ true, false);
        help = () -> graph.help(/* onMainThread= */ false, !timed);
    }

    /** Call it under the graph's monitor, so that the failures are those of the epoch's run. */
    void aimAt(long awaited) {
        epoch = awaited;
        failures = graph.failures();
    }

    void forgetRun() {
        failures = null;
    }

    /** Returns whether the epoch has ended. */
    boolean await(long timeoutNanos) throws InterruptedException {
        timed = timeoutNanos != NativeWait.FOREVER;
        return HelpingWait.INSIDERS_HELP.await(graph.group, graph, changes, ended, help, timeoutNanos);
    }

    /**
     * Runs nodes of both lanes until the epoch has ended, and returns whether it has. The timeout cancels it. So does an
     * interrupt, which is kept for the caller; a second one ends the wait.
     */
    boolean helpToTheEnd(long timeoutNanos) {
        long start = System.nanoTime();
        timed = timeoutNanos != NativeWait.FOREVER;
        int interrupts = 0;
        try {
            while (!hasEnded() && interrupts < 2) {
                long left = timed ? timeoutNanos - (System.nanoTime() - start) : NativeWait.FOREVER;
                try {
                    if (!HelpingWait.ANYONE_HELPS.await(graph.group, graph, changes, endedOrPumped, help, left)) {
                        timed = false;
                        graph.cancel(epoch, false);
                    }
                } catch (InterruptedException e) {
                    interrupts++;
                    timed = false;
                    graph.cancel(epoch, true);
                }
            }
            return hasEnded();
        } catch (Error exhausted) {
            // Nobody is left to run the main-thread nodes, and the next run() sees a cancelled run out.
            graph.cancel(epoch, false);
            throw exhausted;
        } finally {
            NativeWait.keepInterrupt(interrupts > 0);
        }
    }

    /** Once the epoch has ended. */
    R result(RunEndings<N, R> endings) {
        return endings.resultFor(graph.address, epoch, requireNonNull(failures));
    }

    private boolean hasEnded() {
        return GraphCalls.result(graph.address, epoch, 0) != 0;
    }
}
