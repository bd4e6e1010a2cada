package io.entropycore.internal.timer;

import io.entropycore.internal.ErrorReporter;
import io.entropycore.internal.Native;
import io.entropycore.internal.NativePointer;
import io.entropycore.internal.Receiver;
import io.entropycore.internal.Upcalls;
import io.entropycore.internal.bindings.host_timer_h;
import io.entropycore.internal.bindings.timer_h;
import io.entropycore.internal.concurrency.NativeCall;
import io.entropycore.internal.concurrency.NativeGroup;
import io.entropycore.internal.monitor.Span;
import io.entropycore.internal.monitor.Watchers;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Owns the native timers of one group. The group keeps this reachable, so dropping a reference cancels nothing. */
public final class NativeTimers implements Receiver {
    /** A timer that runs once. */
    public static final int ONCE = host_timer_h.ENTROPY_REPEAT_NEVER();

    /** A timer that runs at the multiples of its period, except those that it missed. */
    public static final int SKIP_MISSED = host_timer_h.ENTROPY_REPEAT_SKIP_MISSED();

    /** A timer that runs once for every multiple of its period. */
    public static final int CATCH_UP = host_timer_h.ENTROPY_REPEAT_CATCH_UP();

    /** A timer that runs one period after its last run ended. */
    public static final int AFTER_DELAY = host_timer_h.ENTROPY_REPEAT_AFTER_DELAY();

    /** The start of a delay that counts from the call. */
    public static final long FROM_NOW = host_timer_h.ENTROPY_TIMER_FROM_NOW();

    private static volatile @Nullable BiFunction<Object, NativeGroup, NativeTimers> attacher;

    private final TimerTable table = new TimerTable();
    private final NativeGroup group;
    private final ErrorReporter errors;
    private final @Nullable LongSupplier clock;
    private final NativePointer owned;
    private final MemorySegment pointer;
    private final long address;

    /** Creates timers that run in {@code group}. With a clock, they become due only in {@link #wakeDue()}. */
    public NativeTimers(NativeGroup group, ErrorReporter errors, @Nullable LongSupplier clock) {
        this.group = group;
        this.errors = errors;
        this.clock = clock;
        long key = Upcalls.register(this);
        long created = group.call(
                owner -> host_timer_h.entropy_timers_create_hosted(owner, Upcalls.STUB, key, clock != null ? 1 : 0));
        owned = new NativePointer(this, created, timer_h::entropy_timers_destroy);
        pointer = owned.segment();
        address = owned.address();
        group.keepReachable(this);
    }

    /** Lets {@link #attach} see inside the public class, whose initialiser calls this. */
    public static void attachWith(BiFunction<Object, NativeGroup, NativeTimers> function) {
        attacher = function;
    }

    /** Has a new {@code TimerService} run its timers in a group that it does not own, and returns them. */
    public static NativeTimers attach(Object service, NativeGroup group) {
        return Objects.requireNonNull(attacher).apply(service, group);
    }

    /** Returns the group in which the timers run. */
    public NativeGroup group() {
        return group;
    }

    /** Cancels the repeating timers, and refuses new ones. */
    public void endRepeats() {
        host_timer_h.entropy_timers_refuse_repeats(pointer);
        // A slot must not be freed while its entry is on its way, or that could land on the next timer's.
        for (long slot = host_timer_h.entropy_timers_slot_count(pointer) - 1; slot >= 0; slot--) {
            var _ = awaitEntryAt(slot);
        }
        host_timer_h.entropy_timers_end_repeats(pointer);
        Reference.reachabilityFence(this);
    }

    /** If no timer is left, keeps a worker from sleeping until the time of one that was cancelled. */
    public void dropDeadlineIfEmpty() {
        if (activeCount() == 0) {
            var _ = host_timer_h.entropy_timers_review(pointer); // without the stack for it, the worker only stays
        }
        Reference.reachabilityFence(this);
    }

    /** Refuses new timers, with {@link IllegalStateException}. */
    public void seal() {
        host_timer_h.entropy_timers_seal(pointer);
        Reference.reachabilityFence(this);
    }

    /** Returns the time by which timers without a clock of their own go. */
    public static long now() {
        return TimerCalls.now();
    }

    /** Starts the timer of a new entry. Times are in nanoseconds, and {@code start} is {@link #now} or FROM_NOW. */
    public void set(TimerEntry entry, long start, long delay, long period, int repeat, int lane) {
        long result = TimerCalls.set(address, start, delay, period, repeat, lane);
        entry.id = result >> 1;
        try {
            table.put(entry);
        } catch (OutOfMemoryError noChunk) {
            TimerCalls.withdraw(address, entry.id);
            throw noChunk;
        }
        if ((result & 1) != 0) {
            host_timer_h.entropy_timers_announce(pointer);
        }
        Reference.reachabilityFence(this);
    }

