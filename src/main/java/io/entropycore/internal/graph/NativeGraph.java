package io.entropycore.internal.graph;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.Objects.requireNonNull;

import io.entropycore.internal.Native;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.graph_h;
import io.entropycore.internal.bindings.host_graph_h;
import io.entropycore.internal.concurrency.NativeCall;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.concurrency.RelayThread;
import io.entropycore.internal.monitor.Span;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Owns a native graph and holds the Java objects that go with it.
 *
 * <p>A change is staged under this object's monitor, which keeps the node table in step with the native graph, and is
 * applied outside it, since that runs event handlers. Running a node takes no Java lock.
 *
 * @param <N> a node
 * @param <R> the result of a run
 */
public final class NativeGraph<N, R> extends Anchored implements Receiver {
    private static final long ANY_EPOCH = 0;

    final GraphTypes<N, R> types;
    final NativeGroup group;
    final long address;
    final NodeRunner<N> runner;
    final SubGraphs subGraphs = new SubGraphs(this);

    private final MemorySegment graph;
    private final @Nullable GraphListener<N> listener;
    private final int expectedNodes;
    private final RunEndings<N, R> endings;
    private volatile @Nullable Consumer<? super N> completeCallback;
    // Written under the monitor, which also guards the spare wait.
    private volatile NodeTable<N> nodes;
    private volatile NodeFailures<N, R> failures;
    private volatile boolean closed;
    private @Nullable EpochWait<N, R> spareWait;

    public NativeGraph(
            GraphTypes<N, R> types,
            NativeGroup group,
            @Nullable GraphListener<N> listener,
            boolean cancelOnFailure,
            int expectedNodes,
            int maxDeferred) {
        super(group);
        this.types = types;
        this.group = group;
        this.listener = listener;
        this.expectedNodes = expectedNodes;
        endings = new RunEndings<>(types);
        failures = new NodeFailures<>(types);
        int flags = (listener == null ? 0 : host_graph_h.ENTROPY_GRAPH_EVENTS())
                | (cancelOnFailure ? host_graph_h.ENTROPY_GRAPH_CANCEL_ON_FAILURE() : 0);
        long key = Upcalls.register(this);
        address = group.call(pointer -> host_graph_h.entropy_graph_create_hosted(
                pointer, Upcalls.STUB, key, flags, expectedNodes, maxDeferred));
        graph = MemorySegment.ofAddress(address);
        GraphRemains.freeAfter(this, key, graph);
        runner = new NodeRunner<>(this, address);
        nodes = new NodeTable<N>(expectedNodes).startingAt(checked(host_graph_h.entropy_graph_first_id(graph)));
    }

    /** Call it before the first graph is made. A class that is first used in a full heap would stay unusable. */
    public static void rehearse(GraphTypes<?, ?> types) {
        GraphCalls.initialise();
        RunEndings.rehearse(types);
        NodeRunner.rehearse();
        var _ = RelayThread.isCurrent();
    }

    /** Makes a native call on the open graph, and throws if its result is an error. */
    long call(ToLongFunction<MemorySegment> function) {
        requireOpen();
        return checked(function.applyAsLong(graph));
    }

    public boolean isClosed() {
        return closed;
    }

