package io.entropycore.reliability;

import io.entropycore.EntropyPool;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.graph.NodeHandle;
import io.entropycore.graph.NodeState;
import io.entropycore.graph.WorkGraph;
import io.entropycore.reliability.Job.Kind;
import io.entropycore.timer.Timer;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/** Checks, once a round's calls have ended, that no accepted work was lost. */
final class Settlement {
    static final int PATIENCE_MILLIS = 10_000;

    private final Audit audit;
    private final int patienceMillis;

    Settlement(Audit audit, int patienceMillis) {
        this.audit = audit;
        this.patienceMillis = patienceMillis;
    }

    void whileWorkersRun() throws InterruptedException {
        for (Owner owner : audit.owners()) {
            for (Job job : owner.jobs) {
                if (job.kind == Kind.POOL_TASK && job.isOwed() && !owner.isClosing) {
                    // A pool of size 0 has no worker if its thread factory has failed.
                    EntropyPool pool = (EntropyPool) owner.subject;
                    expect(Rule.POOL_RUNS_ALL, job, () -> job.starts.get() > 0 || pool.getLiveThreadCount() == 0);
                } else if (job.kind == Kind.TIMER && owner.pool == null && job.isOwed() && !owner.isClosing) {
                    if (((Timer) job.handle).invalidate()) {
                        job.forbid();
                    } else if (!audit.mayHaveLostTimers) {
                        expect(Rule.TIMER_RUNS, job, () -> job.starts.get() > 0);
                    }
                }
            }
        }
    }

    /** Every pool has been closed, and what its {@code shutdownNow} gave has been noted. */
    void afterClosing(Predicate<Owner> isToBeDrained) throws InterruptedException {
        List<Owner> owners = audit.owners();
        for (Owner owner : owners) {
            if (owner.pool != null) {
                checkPart(owner, owner.pool, owners);
            } else if (owner.subject instanceof WorkContractGroup group
                    && !owner.mayBeClosed()
                    && isToBeDrained.test(owner)) {
                checkGroup(owner, group, owners);
            }
        }
    }

    private void checkPart(Owner part, Owner pool, List<Owner> owners) {
        // A pool resumes its groups in order to finish, but cannot win against those who stop them again.
        boolean mayHaveDropped = pool.unseenLists.get() > 0 || (pool.isClosing && part.stopsBegun.get() > 0);
        boolean mayHaveAbortedTimers =
                owners.stream().anyMatch(each -> pool.equals(each.pool) && each.selections.get() > 0);
        int lost = 0;
        for (Job job : part.jobs) {
            if (!job.runsOnce() || job.kind == Kind.CONTRACT) {
                continue;
            }
            if (pool.handedBack.contains(job.task) || (job.handle != null && pool.handedBack.contains(job.handle))) {
                job.forbid();
            } else if (!mayHaveDropped && job.isOwed() && !(job.kind == Kind.TIMER && mayHaveAbortedTimers)) {
                job.check(Rule.POOL_RUNS_ALL, job.ends.get() > 0 || ++lost <= part.selections.get());
            }
        }
    }

    private void checkGroup(Owner owner, WorkContractGroup group, List<Owner> owners) throws InterruptedException {
        List<Job> jobs = owners.stream()
                .filter(each -> owner.equals(each.group) && !each.isClosing)
                .flatMap(each -> each.jobs.stream())
                .filter(Job::isOwed)
                .toList();
        group.resume();
        if (!jobs.isEmpty()) {
            boolean holds = soon(() -> {
                group.executeAllBackgroundWork();
                group.executeAllMainThreadWork();
                // Contracts that nobody schedules may leave no room for posts.
                return jobs.stream().filter(Settlement::isWaiting).count() <= owner.selections.get()
                        || group.activeCount() >= group.capacity();
            });
            jobs.stream()
                    .filter(Settlement::isWaiting)
                    .findFirst()
                    .orElse(jobs.getFirst())
                    .check(Rule.GROUP_RUNS_ALL, holds);
        }
    }

    private static boolean isWaiting(Job job) {
        if (job.owner.subject instanceof WorkGraph graph) {
            NodeState state = graph.getNodeState((NodeHandle) job.handle).orElse(NodeState.CANCELLED);
            return state == NodeState.SCHEDULED || state == NodeState.EXECUTING;
        }
        return job.ends.get() == 0;
    }

    private void expect(Rule rule, Job job, BooleanSupplier condition) throws InterruptedException {
        job.check(rule, soon(condition));
    }

    // It counts its looks and not the time, so that a pause of the whole process is no fault.
    private boolean soon(BooleanSupplier condition) throws InterruptedException {
        for (int looks = 0; !condition.getAsBoolean(); looks++) {
            if (looks == patienceMillis) {
                return false;
            }
            Thread.sleep(1);
        }
        return true;
    }
}
