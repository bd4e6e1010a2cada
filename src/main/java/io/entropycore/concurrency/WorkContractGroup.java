package io.entropycore.concurrency;

import io.entropycore.internal.Arguments;
import io.entropycore.internal.Native;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Ownership;
import io.entropycore.internal.SystemLog;
import io.entropycore.internal.concurrency.GroupCallbacks;
import io.entropycore.internal.concurrency.GroupCalls;
import io.entropycore.internal.concurrency.GroupStatistics;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.concurrency.NativeService;
import io.entropycore.internal.concurrency.ParallelLoop;
import java.lang.Thread.UncaughtExceptionHandler;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A fixed number of slots for contracts: tasks that are created, scheduled, and then run once.
 *
 * <p>The group has no threads. A {@link WorkService} runs its work, or any thread that drains it. Each thread's posts
 * start in its order, and the main-thread lane is first in, first out. Posters, ready contracts, graph nodes, due timers
 * and file operations are served in turn, so none starves. What a thread does before it schedules a contract happens-before the task,
 * and the task happens-before the return of an {@link #await()} that waited for it.
 *
 * <p>What a task or callback throws goes to the {@linkplain #setErrorHandler error handler}, and work goes on. Once the
 * group is {@linkplain #close() closed}, its handles are stale and it has nothing to run or wait for; adding work or
 * callbacks throws.
 */
public final class WorkContractGroup implements Executor, AutoCloseable {
    /** The largest capacity: 16,777,216. */
    public static final int MAX_CAPACITY = 1 << 24;

    static {
        NativeGroup.unwrapWith(facade -> ((WorkContractGroup) facade).group);
    }

    private final int capacity;
    private final String name;
    private final NativeGroup group;
    private final GroupCallbacks<ProviderAdapter> callbacks;
    private final Object handleLock = new Object();
    private @Nullable MemorySegment nativeHandle; // guarded by handleLock; made on first use

    /**
     * Creates a group named {@code WorkContractGroup}.
     *
     * @param capacity how many contracts it holds at once, in both lanes together
     * @throws IllegalArgumentException unless the capacity is between 1 and {@link #MAX_CAPACITY}
     */
    public WorkContractGroup(int capacity) {
        this(capacity, "WorkContractGroup");
    }

    /**
     * Creates a group.
     *
     * @param capacity how many contracts it holds at once, in both lanes together
     * @param name its name in messages and diagnostics
     * @throws IllegalArgumentException unless the capacity is between 1 and {@link #MAX_CAPACITY}
     */
    public WorkContractGroup(int capacity, String name) {
        this.capacity = capacity;
        this.name = Objects.requireNonNull(name, "name");
        group = new NativeGroup(this, capacity, name);
        callbacks = new GroupCallbacks<>(group);
    }

    /**
     * Posts a task to the {@link ExecutionType#ANY_THREAD} lane, behind the caller's earlier posts. It counts as a
     * scheduled contract without a handle.
     *
     * <p>If the group is full, the task queues for the next free slot. The caller then waits for that slot if workers
     * serve the group, and otherwise runs its own earlier posts until there is one. It returns at once, leaving the task
     * queued, when it is itself a task or is interrupted, or when it can run nothing that would make room. What is
     * scheduled in the main-thread lane never holds it up.
     *
     * @throws RejectedExecutionException if the group is closed
     */
    @Override
    public void execute(Runnable task) {
        group.post(Objects.requireNonNull(task, "task"), ExecutionType.ANY_THREAD.ordinal());
    }

    /**
     * Does the same for a C function, which then runs with no transition into the JVM.
     *
     * @param task what to run
     * @throws RejectedExecutionException if the group is closed
     */
    public void execute(NativeTask task) {
        Objects.requireNonNull(task, "task").call.post(group, ExecutionType.ANY_THREAD.ordinal());
    }

    /**
     * Returns the main-thread lane as an executor. It never waits: a task that finds the group full queues for the next
     * free slot. Once the group is closed it throws {@link RejectedExecutionException}.
     *
     * @return an executor whose tasks run when the main thread pumps them
     */
    public Executor mainThreadExecutor() {
        return task -> {
            if (task instanceof NativeTask nativeTask) {
                nativeTask.call.post(group, ExecutionType.MAIN_THREAD.ordinal());
            } else {
                group.post(Objects.requireNonNull(task, "task"), ExecutionType.MAIN_THREAD.ordinal());
            }
        };
    }

    /**
     * Calls {@code body} once for each index of a range, on the caller and on the workers that are free to help.
     *
     * <p>It returns when every call has, and they all happen-before that. The caller waits only for calls that are
     * running, never for a worker or a slot, so loops may nest, may be used from tasks, and finish in a group that is
     * full, stopped or has no workers. An interrupt does not end the loop, and is kept.
     *
     * <p>Once the body has thrown, no further chunk of indices starts. When the running ones have ended, the first
     * exception is thrown here with any others suppressed.
     *
     * @param from the first index
     * @param to the index after the last
     * @param body what to call, in no particular order
     * @throws IllegalArgumentException if {@code from} is greater than {@code to}
     * @throws IllegalStateException if the group is closed
     */
    public void parallelFor(int from, int to, IntConsumer body) {
        Objects.requireNonNull(body, "body");
        Native.requireStack(); // before the first loop initialises its classes
        ParallelLoop.overIndices(group, from, to, body);
    }

    /**
     * Does what {@link #parallelFor(int, int, IntConsumer)} does, but gives the body whole chunks of the range. This is
     * the faster form for a body that does little per index.
     *
     * @param from the first index
     * @param to the index after the last
     * @param minChunk the fewest indices in any chunk but the last
     * @param body what to call for each chunk
     * @throws IllegalArgumentException if {@code from} is greater than {@code to}, or {@code minChunk} is not positive
     * @throws IllegalStateException if the group is closed
     */
    public void parallelFor(long from, long to, long minChunk, ChunkTask body) {
        Objects.requireNonNull(body, "body");
        Native.requireStack();
        ParallelLoop.overChunks(group, from, to, minChunk, body, body::run);
    }

    /**
     * Calls {@code body} for pieces that cover a range, as {@link #parallelFor(long, long, long, ChunkTask)} would. The
     * caller then folds their results into {@code identity}, in index order.
     *
     * <p>The pieces depend on the range alone. So the result, floating point included, is the same in every run and
     * with any number of workers, and {@code combine} need not be commutative.
     *
     * @param <T> the type of the result
     * @param from the first index
     * @param to the index after the last
     * @param identity the result for an empty range; it is used once, as the first left operand
     * @param body gives the result for one piece
     * @param combine joins the result so far with that of the next piece
     * @return the result for the whole range
     * @throws IllegalArgumentException if {@code from} is greater than {@code to}
     * @throws IllegalStateException if the group is closed
     */
    public <T extends @Nullable Object> T parallelReduce(
            long from, long to, T identity, ChunkFunction<? extends T> body, BinaryOperator<T> combine) {
        Objects.requireNonNull(body, "body");
        Objects.requireNonNull(combine, "combine");
        Native.requireStack();
        T result = identity;
        for (T piece : ParallelLoop.<T>overPieces(group, from, to, body, body::apply)) {
            result = combine.apply(result, piece);
        }
        return result;
    }

    /**
     * Runs {@code body} on the caller, with a scope in which it can {@linkplain ForkScope#fork fork} work for the
     * group's idle workers to take.
     *
     * <p>It returns when every fork has ended, joined or not, and they all happen-before that. Like a loop it waits
     * only for work that is running, so it may nest, may be called from any thread, task or node, and finishes in a
     * group that is full, stopped or has no workers. An interrupt does not end it, and is kept.
     *
     * <p>Once the body or a fork has thrown, no further fork starts. When the running ones have ended, the first
     * exception is thrown here with any others suppressed, even if a caller of {@link Fork#join} has caught it.
     *
     * @param <T> the type of the result
     * @param body the root of the work
     * @return what the body returned
     * @throws IllegalStateException if the group is closed
     */
    public <T extends @Nullable Object> T invoke(Function<? super ForkScope, ? extends T> body) {
        Objects.requireNonNull(body, "body");
        Native.requireStack();
        group.requireOpen();
        group.requireCallerAdmitted();
        return ForkedCall.invoke(group, body);
    }

    /**
     * Waits until neither lane has scheduled or executing work; if the group is stopped, until none is executing.
     *
     * <p>Something must run that work, main-thread contracts included. A worker of the group's own service runs it
     * while it waits.
     *
     * @throws InterruptedException if the caller is interrupted
     * @throws IllegalStateException if called from this group's own work, which would wait for itself
     */
    public void await() throws InterruptedException {
        group.awaitIdle(NativeWait.FOREVER);
    }

    /**
     * Waits as {@link #await()} does, up to a timeout.
     *
     * @param timeout how long to wait at most
     * @return false if the time ran out
     * @throws InterruptedException if the caller is interrupted
     * @throws IllegalStateException if called from this group's own work, which would wait for itself
     */
    public boolean await(Duration timeout) throws InterruptedException {
        return group.awaitIdle(NativeWait.nanos(Objects.requireNonNull(timeout, "timeout")));
    }

    /**
     * Runs {@link ExecutionType#MAIN_THREAD} contracts on the caller until none is scheduled. May nest.
     *
     * @return the number run
     */
    public int executeAllMainThreadWork() {
        return executeMainThreadWork(Integer.MAX_VALUE);
    }

    /**
     * Runs {@link ExecutionType#MAIN_THREAD} contracts on the caller, up to a limit.
     *
     * @param maxContracts the limit
     * @return the number run
     * @throws IllegalArgumentException if the limit is negative
     */
    public int executeMainThreadWork(int maxContracts) {
        return (int)
                group.drain(ExecutionType.MAIN_THREAD.ordinal(), Arguments.notNegative(maxContracts, "maxContracts"));
    }

    /** Runs {@link ExecutionType#ANY_THREAD} contracts on the caller until none is scheduled. May nest. */
    public void executeAllBackgroundWork() {
        group.drain(ExecutionType.ANY_THREAD.ordinal(), Long.MAX_VALUE);
    }

    /**
     * Sets where the failures of tasks and callbacks go.
     *
     * @param handler the handler, or null for the uncaught-exception handler of the thread that ran the task
     */
    public void setErrorHandler(@Nullable UncaughtExceptionHandler handler) {
        group.errors().setHandler(handler);
    }

    /**
     * Leaves its service, drops the contracts that have not started, and awaits those that are running, unless called
     * from one. Call {@link #await()} first to let scheduled work run. Closing again is harmless.
     *
     * @throws IllegalStateException if the group is a pool's
     */
    @Override
    public void close() {
        Ownership.requireUnclaimed(this, "closed");
        group.close(callbacks::clear);
    }

    /** Bars selection until {@link #resume()}. Running tasks finish, and contracts can still be scheduled. */
    public void stop() {
        GroupCalls.setStopped(group, true);
    }

    /** Undoes any number of calls to {@link #stop()}. A closed group stays stopped. */
    public void resume() {
        GroupCalls.setStopped(group, false);
    }

    /** {@return whether the group is stopped or closed} */
    public boolean isStopping() {
        return GroupCalls.isStopping(group);
    }

    /** {@return the name given to the constructor} */
    public String name() {
        return name;
    }

    /** {@return how many contracts the group holds at once} */
    public int capacity() {
        return capacity;
    }

    /** {@return the priority that the group has in its service, and else {@link Priority#NORMAL}} */
    public Priority priority() {
        return Priority.values()[GroupCalls.priority(group)];
    }

    /** {@return the counts of both lanes since the group was created} They can still be read once it is closed. */
    public WorkStatistics statistics() {
        long[] figures = GroupStatistics.read(group);
        return new WorkStatistics(figures[0], figures[1], figures[2], figures[3], figures[4]);
    }

    /**
     * Counts the contracts of both lanes that were created and have not finished. Like the other counts it is exact at
     * rest, and while work flows may include contracts that have just moved on.
     *
     * @return the count, which running tasks can take above the capacity
     */
    public int activeCount() {
        return GroupCalls.activeCount(group);
    }

    /** {@return the number of any-thread contracts that are ready to run} */
    public int scheduledCount() {
        return GroupCalls.scheduledCount(group);
    }

    /** {@return the number of any-thread contracts that are selected or running} */
    public int executingCount() {
        return GroupCalls.executingCount(group);
    }

    /** {@return the number of main-thread contracts that are ready to run} */
    public int mainThreadScheduledCount() {
        return GroupCalls.mainThreadScheduledCount(group);
    }

    /** {@return the number of main-thread contracts that are selected or running} */
    public int mainThreadExecutingCount() {
        return GroupCalls.mainThreadExecutingCount(group);
    }

    /** {@return whether an any-thread contract is ready to run} This is cheaper than counting them. */
    public boolean hasBackgroundWork() {
        return GroupCalls.hasBackgroundWork(group);
    }

    /** {@return whether a main-thread contract is ready to run} */
    public boolean hasMainThreadWork() {
        return GroupCalls.hasMainThreadWork(group);
    }

    /**
     * Creates an {@link ExecutionType#ANY_THREAD} contract, which runs only once it is scheduled.
     *
     * @param task what to run
     * @return its handle, which is not {@linkplain WorkContractHandle#isValid() valid} if the group is full
     * @throws IllegalStateException if the group is closed
     */
    public WorkContractHandle createContract(Runnable task) {
        return createContract(task, ExecutionType.ANY_THREAD);
    }

    /**
     * Creates a contract, which runs only once it is scheduled.
     *
     * @param task what to run; a {@link NativeTask} runs with no transition into the JVM
     * @param executionType its lane
     * @return its handle, which is not {@linkplain WorkContractHandle#isValid() valid} if the group is full
     * @throws IllegalStateException if the group is closed
     */
    public WorkContractHandle createContract(Runnable task, ExecutionType executionType) {
        Objects.requireNonNull(task, "task");
        Objects.requireNonNull(executionType, "executionType");
        int lane = executionType.ordinal();
        return WorkContractHandle.of(
                group,
                task instanceof NativeTask nativeTask ? nativeTask.call.create(group, lane) : group.create(task, lane));
    }

    /**
     * Does what {@link WorkContractHandle#schedule()} does.
     *
     * @param handle the contract
     * @return the result, which is {@link ScheduleResult#INVALID} for another group's handle
     */
    public ScheduleResult scheduleContract(WorkContractHandle handle) {
        return owns(handle) ? handle.schedule() : ScheduleResult.INVALID;
    }

    /**
     * Does what {@link WorkContractHandle#unschedule()} does.
     *
     * @param handle the contract
     * @return the result, which is {@link ScheduleResult#INVALID} for another group's handle
     */
    public ScheduleResult unscheduleContract(WorkContractHandle handle) {
        return owns(handle) ? handle.unschedule() : ScheduleResult.INVALID;
    }

    /**
     * Frees a contract unrun, unless it has been selected already. Ignores another group's handle.
     *
     * @param handle the contract
     */
    public void releaseContract(WorkContractHandle handle) {
        if (owns(handle)) {
            handle.releaseContract(group);
        }
    }

    /**
     * {@return whether the handle names a contract of this group that has not started}
     *
     * @param handle the contract
     */
    public boolean isValidHandle(WorkContractHandle handle) {
        return owns(handle) && handle.isValid();
    }

    /**
     * {@return the state of the contract, which is free for another group's handle}
     *
     * @param handle the contract
     */
    public ContractState getContractState(WorkContractHandle handle) {
        return owns(handle) ? handle.state() : ContractState.FREE;
    }

    /**
     * Claims a scheduled {@link ExecutionType#ANY_THREAD} contract, which the caller must then execute or abort.
     *
     * @return its handle, which is empty if there is none or the group is stopped
     */
    public WorkContractHandle selectForExecution() {
        return WorkContractHandle.of(group, group.select(ExecutionType.ANY_THREAD.ordinal()));
    }

    /**
     * Claims a scheduled {@link ExecutionType#MAIN_THREAD} contract, which the caller must then execute or abort.
     *
     * @return its handle, which is empty if there is none or the group is stopped
     */
    public WorkContractHandle selectForMainThreadExecution() {
        return WorkContractHandle.of(group, group.select(ExecutionType.MAIN_THREAD.ordinal()));
    }

    /**
     * Runs a selected contract on the caller, and finishes it. Its slot is free again before the task starts.
     *
     * @param handle the contract; a stale or empty handle is ignored
     * @throws IllegalArgumentException if the contract belongs to another group
     * @throws IllegalStateException if it has not been selected
     */
    public void executeContract(WorkContractHandle handle) {
        GroupCalls.executeContract(group, ownContract(handle));
    }

    /**
     * Frees a selected contract unrun.
     *
     * @param handle the contract; a stale or empty handle is ignored
     * @throws IllegalArgumentException if the contract belongs to another group
     * @throws IllegalStateException if it has not been selected
     */
    public void abortExecution(WorkContractHandle handle) {
        GroupCalls.abortContract(group, ownContract(handle));
    }

    /**
     * Does nothing, since {@link #executeContract} finishes the contract. It completes EntropyCore's select, execute,
     * complete sequence for code ported from there.
     *
     * @param handle the contract that was executed
     */
    public void completeExecution(WorkContractHandle handle) {
        Objects.requireNonNull(handle, "handle");
    }

    /**
     * Does nothing, like {@link #completeExecution}.
     *
     * @param handle the contract that was executed
     */
    public void completeMainThreadExecution(WorkContractHandle handle) {
        Objects.requireNonNull(handle, "handle");
    }

    /**
     * Adds a callback that the freeing thread calls after each run, abort or release that leaves room. Callbacks run in
     * the order added, and may use the group. Tasks run more slowly while a group has one.
     *
     * @param callback what to call
     * @return what {@link #removeOnCapacityAvailable} takes
     * @throws IllegalStateException if the group is closed
     */
    public CapacityCallback addOnCapacityAvailable(Runnable callback) {
        return new CapacityCallback(callbacks.addOnCapacity(Objects.requireNonNull(callback, "callback")));
    }

    /**
     * Removes a capacity callback, if it is still there. A call that another thread has begun is not awaited.
     *
     * @param callback what {@link #addOnCapacityAvailable} returned
     * @throws IllegalArgumentException if it was added to another group
     */
    public void removeOnCapacityAvailable(CapacityCallback callback) {
        callbacks.removeOnCapacity(Objects.requireNonNull(callback, "callback").hook);
    }

    /**
     * Sets who is told of scheduled work and of the group's closing.
     *
     * @param provider the provider, or null for none
     * @throws IllegalStateException if the group is closed, or is in a {@link WorkService}, which is then its provider
     */
    public void setConcurrencyProvider(@Nullable ConcurrencyProvider provider) {
        callbacks.setProvider(provider == null ? null : new ProviderAdapter(provider, this));
    }

    /** {@return the service that has the group, unless that is a pool's, or else the provider that was set} */
    public Optional<ConcurrencyProvider> getConcurrencyProvider() {
        NativeService service = group.service();
        if (service == null) {
            return Optional.ofNullable(callbacks.provider()).map(ProviderAdapter::provider);
        }
        return service.isPrivate() ? Optional.empty() : Optional.of((WorkService) service.facade());
    }

    /**
     * Sets a brief callback that schedules whatever is due and returns how much that was. It names no deadline, so a
     * service's workers call it every 10 ms. A call counts as running work, which {@link #close()} awaits.
     *
     * @param callback the callback, or null for none
     * @throws IllegalStateException if the group is closed
     */
    public void setTimedDeferralCallback(@Nullable IntSupplier callback) {
        callbacks.setDeferral(callback);
    }

    /**
     * Calls the timed-deferral callback, and wakes due graph nodes and timers that use this group.
     *
     * @return the number scheduled
     */
    public int checkTimedDeferrals() {
        return GroupCalls.checkDeferrals(group);
    }

    /**
     * Gives C code a way to post into this group, through the functions of {@code entropy/plugin.h}. The pointer is
     * valid while this object is reachable; C code that needs it for longer retains it. Once the group is closed or
     * collected, posts are rejected.
     *
     * @return the {@code entropy_plugin_group*}, as a segment of length 0
     * @throws IllegalStateException if the group is closed
     */
    public MemorySegment nativeHandle() {
        group.requireOpen();
        SystemLog.install();
        synchronized (handleLock) {
            if (nativeHandle == null) {
                nativeHandle = GroupCalls.share(group);
            }
            return nativeHandle;
        }
    }

    /** {@return the name of the native class} */
    public String className() {
        return "WorkContractGroup";
    }

    /** {@return a hash of the class name that is the same in Java and C++, on every platform} */
    public long classHash() {
        return GroupCalls.classHash(group);
    }

    /** {@return the class, address and name} */
    public String description() {
        return GroupCalls.describe(group, false);
    }

    /** {@return the description followed by the counts} */
    public String debugString() {
        return GroupCalls.describe(group, true);
    }

    @Override
    public String toString() {
        return description();
    }

    NativeGroup nativeGroup() {
        return group;
    }

    GroupCallbacks<ProviderAdapter> callbacks() {
        return callbacks;
    }

    private boolean owns(WorkContractHandle handle) {
        return Objects.requireNonNull(handle, "handle").belongsTo(group);
    }

    private long ownContract(WorkContractHandle handle) {
        if (owns(handle)) {
            return handle.contract();
        }
        if (handle.isValid()) {
            throw new IllegalArgumentException("the contract belongs to another group");
        }
        return NativeGroup.NO_CONTRACT;
    }
}
