package io.entropycore.reliability;

import io.entropycore.EntropyPool;
import io.entropycore.application.EntropyApplication;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.graph.WorkGraph;

/** The table of docs/waiting.md. A call that is not in it may run no task at all. */
final class Waits {
    private Waits() {}

    static boolean mayRun(Call call, Job job) {
        Owner group = job.owner.group;
        return switch (call.name) {
            case "executeAllBackgroundWork" -> !job.isForMainThread && mayBeIn(job, call.owner);
            case "executeMainThreadWork", "executeAllMainThreadWork" -> job.isForMainThread;
            case "executeContract" -> mayBeIn(job, call.owner);
            case "parallelFor", "parallelReduce", "invoke" -> job.owner.equals(call.owner);
            case "join" -> job.kind == Job.Kind.FORK && (call.owner == null || job.owner.equals(call.owner));
            case "run" -> call.receiver instanceof EntropyApplication || isNodeOf(call, job);
            case "await" ->
                call.isNested
                        && !job.isForMainThread
                        && (call.receiver instanceof WorkContractGroup
                                ? mayBeIn(job, call.owner)
                                : isNodeOf(call, job));
            case "execute", "submit", "invokeAll", "invokeAny" ->
                call.receiver instanceof EntropyPool ? job.call.equals(call) : isOwnEarlierPost(call, job);
            case "close" ->
                call.receiver instanceof EntropyPool
                        && job.isForMainThread
                        && call.owner.equals(group != null ? group.pool : job.owner.pool);
            default -> false;
        };
    }

    private static boolean mayBeIn(Job job, Owner group) {
        boolean isThePoolsOwn = job.owner.subject instanceof EntropyPool;
        return !isThePoolsOwn && (job.owner.group == null || job.owner.group.equals(group));
    }

    private static boolean isNodeOf(Call call, Job job) {
        return call.receiver instanceof WorkGraph
                && job.isNode()
                && (job.owner.equals(call.owner) || (call.owner.hasSubGraph && job.owner.isSubGraph));
    }

    private static boolean isOwnEarlierPost(Call call, Job job) {
        return call.receiver instanceof WorkContractGroup
                && job.kind == Job.Kind.POST
                && !job.isForMainThread
                && job.owner.equals(call.owner)
                && job.call.thread.equals(call.thread);
    }
}
