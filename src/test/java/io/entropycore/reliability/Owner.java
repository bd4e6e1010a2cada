package io.entropycore.reliability;

import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** What has been done to a group, pool, graph or timer service, or in one loop or invoke. */
final class Owner {
    final Object subject;
    final Queue<Job> jobs = new ConcurrentLinkedQueue<>();

    /** By runner and poster: when the latest task that the one has started of the other was offered. */
    final Map<List<Object>, Long> latestStarted = new ConcurrentHashMap<>();

    /** Whether the test saw it made. Otherwise the library may stop or close it unseen. */
    volatile boolean isKnown;

    /** The group in which its work runs and the pool that it is or belongs to; null if none or unknown. */
    volatile Owner group;

    volatile Owner pool;

    /** A call that closes it, or shuts it down, has begun. */
    volatile boolean isClosing;

    /** A pool was seen terminated, or a loop or invoke has returned. */
    volatile boolean hasEnded;

    /** A timer service may join another work service once its pool has ended. */
    volatile boolean mayHaveMoved;

    // A group's. Each selection may take one task away for good.
    final AtomicInteger selections = new AtomicInteger();
    final AtomicInteger stopsBegun = new AtomicInteger();
    final AtomicInteger stopsEnded = new AtomicInteger();
    volatile int stopsUndone;

    // A pool's. An interrupted close() calls shutdownNow, and drops the list.
    final Set<Object> handedBack = ConcurrentHashMap.newKeySet();
    final AtomicInteger unseenLists = new AtomicInteger();

    // A graph's.
    final AtomicInteger resetsBegun = new AtomicInteger();
    final AtomicInteger resetsEnded = new AtomicInteger();
    final AtomicInteger clearsBegun = new AtomicInteger();
    final AtomicInteger clearsEnded = new AtomicInteger();
    volatile boolean hasSubGraph;
    volatile boolean isSubGraph;

    Owner(Object subject) {
        this.subject = subject;
    }

    boolean mayBeClosed() {
        return !isKnown || isClosing || (pool != null && pool.isClosing);
    }
}
