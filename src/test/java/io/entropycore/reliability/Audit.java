package io.entropycore.reliability;

import io.entropycore.EntropyPool;
import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.Fork;
import io.entropycore.concurrency.ForkScope;
import io.entropycore.concurrency.ScheduleResult;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.concurrency.WorkContractHandle;
import io.entropycore.graph.NodeFactory;
import io.entropycore.graph.TaskNode;
import io.entropycore.graph.WaitResult;
import io.entropycore.graph.WorkGraph;
import io.entropycore.reliability.Job.Kind;
import io.entropycore.timer.Timer;
import io.entropycore.timer.TimerService;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Follows a round's calls, and checks their results against the {@link Rule}s.
 *
 * <p>What may excuse the library is noted before a call, and what obliges it afterwards. So a race, or a stack that
 * overflows in here, can hide a fault but cannot make one up. For the sake of such a stack it links no lambda.
 */
final class Audit {
    // So large that the maps never grow, which an overflow could cut short.
    private static final int ROOM = 1 << 13;

    /** What adds work to an owner: itself, a main-thread executor or a factory of nodes. */
    private record Entrance(Owner owner, boolean isForMainThread, boolean isCleanUp) {}

    final Verdict verdict;

    /** A group of unknown origin, and so perhaps a timer service's, was closed or had work selected. */
    volatile boolean mayHaveLostTimers;

    private final Map<Object, Entrance> entrances = new ConcurrentHashMap<>(ROOM);
    private final Map<Object, Job> jobsByHandle = new ConcurrentHashMap<>(ROOM);
    private final AtomicLong clock = new AtomicLong();

    Audit(Verdict verdict) {
        this.verdict = verdict;
    }

    /** Orders what the threads see: it never gives the same time twice. */
    long now() {
        return clock.incrementAndGet();
    }

    List<Owner> owners() {
        return entrances.values().stream().map(Entrance::owner).distinct().toList();
    }

    Owner ownerOf(Object subject) {
        return entranceOf(subject).owner;
    }

    private Entrance entranceOf(Object subject) {
        if (!entrances.containsKey(subject)) {
            Owner owner = new Owner(subject);
            owner.group = subject instanceof WorkContractGroup ? owner : null;
            owner.pool = subject instanceof EntropyPool ? owner : null;
            entrances.putIfAbsent(subject, new Entrance(owner, false, false));
        }
        return entrances.get(subject);
    }

    /** Notes a new object, and the group or pool that it was made from, if any. */
    <T> T made(T subject, Object from) {
        Owner owner = ownerOf(subject);
        if (from instanceof EntropyPool) {
            owner.pool = ownerOf(from);
        } else if (from != null) {
            owner.group = ownerOf(from).group;
        }
        owner.isKnown = true;
        return subject;
    }

    void name(Object handle, Job job) {
        jobsByHandle.put(handle, job);
    }

    /** Notes what an async node is about to return. */
    void awaits(Job node, Object stage) {
        Entrance run = entrances.get(stage);
        if (run != null) {
            run.owner.isSubGraph = true;
            node.owner.hasSubGraph = true;
        }
    }

    void before(Call call) {
        call.beganAt = now();
        switch (partOf(call.receiver)) {
            case "group" -> beforeGroup(call, entranceOf(call.receiver));
            case "pool" -> beforePool(call, ownerOf(call.receiver));
            case "graph" -> beforeGraph(call, entranceOf(call.receiver));
            case "timers" -> beforeTimers(call, ownerOf(call.receiver));
            case "contract" -> beforeContract(call, call.receiver);
            case "timer" -> beforeTimer(call, jobsByHandle.get(call.receiver));
            case "fork" -> beforeFork(call, jobsByHandle.get(call.receiver));
            default -> {}
        }
        if (call.name.equals("watchDirectory")) {
            addJob(call, Kind.REPEATING, new Owner(call.receiver));
        }
        TimerService registered = call.argument(TimerService.class);
        if (registered != null) {
            // A registry may stop it, and the application give it a work service.
            ownerOf(registered).isClosing = true;
            ownerOf(registered).mayHaveMoved = true;
        }
    }

    private static String partOf(Object receiver) {
        if (receiver instanceof EntropyPool) {
            return "pool";
        } else if (receiver instanceof NodeFactory) {
            return "graph";
        } else if (receiver instanceof Executor) {
            return "group";
        } else if (receiver instanceof TimerService) {
            return "timers";
        } else if (receiver instanceof Timer) {
            return "timer";
        } else if (receiver instanceof WorkContractHandle) {
            return "contract";
        }
        return receiver instanceof ForkScope || receiver instanceof Fork ? "fork" : "";
    }