    public void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the graph is closed");
        }
    }

    // Keeps the native graph alive until the call that gave the result has returned.
    private long checked(long result) {
        Reference.reachabilityFence(this);
        return Native.check(result);
    }

    @Nullable
    N nodeAt(int index) {
        return nodes.at(index);
    }

    NodeFailures<N, R> failures() {
        return failures;
    }

    /** Takes one of the two bodies. Only a typed node has a {@code value}. */
    public N add(
            @Nullable Runnable work,
            @Nullable Callable<TurnEnd> turn,
            @Nullable NodeValue<N, ?> value,
            String name,
            NodeTraits traits,
            List<N> parents) {
        N node;
        long staged;
        synchronized (this) {
            NodeTable<N> table = nodes;
            node = types.newNode(table.nextId(), work, turn, name, traits);
            requireOpen(); // or a thread that began a node before the close could find this one in its place
            table.offer(node, value);
            NativeCall call = NativeCall.behind(work);
            staged = call == null ? stageNode(traits, parents) : stageNativeNode(call, name, traits, parents);
            table.accept(value);
            keepIfBusy(staged);
        }
        Reference.reachabilityFence(traits);
        apply(staged);
        return node;
    }

    private long stageNode(NodeTraits traits, List<N> parents) {
        int count = parents.size();
        long first = count > 0 ? types.idOf(parents.get(0)) : 0;
        long second = count > 1 ? types.idOf(parents.get(1)) : 0;
        if (count <= 2) {
            return traits == NodeTraits.PLAIN && GraphCalls.tryAddNode(address, first, second)
                    ? 0
                    : stageNode(traits, count, first, second, MemorySegment.NULL);
        }
        try (Arena arena = Arena.ofConfined()) {
            return stageNode(traits, count, first, second, idsOf(parents, arena));
        }
    }

    private long stageNode(NodeTraits traits, int count, long first, long second, MemorySegment all) {
        return checked(host_graph_h.entropy_graph_stage_node(
                graph, traits.bits(), traits.limitPointer(), traits.maxYields(), count, first, second, all));
    }

    private long stageNativeNode(NativeCall call, String name, NodeTraits traits, List<N> parents) {
        try (Arena arena = Arena.ofConfined()) {
            return checked(host_graph_h.entropy_graph_stage_native_node(
                    graph,
                    call.function(),
                    call.argument(),
                    call.pin(),
                    arena.allocateFrom(name),
                    traits.bits(),
                    traits.limitPointer(),
                    idsOf(parents, arena),
                    parents.size()));
        } finally {
            Reference.reachabilityFence(call);
        }
    }

    private MemorySegment idsOf(List<N> parents, Arena arena) {
        return arena.allocateFrom(
                JAVA_LONG, parents.stream().mapToLong(types::idOf).toArray());
    }

    // Needs no monitor: it starts no work, and whoever applies events is using this object meanwhile.
    public void addDependency(N from, N to) {
        apply(checked(host_graph_h.entropy_graph_stage_dependency(graph, types.idOf(from), types.idOf(to))));
    }

    public CompletableFuture<R> execute() {
        RunFuture<N, R> future;
        long staged;
        synchronized (this) {
            future = new RunFuture<>(this, failures);
            endings.prepareToExpect();
            staged = stageStart(true);
            endings.expect(future, GraphCalls.epoch(address));
        }
        apply(staged);
        return future;
    }

    public int scheduleRoots() {
        return apply(stageStart(false));
    }

    private synchronized long stageStart(boolean asExecute) {
        requireOpen();
        group.requireCallerAdmitted();
        long staged = checked(host_graph_h.entropy_graph_stage_start(graph, asExecute ? 1 : 0));
        keepIfBusy(staged);
        return staged;
    }

    // A graph with unfinished work must outlive its user's last reference, though not its group.
    private void keepIfBusy(long staged) {
        if (staged != 0 && anchor()) {
            group.countUnfinishedPart(1);
        }
    }

    synchronized void letGoIfIdle() {
        if (endings.areAllKnown() && GraphCalls.isIdle(address) && weighAnchor()) {
            group.countUnfinishedPart(-1);
        }
    }

    private int apply(long staged) {
        return staged == 0 ? 0 : (int) checked(GraphCalls.apply(address, staged));
    }

    /** Null if the time ran out. */
    public @Nullable R await(long timeoutNanos) throws InterruptedException {
        EpochWait<N, R> wait = beginWait();
        try {
            return wait.await(timeoutNanos) ? wait.result(endings) : null;
        } finally {
            endWait(wait);
        }
    }

    public R run(long timeoutNanos) {
        long start = System.nanoTime();
        group.notePumper();
        EpochWait<N, R> wait = beginWait();
        try {
            if (isCancelled() && !wait.helpToTheEnd(NativeWait.FOREVER)) {
                return resultSoFar();
            }
            long staged;
            synchronized (this) {
                group.requireCallerAdmitted(); // before the last run's results go
                reset();
                staged = stageStart(true);
                wait.aimAt(GraphCalls.epoch(address));
            }
            long left = timeoutNanos == NativeWait.FOREVER
                    ? timeoutNanos
                    : Math.max(0, timeoutNanos - (System.nanoTime() - start));
            GraphCalls.prepareToHelp(address, Thread.currentThread().isInterrupted() ? 0 : left);
            apply(staged);
            return wait.helpToTheEnd(left) ? wait.result(endings) : resultSoFar();
        } finally {
            endWait(wait);
        }
    }

    private synchronized EpochWait<N, R> beginWait() {
        Native.requireStack(); // the wait may complete the run's future, and let go of the graph
        long epoch = call(host_graph_h::entropy_graph_begin_wait);
        EpochWait<N, R> wait = spareWait == null ? new EpochWait<>(this) : spareWait;
        spareWait = null;
        wait.aimAt(epoch);
        return wait;
    }

    private synchronized void endWait(EpochWait<N, R> wait) {
        wait.forgetRun();
        spareWait = wait;
        letGoIfIdle();
    }

    /** Runs one node of this graph, or else of a sub-graph, and returns whether there was one. */
    boolean help(boolean onMainThread, boolean hasTime) {
        return runOwnNode(onMainThread, hasTime) || subGraphs.help(onMainThread);
    }

    boolean runOwnNode(boolean onMainThread, boolean hasTime) {
        return checked(GraphCalls.help(address, NodeTraits.lane(onMainThread), hasTime)) != 0;
    }

    /** Returns whether a run was under way. */
    public boolean cancel() {
        return cancel(ANY_EPOCH, false);
    }

    /** Returns whether that epoch was under way. */
    boolean cancel(long epoch, boolean interrupt) {
        long staged = checked(GraphCalls.stageCancel(address, epoch));
        try {
            if (staged != 0 && interrupt) {
                runner.interruptRunningNodes();
            }
        } finally {
            apply(staged);
        }
        return staged != 0;
    }

    void cancel(RunFuture<N, R> future, boolean interrupt) {
        long epoch = endings.epochOf(future);
        if (epoch != ANY_EPOCH) {
            cancel(epoch, interrupt);
        }
    }

    public boolean isCancelled() {
        return checked(GraphCalls.isCancelled(address)) != 0;
    }

    public synchronized void reset() {
        failures.prepareToRetire();
        Native.requireStack(); // or the core could forget the run, and Java not
        call(graph_h::entropy_graph_reset);
        forgetRun(nodes);
    }

    public synchronized void clear() {
        failures.prepareToRetire();
        NodeTable<N> empty = new NodeTable<>(expectedNodes); // first, as the two sides must not come to differ
        call(host_graph_h::entropy_graph_clear);
        NodeTable<N> cleared = nodes;
        nodes = empty.startingAt(checked(host_graph_h.entropy_graph_first_id(graph)));
        forgetRun(cleared);
    }

    private void forgetRun(NodeTable<N> table) {
        table.forgetResults();
        runner.forgetRun();
        subGraphs.forget();
        failures = failures.retire();
    }

    public void setSuspended(boolean suspended) {
        call(pointer -> host_graph_h.entropy_graph_set_suspended(pointer, suspended ? 1 : 0));
    }

    public boolean isSuspended() {
        return call(host_graph_h::entropy_graph_is_suspended) != 0;
    }

    public boolean isComplete() {
        return call(host_graph_h::entropy_graph_is_complete) != 0;
    }

    /** Returns the number of nodes whose delay had passed. */
    public int wakeDueNodes() {
        return (int) call(host_graph_h::entropy_graph_wake_due);
    }

    public void setCompleteCallback(@Nullable Consumer<? super N> callback) {
        requireOpen();
        if (callback != null) {
            call(host_graph_h::entropy_graph_watch);
        }
        completeCallback = callback;
    }

    public void close() {
        long cutShort = checked(GraphCalls.close(address));
        closed = true;
        try {
            subGraphs.cancel();
            NativeWait.awaitUninterruptibly(
                    this, host_graph_h.entropy_graph_changes(graph), () -> GraphCalls.closeIsDone(address));
            synchronized (this) {
                nodes = new NodeTable<>(0);
            }
            completeCallback = null;
        } finally {
            endings.abandon(cutShort);
            letGoIfIdle();
        }
    }

    @Override
    public long receive(int kind, long a, long b) {
        if (kind == host_graph_h.ENTROPY_GRAPH_CONTRACT()) {
            if (b == 0) {
                runner.runContract(a);
            } else {
                GraphCalls.drop(address, a);
            }
        } else if (kind == host_graph_h.ENTROPY_GRAPH_IDLE()) {
            if (b != 0 && !(RelayThread.isCurrent() && endings.tryToHandOn(b, this))) {
                endings.epochEnded(b, a != 0);
            }
            letGoIfIdle();
        } else {
            tellUser(kind, a, b);
        }
        return checked(0);
    }

    private void tellUser(int kind, long a, long b) {
        try {
            if (kind == host_graph_h.ENTROPY_GRAPH_RUN_CANCELLED()) {
                subGraphs.cancel();
            } else if (kind == host_graph_h.ENTROPY_GRAPH_WAIT_ENDED()) {
                Span.traceWait(String.valueOf(nodes.at((int) a)), b);
            } else if (kind == host_graph_h.ENTROPY_GRAPH_NODE_SUCCEEDED()) {
                Consumer<? super N> callback = completeCallback;
                N node = nodes.at((int) a);
                if (callback != null && node != null) {
                    callback.accept(node);
                }
            } else {
                requireNonNull(listener).receive(kind, a, b, nodes);
            }
        } catch (Throwable failure) {
            group.errors().report(failure);
        }
    }

    private R resultSoFar() {
        return GraphQueries.summarise(this, summary -> endings.resultOf(summary, failures));
    }

    /** For {@link GraphQueries}, which holds the monitor meanwhile. */
    int nodeCount() {
        return nodes.size();
    }
}
