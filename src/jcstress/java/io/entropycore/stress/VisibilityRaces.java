package io.entropycore.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkContractHandle;
import io.entropycore.graph.NodeHandle;
import io.entropycore.graph.WorkGraph;
import java.util.List;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Plain fields, ordered by nothing but the library. */
public final class VisibilityRaces {
    private VisibilityRaces() {}

    @JCStressTest
    @Outcome(id = "1", expect = ACCEPTABLE, desc = "Ran, and saw the write")
    @Outcome(id = "-1", expect = ACCEPTABLE, desc = "Not yet scheduled")
    @Outcome(expect = FORBIDDEN, desc = "Ran, and missed the write")
    @State
    public static class IntoATask {
        private final WorkContractGroup group = new WorkContractGroup(1);
        private int written;
        private int seen = -1;
        private final WorkContractHandle handle = group.createContract(() -> seen = written);

        @Actor
        public void schedule() {
            written = 1;
            handle.schedule();
        }

        @Actor
        public void drain(L_Result r) {
            group.executeAllBackgroundWork();
            r.r1 = seen;
        }
    }

    @JCStressTest
    @Outcome(id = "true, 2", expect = ACCEPTABLE, desc = "There and back")
    @Outcome(expect = FORBIDDEN, desc = "A write was missed")
    @State
    public static class ThroughAWorker {
        private static final WorkContractGroup GROUP = Steps.groupIn(Steps.sleepyWorkers(1));

        private int question;
        private int answer;

        @Actor
        public void ask(LL_Result r) {
            question = 1;
            GROUP.execute(() -> answer = question + 1);
            r.r1 = Steps.isWoken(() -> GROUP.await(Steps.PATIENCE));
            r.r2 = answer;
        }
    }

    @JCStressTest
    @Outcome(id = "11, true", expect = ACCEPTABLE, desc = "The child ran once, and saw both")
    @Outcome(expect = FORBIDDEN, desc = "The child ran early, twice or never")
    @State
    public static class FromParentsToTheirChild {
        private final WorkContractGroup group = new WorkContractGroup(4);
        private final WorkGraph graph = new WorkGraph(group);
        private int left;
        private int right;
        private int sum;

        public FromParentsToTheirChild() {
            List<NodeHandle> parents = List.of(graph.addNode(() -> left = 1), graph.addNode(() -> right = 10));
            graph.addContinuation(parents, () -> sum += left + right);
            graph.execute();
        }

        @Actor
        public void first() {
            group.executeAllBackgroundWork();
        }

        @Actor
        public void second() {
            group.executeAllBackgroundWork();
        }

        @Arbiter
        public void judge(LL_Result r) {
            r.r1 = sum;
            r.r2 = graph.isComplete();
        }
    }
}