    private void beforeGroup(Call call, Entrance entrance) {
        Owner group = entrance.owner;
        call.owner = group;
        switch (call.name) {
            case "execute" -> addJob(call, Kind.POST, group).isForMainThread = entrance.isForMainThread;
            case "createContract" -> addJob(call, Kind.CONTRACT, group).isUnwanted = true;
            case "scheduleContract", "unscheduleContract", "releaseContract" -> beforeContract(call, call.arguments[0]);
            case "parallelFor", "parallelReduce", "invoke" -> {
                call.owner = new Owner(call);
                call.owner.group = group;
                addJob(call, call.name.equals("invoke") ? Kind.FORK : Kind.CHUNK, call.owner);
            }
            case "selectForExecution", "selectForMainThreadExecution" -> {
                group.selections.incrementAndGet();
                if (!group.isKnown) {
                    mayHaveLostTimers = true;
                }
            }
            case "stop" -> group.stopsBegun.incrementAndGet();
            case "resume" -> {
                int ended = group.stopsEnded.get();
                call.noted = ended == group.stopsBegun.get() ? ended : 0;
            }
            case "await" -> call.noted = group.stopsUndone;
            case "close" -> {
                group.isClosing = group.pool == null;
                if (!group.isKnown) {
                    mayHaveLostTimers = true;
                }
            }
            default -> {}
        }
    }

    private void beforeContract(Call call, Object handle) {
        Job contract = handle == null ? null : jobsByHandle.get(handle);
        if (contract != null && call.name.startsWith("schedule")) {
            contract.isUnwanted = false;
        } else if (contract != null && (call.name.startsWith("unschedule") || call.name.startsWith("release"))) {
            contract.isExcused = true;
        }
    }

    private void beforePool(Call call, Owner pool) {
        call.owner = pool;
        switch (call.name) {
            case "execute", "submit" -> addJob(call, Kind.POOL_TASK, pool);
            case "schedule" -> addJob(call, Kind.DELAYED, pool);
            case "scheduleAtFixedRate", "scheduleWithFixedDelay" -> addJob(call, Kind.REPEATING, pool);
            case "invokeAll", "invokeAny" -> {
                for (Object task : call.arguments[0] instanceof Collection<?> tasks ? tasks : List.of()) {
                    addJob(call, Kind.POOL_TASK, pool, task);
                }
            }
            case "shutdown" -> pool.isClosing = true;
            case "shutdownNow", "close" -> {
                pool.isClosing = true;
                pool.unseenLists.incrementAndGet();
            }
            default -> {}
        }
    }

    private void beforeGraph(Call call, Entrance entrance) {
        Owner graph = entrance.owner;
        call.owner = graph;
        switch (call.name) {
            case "addNode", "addContinuation", "addTask", "addAsync", "addYieldableNode" -> {
                Job node = addJob(call, call.name.equals("addYieldableNode") ? Kind.YIELDING_NODE : Kind.NODE, graph);
                node.isCleanUp = entrance.isCleanUp;
                node.isForMainThread |= entrance.isForMainThread && call.argument(ExecutionType.class) == null;
                for (Object argument : call.arguments) {
                    for (Object input : argument instanceof Collection<?> all ? all : Arrays.asList(argument)) {
                        Job parent = input == null ? null : jobsByHandle.get(input);
                        if (parent != null) {
                            node.parents.add(parent);
                        }
                    }
                }
            }
            case "run", "reset" -> graph.resetsBegun.incrementAndGet();
            case "clear" -> graph.clearsBegun.incrementAndGet();
            case "close" -> graph.isClosing = true;
            default -> {}
        }
    }

    private void beforeTimers(Call call, Owner timers) {
        switch (call.name) {
            case "scheduleTimer" ->
                addJob(call, Boolean.TRUE.equals(call.argument(Boolean.class)) ? Kind.REPEATING : Kind.TIMER, timers);
            case "stop", "unload", "close" -> {
                if (timers.pool == null) {
                    timers.isClosing = true;
                }
            }
            case "setWorkService" -> timers.mayHaveMoved = true;
            default -> {}
        }
    }

    private static void beforeTimer(Call call, Job timer) {
        if (timer != null && call.name.equals("invalidate")) {
            timer.isExcused = true;
        }
    }

