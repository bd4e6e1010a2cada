package io.entropycore.internal.concurrency;

import io.entropycore.internal.Native;
import io.entropycore.internal.NativeWait;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_fork_h;
import io.entropycore.internal.loader.NativeLibrary;
import io.entropycore.internal.monitor.Span;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One call of {@code invoke}: the stacks of the threads that take part, and how idle threads find their forks.
 *
 * <p>A thief is a joiner whose fork was stolen, or a helper: a contract of the group, of which one is on offer at a
 * time. No fork is stranded behind a long leaf, because while one is pending, either a thief is searching, or no joiner
 * is parked and a helper is on offer:
 *
 * <ol>
 *   <li>{@link #wantsSignal} is true whenever neither holds. A signal then wakes a joiner, or else offers a helper.
 *   <li>A thief whose search ends early, with a fork or because its wait is over, signals.
 *   <li>One that has searched in vain writes the flag and then looks for forks once more. A pusher reads the flag after
 *       a fence, so one of the two sees the other.
 *   <li>A pusher skips that while the invoke {@link #isSaturated}. Only a search that begins later and is in vain can
 *       then leave its fork unattended, and that lasts far longer than a processor can hold back a store.
 * </ol>
 *
 * <p>A thread checks its stack before it steals or signals. So a stolen fork is always handed back, and no join hangs.
 */
final class Invocation extends SharedWork {
    // Called by address, which allocates nothing.
    private static final MemorySegment OFFER = host_fork_h.entropy_fork_offer_helper$address();
    private static final MemorySegment WITHDRAW = host_fork_h.entropy_fork_withdraw_helper$address();
    private static final MemorySegment SHOULD_LEAVE = host_fork_h.entropy_fork_helper_should_leave$address();
    private static final MemorySegment COUNT = host_fork_h.entropy_fork_count$address();
    private static final int PAUSES_PER_LOOK = 8;

    // All fields are written under the monitor.
    volatile boolean isSaturated; // a helper is on offer, and no thief is searching or parked
    private volatile boolean wantsSignal = true;
    private volatile ForkStack[] stacks = {}; // only grows; one without an owner goes to the next helper
    private int searchers;
    private int parked;
    private boolean isOnOffer;
    private int offersMade;
    private long latestOffer = NativeGroup.NO_CONTRACT;

    Invocation(NativeGroup group) {
        super(group);
    }

    /** Runs the root on the caller, and returns when no fork is running or will. */
    void run(ForkFrame root) {
        ForkStack own = takeStack();
        own.leaveNextUncounted(); // the root is a call, not a fork
        runTraced(own, root);
        close();
        // Without a failure every fork has been joined. With one, a scope may have had no stack left to do that.
        if (failure != null) {
            awaitHelpers();
        }
        giveStackBack(own);
        try {
            withdrawOffer();
            unregister();
        } catch (VirtualMachineError exhausted) {
            fail(exhausted);
        }
    }

    @Override
    void help(long unused) {
        ForkStack own = takeStack();
        try {
            long start = System.nanoTime();
            synchronized (this) {
                isOnOffer = false;
                beginSearch();
            }
            for (ForkFrame fork = search(own, null, null); fork != null; fork = findFork(own, null, null)) {
                runStolen(own, fork);
                if (callCore(SHOULD_LEAVE, System.nanoTime() - start, 0) != 0) {
                    return; // a pending fork has another helper on offer already
                }
            }
        } finally {
            giveStackBack(own);
        }
    }

    private ForkStack takeStack() {
        ForkStack enclosing = CurrentForks.get();
        ForkStack own = ownSpareStack();
        own.enclosing = enclosing;
        CurrentForks.set(own);
        ForkStack.suspend(enclosing);
        return own;
    }

    private synchronized ForkStack ownSpareStack() {
        ForkStack[] all = stacks;
        int spare = 0;
        while (spare < all.length && all[spare].owner != null) {
            spare++;
        }
        if (spare == all.length) {
            all = Arrays.copyOf(all, spare + 1);
            all[spare] = new ForkStack(this);
            stacks = all;
        }
        all[spare].owner = Thread.currentThread();
        return all[spare];
    }

    private synchronized void giveStackBack(ForkStack own) {
        ForkStack.resume(own.enclosing);
        CurrentForks.set(own.enclosing);
        own.enclosing = null;
        own.owner = null;
    }

    /** Runs stolen forks or parks, until {@code scope} {@linkplain ForkFrame#hasBack has back} what it waits for. */
    void awaitThieves(ForkStack own, ForkFrame scope, @Nullable ForkFrame child) {
        Native.requireStack();
        while (!scope.hasBack(child)) {
            ForkFrame fork = findFork(own, scope, child);
            if (fork != null) {
                runStolen(own, fork);
            }
        }
    }

    private @Nullable ForkFrame findFork(ForkStack own, @Nullable ForkFrame scope, @Nullable ForkFrame child) {
        ForkFrame fork = steal(own);
        if (fork != null) {
            return fork;
        }
        beginSearch();
        return search(own, scope, child);
    }

    /** Ends the caller's search: with a fork, or when a joiner's wait is over, or when a helper has spun in vain. */
    private @Nullable ForkFrame search(ForkStack own, @Nullable ForkFrame scope, @Nullable ForkFrame child) {
        ForkFrame fork = null;
        boolean isInVain = false;
        long start = System.nanoTime();
        while (!isInVain && !(scope != null ? scope.hasBack(child) : isClosed()) && (fork = steal(own)) == null) {
            if (System.nanoTime() - start < SPIN_NANOS) {
                for (int pause = 0; pause < PAUSES_PER_LOOK; pause++) {
                    Thread.onSpinWait();
                }
            } else if (scope != null) {
                sleep(own, scope, child);
                start = System.nanoTime();
            } else {
                isInVain = true;
            }
        }
        synchronized (this) {
            searchers--;
            updateFlags();
        }
        if (wantsSignal && (!isInVain || hasForks())) {
            signal();
        }
        return fork;
    }

    // Starts behind the caller's own, so that thieves spread out.
    private @Nullable ForkFrame steal(ForkStack own) {
        ForkStack[] all = stacks;
        int first = 0;
        while (all[first] != own) {
            first++;
        }
        for (int step = 1; step < all.length; step++) {
            ForkFrame fork = all[(first + step) % all.length].steal();
            if (fork != null) {
                return fork;
            }
        }
        return null;
    }

    private boolean hasForks() {
        for (ForkStack stack : stacks) {
            if (stack.hasForks()) {
                return true;
            }
        }
        return false;
    }

    @SuppressWarnings({"NullAway", "NonAtomicVolatileUpdate"}) // A fork has a parent that has started.
    private void runStolen(ForkStack own, ForkFrame fork) {
        runTraced(own, fork);
        ForkFrame scope = fork.parent;
        synchronized (this) {
            fork.wasHandedBack = true;
            scope.childrenHandedBack++;
            rouse(scope.stack);
        }
    }

    /** Never throws. */
    private void runTraced(ForkStack own, ForkFrame fork) {
        try {
            Span span = failure == null ? Span.ofFork(Objects.requireNonNull(fork.value)) : null;
            fork.stack = own;
            own.run(fork);
            Span.end(span, null);
            callCore(COUNT, own.takeForksRun(), 0);
        } catch (Throwable exhausted) {
            fail(exhausted);
        }
    }

    /** Takes a searcher, and leaves it searching. An interrupt is kept. */
    private void sleep(ForkStack own, ForkFrame scope, @Nullable ForkFrame child) {
        synchronized (this) {
            own.isParked = true;
            parked++;
            searchers--;
            updateFlags();
            if (scope.hasBack(child) || hasForks()) {
                wake(own);
            }
        }
        boolean interrupted = false;
        while (own.isParked) {
            interrupted |= park();
        }
        NativeWait.keepInterrupt(interrupted);
    }

    private void rouse(ForkStack stack) {
        if (stack.isParked) {
            wake(stack);
            LockSupport.unpark(stack.owner);
        }
    }

    // The waker counts it as searching, so a burst of forks wakes one thread, which wakes the next.
    private void wake(ForkStack stack) {
        stack.isParked = false;
        parked--;
        beginSearch();
    }

    private synchronized void beginSearch() {
        searchers++;
        updateFlags();
    }

    private void updateFlags() {
        isSaturated = searchers == 0 && parked == 0 && isOnOffer;
        wantsSignal = searchers == 0 && !isSaturated;
    }

    /** Follows a push. */
    void signalFork() {
        VarHandle.fullFence();
        if (wantsSignal) {
            Native.requireStack();
            signal();
        }
    }

    /** Never throws. */
    private void signal() {
        int number;
        synchronized (this) {
            if (!wantsSignal || failure != null || isClosed()) {
                return;
            }
            for (ForkStack stack : stacks) {
                if (stack.isParked) {
                    rouse(stack);
                    return;
                }
            }
            isOnOffer = true;
            number = ++offersMade;
            updateFlags();
        }
        try {
            offerHelper(number);
        } catch (Throwable exhausted) {
            fail(exhausted);
        }
    }

    // Outside the monitor, as the group's provider is told.
    private void offerHelper(int number) {
        long offer = callCore(OFFER, Upcalls.STUB.address(), helpersKey());
        synchronized (this) {
            if (number == offersMade) {
                latestOffer = offer;
            }
        }
        if (isClosed()) {
            withdrawOffer();
        }
    }

    private void withdrawOffer() {
        long offer;
        synchronized (this) {
            offer = isOnOffer ? latestOffer : NativeGroup.NO_CONTRACT;
        }
        if (offer >= 0) {
            callCore(WITHDRAW, offer, 0);
        }
    }

    private long callCore(MemorySegment function, long a, long b) {
        long result = NativeLibrary.call(function, group.pointer().address(), a, b, 0);
        Reference.reachabilityFence(this);
        return result;
    }
}