    /** Does what {@link #set} does for a C function, which the core keeps and runs without Java. */
    public void setNative(TimerEntry entry, NativeCall task, long delay, long period, int repeat, int lane) {
        entry.task = null;
        entry.id = owned.call(timers -> host_timer_h.entropy_timers_set_task(
                timers, delay, period, repeat, lane, task.function(), task.argument(), task.pin()));
        Reference.reachabilityFence(task);
    }

    boolean cancel(TimerEntry entry) {
        return withdraw(entry) != host_timer_h.ENTROPY_TIMER_WAS_OVER();
    }

    /** Cancels a timer, and returns whether it was waiting for a run rather than in one or ended. */
    public boolean cancelIfPending(TimerEntry entry) {
        return withdraw(entry) == host_timer_h.ENTROPY_TIMER_WAS_PENDING();
    }

    private long withdraw(TimerEntry entry) {
        long found = TimerCalls.withdraw(address, entry.id);
        if (found == host_timer_h.ENTROPY_TIMER_WAS_PENDING()) {
            table.remove(entry);
        }
        Reference.reachabilityFence(this);
        return found;
    }

    boolean isActive(long id) {
        int active = timer_h.entropy_timers_is_active(pointer, id);
        Reference.reachabilityFence(this);
        return active > 0;
    }

    /** Returns the number of timers that are neither cancelled nor finished. */
    public int activeCount() {
        long count = timer_h.entropy_timers_active_count(pointer);
        Reference.reachabilityFence(this);
        return (int) count;
    }

    /** Returns the entries of the active timers, also of those whose {@link #set} has yet to return. */
    public List<TimerEntry> entries() {
        List<TimerEntry> entries = new ArrayList<>();
        for (long slot = 0, slots = host_timer_h.entropy_timers_slot_count(pointer); slot < slots; slot++) {
            TimerEntry entry = awaitEntryAt(slot);
            if (entry != null) {
                entries.add(entry);
            }
        }
        Reference.reachabilityFence(this);
        return entries;
    }

    /** Schedules the timers that are due, and returns how many. */
    public int wakeDue() {
        return Math.toIntExact(owned.call(host_timer_h::entropy_timers_wake_due));
    }

    /** Puts the timers whose time has come ahead of whatever the caller posts next. */
    public void scheduleDueFirst() {
        if (TimerCalls.mayHaveDue(address)) {
            Native.check(host_timer_h.entropy_timers_wake_due(pointer));
        }
        Reference.reachabilityFence(this);
    }

    /** Cancels every timer, lets go of their tasks and refuses new ones. */
    public void close() {
        Native.check(host_timer_h.entropy_timers_close(pointer));
        Reference.reachabilityFence(this);
        table.clear();
    }

    @Override
    @SuppressWarnings("restricted")
    public long receive(int kind, long a, long b) {
        if (kind == host_timer_h.ENTROPY_TIMER_RUN()) {
            if (b == 0) {
                runDue(a);
            }
        } else if (clock != null) {
            MemorySegment.ofAddress(a).reinterpret(Long.BYTES).set(ValueLayout.JAVA_LONG, 0, clock.getAsLong());
        }
        Reference.reachabilityFence(this);
        return 0;
    }

    @Override
    public void report(Throwable thrown) {
        errors.report(thrown);
    }

    private void runDue(long id) {
        if (TimerCalls.begin(address, id) == 0) {
            return;
        }
        TimerEntry entry = awaitEntry(id);
        Runnable task = entry != null ? entry.task : null;
        try {
            if (task != null) {
                run(task);
            }
        } finally {
            if (TimerCalls.finish(address, id) == 0 && entry != null) {
                table.remove(entry);
            }
        }
    }

    private void run(Runnable task) {
        Watchers.lookForJfr();
        Span span = Span.ofTimer(task);
        try {
            task.run();
            Span.end(span, null);
        } catch (Throwable thrown) {
            Span.end(span, thrown);
            group.countFailure();
            errors.report(thrown);
        }
    }

    private @Nullable TimerEntry awaitEntryAt(long slot) {
        long id = host_timer_h.entropy_timers_hosted_at(pointer, slot);
        return id >= 0 ? awaitEntry(id) : null;
    }

    // Setting is one native call, so a timer can come due in the few instructions before its entry is stored.
    @SuppressWarnings("ThreadPriorityCheck")
    private @Nullable TimerEntry awaitEntry(long id) {
        TimerEntry entry = table.find(id);
        for (boolean active = true; entry == null && active; entry = table.find(id)) {
            try {
                Thread.yield();
            } catch (StackOverflowError tooDeepToYield) {
                Thread.onSpinWait(); // a shutdown may hold tasks that it has taken
            }
            active = isActive(id);
        }
        return entry;
    }
}