    private void beforeFork(Call call, Job body) {
        call.owner = body == null ? null : body.owner;
        if (body != null && call.name.equals("fork")) {
            addJob(call, Kind.FORK, body.owner);
        }
    }

    /** The task is the first callback among the arguments. A call with none gets a job that nothing follows. */
    private Job addJob(Call call, Kind kind, Owner owner) {
        Object task = null;
        for (Object argument : call.arguments) {
            task = task == null && Callback.behind(argument) != null ? argument : task;
        }
        return addJob(call, kind, owner, task);
    }

    private Job addJob(Call call, Kind kind, Owner owner, Object task) {
        Job job = new Job(this, kind, owner, call, task);
        job.isForMainThread = call.argument(ExecutionType.class) == ExecutionType.MAIN_THREAD;
        Callback callback = Callback.behind(task);
        if (callback != null) {
            callback.job = job;
            call.jobs.add(job);
            owner.jobs.add(job);
        }
        return job;
    }

    void threw(Call call, Throwable thrown) {
        boolean isRefusal = thrown instanceof RejectedExecutionException
                || thrown instanceof IllegalStateException
                || thrown instanceof IllegalArgumentException
                || thrown instanceof NullPointerException;
        // These two may be refused half way.
        if (isRefusal && !call.name.equals("invokeAll") && !call.name.equals("invokeAny")) {
            for (Job job : call.jobs) {
                job.forbid();
            }
        }
        ended(call);
    }

    void returned(Call call, Object result) {
        ended(call);
        if (call.jobs.size() == 1 && !call.name.startsWith("invoke") && !call.name.startsWith("parallel")) {
            accept(call.jobs.getFirst(), result);
        }
        noteWhatWasMade(call, result);
        switch (partOf(call.receiver)) {
            case "group" -> afterGroup(call, result);
            case "pool" -> afterPool(call, result);
            case "graph" -> afterGraph(call, result instanceof Optional<?> timed ? timed.orElse(null) : result);
            default -> afterHandle(call, call.receiver, result);
        }
    }

    private void ended(Call call) {
        Owner owner = call.owner;
        if (call.receiver instanceof WorkContractGroup && call.name.equals("stop")) {
            owner.stopsEnded.incrementAndGet();
        } else if (call.receiver instanceof WorkGraph && (call.name.equals("run") || call.name.equals("reset"))) {
            owner.resetsEnded.incrementAndGet();
        } else if (call.receiver instanceof WorkGraph && call.name.equals("clear")) {
            owner.clearsEnded.incrementAndGet();
        } else if (owner != null && call.equals(owner.subject)) {
            owner.hasEnded = true;
            for (Job part : owner.jobs) {
                part.check(Rule.JOIN, !part.isRunning());
            }
        }
    }

    private void accept(Job job, Object result) {
        if (result != null && !WorkContractHandle.empty().equals(result) && !(result instanceof Optional)) {
            job.handle = result instanceof TaskNode<?> node ? node.handle() : result;
            name(job.handle, job);
            name(result, job);
        }
        // A timer that races its pool's shutdown may be accepted and then cancelled.
        if (job.kind != Kind.CONTRACT && !(job.kind == Kind.TIMER && job.owner.mayBeClosed())) {
            job.acceptedAt = now();
        }
    }

    private void noteWhatWasMade(Call call, Object result) {
        switch (call.name) {
            case "group", "timers" -> {
                if (call.receiver instanceof EntropyPool) {
                    made(result, call.receiver);
                }
            }
            case "new", "builder", "build" -> {
                if (result instanceof WorkGraph || result instanceof WorkGraph.Builder) {
                    made(result, call.receiver != null ? call.receiver : call.arguments[0]);
                } else if (result instanceof WorkContractGroup || result instanceof TimerService) {
                    made(result, null);
                }
            }
            case "mainThreadExecutor" -> entrances.put(result, new Entrance(call.owner, true, false));
            case "onMainThread", "limitedBy", "asCleanUp", "execute" -> {
                if (call.receiver instanceof NodeFactory) {
                    Entrance from = entranceOf(call.receiver);
                    boolean isForMainThread = from.isForMainThread || call.name.equals("onMainThread");
                    boolean isCleanUp = from.isCleanUp || call.name.equals("asCleanUp");
                    entrances.put(result, new Entrance(from.owner, isForMainThread, isCleanUp));
                }
            }
            default -> {}
        }
    }

