package io.entropycore.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.entropycore.EntropyExecutors;
import io.entropycore.EntropyPool;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkContractHandle;
import io.entropycore.graph.NodeHandle;
import io.entropycore.graph.WaitResult;
import io.entropycore.graph.WorkGraph;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;

/** Closing a group, a graph or a pool while it is in use. Runs are counted as close returns, and again at the end. */
public final class CloseRaces {
    private CloseRaces() {}

    @JCStressTest
    @Outcome(id = "refused, 0, 0, 0", expect = ACCEPTABLE, desc = "Closed first")
    @Outcome(id = "accepted, 0, 0, 0", expect = ACCEPTABLE, desc = "Dropped")
    @Outcome(id = "accepted, 1, 1, 0", expect = ACCEPTABLE, desc = "Ran first")
    @Outcome(expect = FORBIDDEN, desc = "Ran after close returned, or was left behind")
    @State
    public static class CloseAgainstPost {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);

        @Actor
        public void postAndDrain(LLLL_Result r) {
            try {
                group.execute(runs::incrementAndGet);
                r.r1 = "accepted";
            } catch (RejectedExecutionException e) {
                r.r1 = "refused";
            }
            group.executeAllBackgroundWork();
        }

        @Actor
        public void close(LLLL_Result r) {
            group.close();
            r.r2 = runs.get();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            group.executeAllBackgroundWork();
            r.r3 = runs.get();
            r.r4 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(id = "INVALID, 0, 0, 0", expect = ACCEPTABLE, desc = "Closed first")
    @Outcome(id = "SCHEDULED, 0, 0, 0", expect = ACCEPTABLE, desc = "Dropped")
    @Outcome(id = "SCHEDULED, 1, 1, 0", expect = ACCEPTABLE, desc = "Ran first")
    @Outcome(expect = FORBIDDEN, desc = "Ran after close returned, or was left behind")
    @State
    public static class CloseAgainstSchedule {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        @Actor
        public void scheduleAndDrain(LLLL_Result r) {
            r.r1 = handle.schedule();
            group.executeAllBackgroundWork();
        }

        @Actor
        public void close(LLLL_Result r) {
            group.close();
            r.r2 = runs.get();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            group.executeAllBackgroundWork();
            r.r3 = runs.get();
            r.r4 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(id = "false, 0, 0, 0", expect = ACCEPTABLE, desc = "Closed first")
    @Outcome(id = "true, 0, 0, 0", expect = ACCEPTABLE, desc = "Dropped while selected")
    @Outcome(id = "true, 1, 1, 0", expect = ACCEPTABLE, desc = "Ran first")
    @Outcome(expect = FORBIDDEN, desc = "Ran after close returned, or was left behind")
    @State
    public static class CloseAgainstSelect {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        public CloseAgainstSelect() {
            handle.schedule();
        }

        @Actor
        public void select(LLLL_Result r) {
            WorkContractHandle selected = group.selectForExecution();
            r.r1 = selected.equals(handle);
            group.executeContract(selected);
        }

        @Actor
        public void close(LLLL_Result r) {
            group.close();
            r.r2 = runs.get();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            group.executeAllBackgroundWork();
            r.r3 = runs.get();
            r.r4 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(id = "true, 0, 0, 0", expect = ACCEPTABLE, desc = "Woken by the close")
    @Outcome(expect = FORBIDDEN, desc = "Not woken")
    @State
    public static class CloseAgainstAwait {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        public CloseAgainstAwait() {
            handle.schedule();
        }

        @Actor
        public void await(LLLL_Result r) {
            r.r1 = Steps.isWoken(() -> group.await(Steps.PATIENCE));
        }

        @Actor
        public void close(LLLL_Result r) {
            group.close();
            r.r2 = runs.get();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            group.executeAllBackgroundWork();
            r.r3 = runs.get();
            r.r4 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(
            id = {"CANCELLED, 0, 0, 0", "CANCELLED, 1, 1, 0", "CANCELLED, 2, 2, 0"},
            expect = ACCEPTABLE,
            desc = "Cut short")
    @Outcome(id = "SUCCESS, 2, 2, 0", expect = ACCEPTABLE, desc = "Ended first")
    @Outcome(expect = FORBIDDEN, desc = "A node ran after close returned, or the future was left open")
    @State
    public static class GraphCloseAgainstRun {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(2);
        private final WorkGraph graph = new WorkGraph(group);
        private final CompletableFuture<WaitResult> future;

        public GraphCloseAgainstRun() {
            NodeHandle parent = graph.addNode(runs::incrementAndGet);
            graph.addContinuation(List.of(parent), runs::incrementAndGet);
            future = graph.execute();
        }

        @Actor
        public void drain() {
            group.executeAllBackgroundWork();
        }

        @Actor
        public void close(LLLL_Result r) {
            graph.close();
            r.r2 = runs.get();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            group.executeAllBackgroundWork();
            r.r1 = future.state();
            r.r3 = runs.get();
            r.r4 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(
            id = {"FAILED, 0, 0, 0", "FAILED, 1, 1, 0"},
            expect = ACCEPTABLE,
            desc = "Nodes were dropped")
    @Outcome(id = "SUCCESS, 2, 2, 0", expect = ACCEPTABLE, desc = "Ended first")
    @Outcome(expect = FORBIDDEN, desc = "A node ran after close returned, or the future was left open")
    @State
    public static class GroupCloseAgainstGraph {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(2);
        private final WorkGraph graph = new WorkGraph(group);
        private final CompletableFuture<WaitResult> future;

        public GroupCloseAgainstGraph() {
            NodeHandle parent = graph.addNode(runs::incrementAndGet);
            graph.addContinuation(List.of(parent), runs::incrementAndGet);
            future = graph.execute();
        }

        @Actor
        public void drain() {
            group.executeAllBackgroundWork();
        }

        @Actor
        public void close(LLLL_Result r) {
            group.close();
            r.r2 = runs.get();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            group.executeAllBackgroundWork();
            r.r1 = future.state();
            r.r3 = runs.get();
            r.r4 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(id = "refused, true, 0, 0", expect = ACCEPTABLE, desc = "Shut down first")
    @Outcome(id = "accepted, true, 1, 1", expect = ACCEPTABLE, desc = "Ran before the pool terminated")
    @Outcome(expect = FORBIDDEN, desc = "An accepted task was lost or late, or the pool never terminated")
    @State
    public static class ShutdownAgainstExecute {
        private final AtomicInteger runs = new AtomicInteger();
        private final EntropyPool pool = startedPool();

        @Actor
        public void execute(LLLL_Result r) {
            try {
                pool.execute(runs::incrementAndGet);
                r.r1 = "accepted";
            } catch (RejectedExecutionException e) {
                r.r1 = "refused";
            }
        }

        @Actor
        public void shutdown(LLLL_Result r) {
            pool.shutdown();
            r.r2 = Steps.isWoken(() -> pool.awaitTermination(Steps.PATIENCE.toSeconds(), TimeUnit.SECONDS));
            r.r3 = runs.get();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            r.r4 = runs.get();
        }
    }

    @JCStressTest
    @Outcome(id = "refused, 0, true, 0", expect = ACCEPTABLE, desc = "Shut down first")
    @Outcome(id = "accepted, 1, true, 0", expect = ACCEPTABLE, desc = "Handed back")
    @Outcome(id = "accepted, 0, true, 1", expect = ACCEPTABLE, desc = "Ran")
    @Outcome(expect = FORBIDDEN, desc = "An accepted task was neither run nor handed back, or both")
    @State
    public static class ShutdownNowAgainstExecute {
        private final AtomicInteger runs = new AtomicInteger();
        private final EntropyPool pool = startedPool();

        @Actor
        public void execute(LLLL_Result r) {
            try {
                pool.execute(runs::incrementAndGet);
                r.r1 = "accepted";
            } catch (RejectedExecutionException e) {
                r.r1 = "refused";
            }
        }

        @Actor
        public void shutdownNow(LLLL_Result r) {
            r.r2 = pool.shutdownNow().size();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            r.r3 = Steps.isWoken(() -> pool.awaitTermination(Steps.PATIENCE.toSeconds(), TimeUnit.SECONDS));
            r.r4 = runs.get();
        }
    }

    private static EntropyPool startedPool() {
        EntropyPool pool =
                EntropyExecutors.poolBuilder().threads(1).daemon(true).build();
        CompletableFuture.runAsync(() -> {}, pool).join();
        return pool;
    }
}
