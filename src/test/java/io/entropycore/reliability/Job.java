package io.entropycore.reliability;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/** A callback that one call gave the library as work. It checks each of its own starts. */
final class Job {
    static final long NEVER = Long.MAX_VALUE;

    enum Kind {
        POST,
        CONTRACT,
        POOL_TASK,
        DELAYED,
        TIMER,
        FORK,
        NODE,
        YIELDING_NODE,
        REPEATING,
        CHUNK
    }

    final Kind kind;
    final Owner owner;
    final Call call;
    final Object task;
    final AtomicInteger starts = new AtomicInteger();
    final AtomicInteger ends = new AtomicInteger();

    // Set before the call.
    final List<Job> parents = new ArrayList<>();
    final int clearsBefore;
    boolean isForMainThread;
    boolean isCleanUp;

    /** When the call that obliges the library to run it was seen to return. */
    volatile long acceptedAt = NEVER;

    /** Its future, timer, fork or handle. */
    volatile Object handle;

    /** A call that may withdraw it has begun. */
    volatile boolean isExcused;

    volatile boolean isUnwanted;
    volatile long startedAt = NEVER;
    volatile long endedAt;

    private final Audit audit;
    private final int resetsBefore;
    private final TreeMap<Long, Long> chunks = new TreeMap<>(); // its own lock
    private volatile int resetsAtLastStart = -1;

    Job(Audit audit, Kind kind, Owner owner, Call call, Object task) {
        this.audit = audit;
        this.kind = kind;
        this.owner = owner;
        this.call = call;
        this.task = task;
        resetsBefore = owner.resetsEnded.get();
        clearsBefore = owner.clearsEnded.get();
    }

    boolean isNode() {
        return kind == Kind.NODE || kind == Kind.YIELDING_NODE;
    }

    boolean runsOnce() {
        return !isNode() && kind != Kind.REPEATING && kind != Kind.CHUNK;
    }

    /** Whether the library has accepted it, and nothing has withdrawn it. */
    boolean isOwed() {
        return acceptedAt != NEVER && !isExcused && !(handle instanceof Future<?> future && future.isCancelled());
    }

    /** True only if it was at some moment during this call. */
    boolean isRunning() {
        return starts.get() > ends.get();
    }

    /** Whether the run that was seen to start before that time is still going on. */
    boolean isRunningSince(long time) {
        long started = startedAt;
        return started < time && endedAt < started;
    }

    void forbid() {
        isUnwanted = true;
        check(Rule.UNWANTED, starts.get() == 0);
    }

    void start(Caller caller, Object[] arguments) {
        int earlier = starts.getAndIncrement();
        startedAt = audit.now();
        check(Rule.UNWANTED, !isUnwanted);
        if (runsOnce()) {
            check(Rule.ONCE, earlier == 0);
        } else if (kind != Kind.CHUNK) {
            check(Rule.NO_OVERLAP, earlier == ends.get());
        }
        Call runner = caller.call;
        if (runner != null) {
            audit.verdict.check(Rule.NO_STRANGER, Waits.mayRun(runner, this), runner, this);
        }
        switch (kind) {
            case POST -> checkOrder(Rule.GROUP_ORDER, caller, isForMainThread ? owner : call.thread);
            case POOL_TASK -> checkOrder(Rule.POOL_ORDER, caller, owner);
            case NODE, YIELDING_NODE -> checkNode(earlier);
            case CHUNK -> checkChunk(arguments);
            case FORK -> audit.name(arguments[0], this);
            default -> {}
        }
        if (kind == Kind.CHUNK || kind == Kind.FORK) {
            check(Rule.JOIN, !owner.hasEnded);
        } else if (owner.pool != null && !call.equals(runner)) { // or else a full pool left it to the submitter
            check(Rule.TERMINATION, !owner.pool.hasEnded || owner.mayHaveMoved);
        }
    }

    void end() {
        endedAt = audit.now();
        ends.incrementAndGet();
    }

    /**
     * Two threads may overtake each other between claiming a task and starting it, and a hook may run others in between.
     * So only the starts of one loop are compared: a worker's, or that of one call.
     */
    private void checkOrder(Rule rule, Caller caller, Object poster) {
        List<Object> key = List.of(caller.call != null ? caller.call : caller, poster);
        long latest = owner.latestStarted.getOrDefault(key, 0L);
        if (latest != 0) {
            check(rule, acceptedAt > latest);
        }
        owner.latestStarted.put(key, Math.max(latest, call.beganAt));
    }

    private void checkNode(int earlier) {
        if (kind == Kind.NODE) {
            int resets = owner.resetsBegun.get();
            check(Rule.NODE_ONCE, resets > resetsAtLastStart && earlier <= resets - resetsBefore);
            resetsAtLastStart = owner.resetsEnded.get();
        }
        for (Job parent : parents) {
            check(Rule.PARENTS_FIRST, !parent.isRunning() && (isCleanUp || parent.ends.get() > 0));
        }
    }

    private void checkChunk(Object[] arguments) {
        long from = ((Number) arguments[0]).longValue();
        long to = arguments.length == 1 ? from + 1 : (Long) arguments[1];
        synchronized (chunks) {
            Map.Entry<Long, Long> before = chunks.lowerEntry(to);
            boolean isInRange = bound(0) <= from && from < to && to <= bound(1);
            check(Rule.LOOP_RUNS_ALL, isInRange && (before == null || before.getValue() <= from));
            chunks.put(from, to);
        }
    }

    /** For a loop that has returned. */
    void checkRangeIsCovered() {
        long next = bound(0);
        synchronized (chunks) {
            while (chunks.getOrDefault(next, next) > next) {
                next = chunks.get(next);
            }
        }
        check(Rule.LOOP_RUNS_ALL, next == bound(1));
    }

    private long bound(int argument) {
        return ((Number) call.arguments[argument]).longValue();
    }

    void check(Rule rule, boolean holds) {
        audit.verdict.check(rule, holds, call, this);
    }

    @Override
    public String toString() {
        return "%s of %s on %s, with %s starts and %s ends".formatted(kind, call, call.thread, starts, ends);
    }
}
