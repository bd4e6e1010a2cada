package io.entropycore.internal.concurrency;

import io.entropycore.internal.bindings.host_group_h;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** Hands out the pages of a group's {@linkplain Outbox outboxes}. A ticket is a page's number and a place on it. */
final class OutboxPages {
    static final int BITS = 8;
    static final int SIZE = 1 << BITS;

    // Written under this object's monitor. Readers come with a ticket that has passed through the core's atomics.
    final @Nullable Object[] @Nullable [] byNumber;
    private int count = 1; // no ticket is 0

    OutboxPages(int capacity) {
        int most = host_group_h.ENTROPY_TICKET_LIMIT() / SIZE;
        byNumber = new Object[Math.min(most, 2 * capacity / SIZE + 2 * Outbox.MOST_THREADS)][];
    }

    /** Returns a new page, which follows {@code after} in its ring, or null if the pages have run out. */
    synchronized @Nullable Page add(@Nullable Page after) {
        if (count == byNumber.length) {
            return null;
        }
        Page page = new Page(count << BITS);
        byNumber[count++] = page.places;
        if (after != null) {
            page.next = after.next;
            after.next = page;
        }
        return page;
    }

    /** One of an outbox's ring of pages. */
    static final class Page {
        // Not Runnable[], whose stores would each pay for an interface check.
        final @Nullable Object[] places = new Object[SIZE];
        final int firstTicket;
        Page next = this;

        private Page(int firstTicket) {
            this.firstTicket = firstTicket;
        }

        /** Looks past a few pages, or one task that waits long would have every later page added anew. */
        @Nullable
        Page nearbyEmptyPage() {
            Page page = next;
            for (int tries = 0; tries < 4; tries++, page = page.next) {
                if (page.isEmpty()) {
                    return page;
                }
            }
            return null;
        }

        private boolean isEmpty() {
            for (Object task : places) {
                if (task != null) {
                    return false;
                }
            }
            // With the fence in TaskTable.take, this keeps the last tasks' readers from seeing the next ones.
            VarHandle.acquireFence();
            return true;
        }
    }
}
