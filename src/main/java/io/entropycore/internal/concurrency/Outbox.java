package io.entropycore.internal.concurrency;

import io.entropycore.internal.bindings.host_group_h;
import io.entropycore.internal.concurrency.OutboxPages.Page;
import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/**
 * Places for the tasks that one thread posts to one group. The thread can store a task here before it has a slot, which
 * makes a post one downcall and one atomic write instead of two of each.
 *
 * <p>The thread fills its pages in turn, and adds one when the next few still hold tasks. Only that thread uses the
 * outbox, and a thread that replaces it has seen it end.
 */
final class Outbox {
    static final int MOST_THREADS = 64;
    static final long REFUSED = host_group_h.ENTROPY_POST_REFUSED();

    private static final @Nullable Object[] NO_PLACES = {};

    // The JVM keeps longs together and in order, so these leave the one field that every post writes alone in its line.
    @SuppressWarnings("unused")
    private long pad0, pad1, pad2, pad3, pad4, pad5;

    private long used = OutboxPages.SIZE;

    private final long threadId;
    private final long core;
    private final long stripe;
    private final long stackFloor;
    private final WeakReference<Thread> owner;
    private final OutboxPages pages;
    private @Nullable Page page;
    private @Nullable Object[] places = NO_PLACES;
    private int firstTicket;
    private int postsToSkip;

    private Outbox(Thread owner, MemorySegment group, OutboxPages pages, @Nullable Page inherited) {
        this.threadId = owner.threadId();
        this.owner = new WeakReference<>(owner);
        this.pages = pages;
        page = inherited;
        core = host_group_h.entropy_group_poster(group, host_group_h.ENTROPY_POSTER_CORE());
        stripe = host_group_h.entropy_group_poster(group, host_group_h.ENTROPY_POSTER_STRIPE());
        stackFloor = host_group_h.entropy_group_poster(group, host_group_h.ENTROPY_POSTER_STACK_FLOOR());
    }

    /** Returns the caller's outbox among a group's, if it has one. */
    static @Nullable Outbox mine(@Nullable Outbox[] byThread) {
        long thread = Thread.currentThread().threadId();
        Outbox outbox = byThread[(int) thread & (MOST_THREADS - 1)];
        return outbox != null && outbox.threadId == thread ? outbox : null;
    }

    /** Gives the caller an outbox, unless it is virtual or a living thread has its position in the table. */
    static void open(@Nullable Outbox[] byThread, MemorySegment group, OutboxPages pages) {
        Thread thread = Thread.currentThread();
        int position = (int) thread.threadId() & (MOST_THREADS - 1);
        Outbox old = byThread[position];
        Thread holder = old != null ? old.owner.get() : null;
        if (thread.isVirtual() || (holder != null && holder.isAlive())) {
            return;
        }
        Outbox opened = new Outbox(thread, group, pages, old != null ? old.page : null);
        synchronized (pages) {
            if (byThread[position] == old) {
                byThread[position] = opened;
            }
        }
    }

    /** Offers the task to the group. Returns duties, with {@link #REFUSED} if it must go another way. */
    long post(Runnable task) {
        if (used == OutboxPages.SIZE && !turnPage()) {
            return REFUSED;
        }
        int place = (int) used;
        places[place] = task;
        long result = REFUSED;
        try {
            result = GroupCalls.postByTicket(core, stripe, stackFloor, firstTicket + place);
        } finally {
            if ((result & REFUSED) == 0) {
                used = place + 1L;
            } else {
                places[place] = null;
            }
        }
        return result;
    }

    private boolean turnPage() {
        if (stripe == 0 || postsToSkip-- > 0) {
            return false;
        }
        postsToSkip = 0;
        Page current = page;
        Page empty = current != null ? current.nearbyEmptyPage() : null;
        Page next = empty != null ? empty : pages.add(current);
        if (next == null) {
            page = current != null ? current.next : null;
            postsToSkip = OutboxPages.SIZE;
            return false;
        }
        page = next;
        places = next.places;
        firstTicket = next.firstTicket;
        used = 0;
        return true;
    }
}