    private void afterGroup(Call call, Object result) {
        Owner owner = call.owner;
        switch (call.name) {
            case "scheduleContract" -> afterHandle(call, call.arguments[0], result);
            case "selectForExecution", "selectForMainThreadExecution" -> {
                if (WorkContractHandle.empty().equals(result)) {
                    owner.selections.decrementAndGet();
                }
            }
            case "resume" -> owner.stopsUndone = call.noted;
            case "await" -> {
                if (!Boolean.FALSE.equals(result)) {
                    checkIdle(call, owner);
                }
            }
            case "parallelFor", "parallelReduce", "invoke" -> {
                for (Job part : owner.jobs) {
                    if (part.kind == Kind.CHUNK) {
                        part.checkRangeIsCovered();
                    } else if (part.isOwed() || part.call.equals(call)) {
                        part.check(Rule.JOIN, part.ends.get() == 1);
                    }
                }
            }
            default -> {}
        }
    }

    private void checkIdle(Call await, Owner group) {
        int unrun = 0;
        boolean isRunning = false;
        for (Job job : group.jobs) {
            unrun += job.acceptedAt < await.beganAt && job.ends.get() == 0 && job.isOwed() ? 1 : 0;
            isRunning |= job.isRunningSince(await.beganAt);
        }
        if (!group.jobs.isEmpty() && !group.mayBeClosed()) {
            boolean mayBeStopped = await.noted != group.stopsBegun.get();
            boolean holds = !isRunning && (mayBeStopped || unrun <= group.selections.get());
            verdict.check(Rule.GROUP_AWAIT, holds, await, group.jobs);
        }
    }

    private void afterPool(Call call, Object result) {
        Owner pool = call.owner;
        if (call.name.equals("shutdownNow")) {
            pool.handedBack.addAll((List<?>) result);
            pool.unseenLists.decrementAndGet();
        } else if (call.name.equals("close") && !call.thread.isInterrupted()) {
            pool.unseenLists.decrementAndGet();
        } else if (call.name.equals("invokeAll")) {
            for (int i = 0; i < call.jobs.size(); i++) {
                Job job = call.jobs.get(i);
                job.check(Rule.RESULT, ((Future<?>) ((List<?>) result).get(i)).isCancelled() || job.ends.get() == 1);
            }
        }
        boolean asks = call.name.equals("awaitTermination") || call.name.equals("isTerminated");
        if (asks ? result.equals(true) : call.name.equals("close") && !call.isNested) {
            pool.hasEnded = true;
            for (Entrance each : entrances.values()) {
                for (Job job : pool.equals(each.owner.pool) ? each.owner.jobs : List.<Job>of()) {
                    // One that its submitter runs has not been accepted, or else has ended.
                    job.check(
                            Rule.TERMINATION,
                            job.acceptedAt == Job.NEVER || !job.isRunning() || each.owner.mayHaveMoved);
                }
            }
        }
    }

    private void afterGraph(Call call, Object result) {
        Owner graph = call.owner;
        if (!(result instanceof WaitResult outcome)) {
            return;
        }
        boolean isRun = call.name.equals("run");
        for (Job node : graph.jobs) {
            boolean isRunning = node.isRunningSince(call.beganAt);
            boolean hasRun = node.endedAt > (isRun ? call.beganAt : 0);
            if (graph.isClosing) { // read last, as a close ends the wait at once
                return;
            }
            // A second interrupt ends run() early.
            if (!isRun || outcome.allCompleted()) {
                verdict.check(Rule.GRAPH_AWAIT, !isRunning, call, node);
            }
            if (outcome.allCompleted()
                    && node.acceptedAt < call.beganAt
                    && node.clearsBefore == graph.clearsBegun.get()) {
                verdict.check(Rule.GRAPH_RUNS_ALL, hasRun, call, node);
            }
        }
    }

    private void afterHandle(Call call, Object handle, Object result) {
        boolean isHandle = handle instanceof Future
                || handle instanceof Timer
                || handle instanceof Fork
                || handle instanceof TaskNode
                || handle instanceof WorkContractHandle;
        Job job = isHandle ? jobsByHandle.get(handle) : null;
        if (job == null) {
            return;
        }
        switch (call.name) {
            case "schedule", "scheduleContract" -> {
                if (result == ScheduleResult.SCHEDULED) {
                    job.acceptedAt = now();
                }
            }
            case "invalidate" -> {
                if (job.kind == Kind.TIMER && result.equals(true)) {
                    job.forbid();
                }
            }
            case "get", "result" -> job.check(Rule.RESULT, job.ends.get() > 0);
            case "join" -> job.check(Rule.JOIN, job.ends.get() > 0);
            default -> {}
        }
    }
}
