package io.entropycore.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkContractHandle;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Two threads on one contract. */
public final class ContractRaces {
    private ContractRaces() {}

    @JCStressTest
    @Outcome(
            id = {"SCHEDULED, ALREADY_SCHEDULED, 1, 0", "ALREADY_SCHEDULED, SCHEDULED, 1, 0"},
            expect = ACCEPTABLE,
            desc = "One won")
    @Outcome(expect = FORBIDDEN, desc = "Both or neither won, or the counts are off")
    @State
    public static class ScheduleAgainstSchedule {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        @Actor
        public void first(LLLL_Result r) {
            r.r1 = handle.schedule();
        }

        @Actor
        public void second(LLLL_Result r) {
            r.r2 = handle.schedule();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            group.executeAllBackgroundWork();
            r.r3 = runs.get();
            r.r4 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(id = "SCHEDULED, NOT_SCHEDULED, 1, 0", expect = ACCEPTABLE, desc = "Unscheduled too early")
    @Outcome(id = "SCHEDULED, NOT_SCHEDULED, 0, 1", expect = ACCEPTABLE, desc = "Taken back, and still allocated")
    @Outcome(expect = FORBIDDEN, desc = "Lost, or the counts are off")
    @State
    public static class ScheduleAgainstUnschedule {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        @Actor
        public void schedule(LLLL_Result r) {
            r.r1 = handle.schedule();
        }

        @Actor
        public void unschedule(LLLL_Result r) {
            r.r2 = handle.unschedule();
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            group.executeAllBackgroundWork();
            r.r3 = runs.get();
            r.r4 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(id = "SCHEDULED, 0, 0", expect = ACCEPTABLE, desc = "Scheduled, then freed")
    @Outcome(id = "INVALID, 0, 0", expect = ACCEPTABLE, desc = "Freed first")
    @Outcome(expect = FORBIDDEN, desc = "Ran after its release, or the counts are off")
    @State
    public static class ScheduleAgainstRelease {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        @Actor
        public void schedule(LLL_Result r) {
            r.r1 = handle.schedule();
        }

        @Actor
        public void release() {
            group.releaseContract(handle);
        }

        @Arbiter
        public void judge(LLL_Result r) {
            group.executeAllBackgroundWork();
            r.r2 = runs.get();
            r.r3 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(id = "NOT_SCHEDULED, 0, 1", expect = ACCEPTABLE, desc = "Taken back")
    @Outcome(id = "INVALID, 1, 0", expect = ACCEPTABLE, desc = "Started first")
    @Outcome(expect = FORBIDDEN, desc = "Ran although taken back, or lost")
    @State
    public static class UnscheduleAgainstRun {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        public UnscheduleAgainstRun() {
            handle.schedule();
        }

        @Actor
        public void unschedule(LLL_Result r) {
            r.r1 = handle.unschedule();
        }

        @Actor
        public void drain() {
            group.executeAllBackgroundWork();
        }

        @Arbiter
        public void judge(LLL_Result r) {
            group.executeAllBackgroundWork();
            r.r2 = runs.get();
            r.r3 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(
            id = {"INVALID, 1, 1", "ALREADY_SCHEDULED, 1, 1"},
            expect = ACCEPTABLE,
            desc = "The successor stayed allocated")
    @Outcome(expect = FORBIDDEN, desc = "The old handle reached the slot's next contract")
    @State
    public static class StaleHandleAgainstReuse {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        public StaleHandleAgainstReuse() {
            handle.schedule();
        }

        @Actor
        public void schedule(LLL_Result r) {
            r.r1 = handle.schedule();
        }

        @Actor
        public void runAndReuse() {
            group.executeAllBackgroundWork();
            group.createContract(runs::incrementAndGet);
        }

        @Arbiter
        public void judge(LLL_Result r) {
            group.executeAllBackgroundWork();
            r.r2 = runs.get();
            r.r3 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(
            id = {"true, false, 1, 0", "false, true, 1, 0"},
            expect = ACCEPTABLE,
            desc = "One got it")
    @Outcome(expect = FORBIDDEN, desc = "Both or neither got it")
    @State
    public static class SelectAgainstSelect {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        public SelectAgainstSelect() {
            handle.schedule();
        }

        @Actor
        public void first(LLLL_Result r) {
            r.r1 = selectAndRun(group);
        }

        @Actor
        public void second(LLLL_Result r) {
            r.r2 = selectAndRun(group);
        }

        @Arbiter
        public void judge(LLLL_Result r) {
            r.r3 = runs.get();
            r.r4 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(id = "true, true, 11", expect = ACCEPTABLE, desc = "Each got its own")
    @Outcome(expect = FORBIDDEN, desc = "The loser of the first missed the second")
    @State
    public static class SelectAgainstSelectOfTwo {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(2);

        public SelectAgainstSelectOfTwo() {
            group.execute(() -> runs.addAndGet(1));
            group.execute(() -> runs.addAndGet(10));
        }

        @Actor
        public void first(LLL_Result r) {
            r.r1 = selectAndRun(group);
        }

        @Actor
        public void second(LLL_Result r) {
            r.r2 = selectAndRun(group);
        }

        @Arbiter
        public void judge(LLL_Result r) {
            r.r3 = runs.get();
        }
    }

    @JCStressTest
    @Outcome(id = "true, 1, 0", expect = ACCEPTABLE, desc = "Selected first, so it still runs")
    @Outcome(id = "false, 0, 0", expect = ACCEPTABLE, desc = "Freed first")
    @Outcome(expect = FORBIDDEN, desc = "Selected and freed, or the counts are off")
    @State
    public static class SelectAgainstRelease {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        public SelectAgainstRelease() {
            handle.schedule();
        }

        @Actor
        public void select(LLL_Result r) {
            r.r1 = selectAndRun(group);
        }

        @Actor
        public void release() {
            handle.release();
        }

        @Arbiter
        public void judge(LLL_Result r) {
            r.r2 = runs.get();
            r.r3 = Steps.leftIn(group);
        }
    }

    @JCStressTest
    @Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "Took the slot, or was admitted to it")
    @Outcome(expect = FORBIDDEN, desc = "Left in the queue of a group that has room")
    @State
    public static class PostAgainstFreeingTheLastSlot {
        private final AtomicInteger runs = new AtomicInteger();
        private final WorkContractGroup group = new WorkContractGroup(1);
        private final WorkContractHandle handle = group.createContract(runs::incrementAndGet);

        @Actor
        public void post() {
            group.execute(runs::incrementAndGet);
        }

        @Actor
        public void release() {
            handle.release();
        }

        @Arbiter
        public void judge(LL_Result r) {
            group.executeAllBackgroundWork();
            r.r1 = runs.get();
            r.r2 = Steps.leftIn(group);
        }
    }

    private static boolean selectAndRun(WorkContractGroup group) {
        WorkContractHandle selected = group.selectForExecution();
        group.executeContract(selected);
        return !selected.equals(WorkContractHandle.empty());
    }
}
