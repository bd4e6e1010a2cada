/*
 * The life of a contract: ContractSlots' state machine and GroupCore's steps around it.
 *
 * One slot is reused by two contracts, so every handle can go stale. Each statement is one seq_cst access in the code,
 * and each inline bears the name of the function it follows. The ledger is summed over its stripes, and the signal
 * trees are left to tree.pml. claimAndVacateNext is a claim and a vacate with nothing between, so it is one of the
 * interleavings searched; the hand-over of its task through Java's table is not modelled.
 *
 * Checked:
 * - Each accepted contract is run or dropped exactly once, and only through its own handle.
 * - Only the holder of a slot touches its body.
 * - A contract whose unschedule() succeeded does not run.
 * - An await does not return before the work that was scheduled when it began, and is never left asleep.
 * - Once close() has returned, nothing is running and nothing starts.
 *
 * case: -DOWNER -DPOSTER -DWORKER
 * case: -DOWNER -DSELECTOR -DWORKER
 * case: -DOWNER -DCLOSER -DWORKER
 * case: -DPOSTER -DCLOSER -DSELECTOR
 * case: -DPOSTER -DCLOSER -DWORKER
 * case: -DPOSTER -DWAITER -DWORKER
 * case: -DOWNER -DWAITER -DWORKER
 * case: -DTICKETS -DRIVAL -DWAITER -DWORKER
 * case: -DTICKETS -DCLOSER -DWORKER
 * broken: -DTICKETS -DRIVAL -DWAITER -DWORKER -DTALLY_AFTER_POST
 * broken: -DTICKETS -DRIVAL -DWAITER -DWORKER -DNO_SETTLE_AFTER_RETRACT
 * broken: -DOWNER -DPOSTER -DWORKER -DNO_GENERATIONS
 * broken: -DOWNER -DSELECTOR -DWORKER -DCLAIM_WITHOUT_CAS
 * broken: -DPOSTER -DCLOSER -DWORKER -DNO_SWEEP_AFTER_PUBLISH
 * broken: -DPOSTER -DCLOSER -DWORKER -DNO_HOLD
 * broken: -DPOSTER -DCLOSER -DWORKER -DNO_SECOND_CHECK
 * broken: -DPOSTER -DWAITER -DWORKER -DBEGINNINGS_READ_FIRST
 * broken: -DOWNER -DWAITER -DWORKER -DNO_SETTLE_AFTER_UNSCHEDULE
 */

mtype = { Free, Held, Allocated, Scheduled, Selected };

#define CONTRACTS 2
#define NONE 255

/* The slot's word, and its body: the number of a contract. */
mtype state = Free;
byte generation;
byte body = NONE;

bool closed; /* and with it, stopped */
byte posted, withdrawn, claimed, finished, holdsBegun, holdsEnded;

/* The idle WaitPoint. */
bool armed;
byte signals;

/* What only the checks know. */
bool accepted[CONTRACTS], awaited[CONTRACTS], takenBack[CONTRACTS];
byte ends[CONTRACTS];
byte running;
bool closeReturned;

/* `id` is the generation that a handle names, and `mine` the contract it was made for. */
#define LOCALS byte id, mine = NONE, task, count; mtype seen; bool ok, idle

inline stateOf() {
    seen = (generation == id && state != Held -> state : Free)
}

inline move(from, to) {
    atomic {
        ok = (state == from && generation == id);
        if
        :: ok -> state = to; assert(mine == NONE || body == mine)
        :: else
        fi
    }
}

inline takeBody() {
    atomic { assert(state == Held && body != NONE); task = body; body = NONE }
}

inline vacate() {
    atomic {
        assert(state == Held);
        state = Free;
#ifndef NO_GENERATIONS
        generation = id + 1
#endif
    }
}

inline isIdle() {
    if
    :: closed ->
        count = finished + holdsEnded;
        atomic { idle = (claimed + holdsBegun == count); count = 0 }
    :: else ->
#ifdef BEGINNINGS_READ_FIRST
        count = posted + holdsBegun;
        atomic { idle = (finished + withdrawn + holdsEnded == count); count = 0 }
#else
        count = finished + withdrawn + holdsEnded;
        atomic { idle = (posted + holdsBegun == count); count = 0 }
#endif
    fi
}

inline signal() {
    atomic { if :: armed -> armed = false; signals++ :: else fi }
}

inline settle() {
    if
    :: armed -> isIdle(); if :: idle -> signal(); idle = false :: else fi
    :: else
    fi
}

inline waitUntilIdle() {
    do
    :: atomic { armed = true; signalsSeen = signals };
        isIdle();
        if :: idle -> break :: else -> signals != signalsSeen fi
    od
}

inline discard() {
    takeBody();
    vacate();
    atomic {
        if :: seen == Selected -> finished++ :: seen == Scheduled -> withdrawn++ :: else fi;
        ends[task]++;
        assert(ends[task] == 1);
        task = 0
    };
    settle()
}

inline dropWaiting() {
    atomic { mine = NONE; id = generation };
    do
    :: stateOf();
        if
        :: seen == Free -> break
        :: else -> move(seen, Held); if :: ok -> discard() :: else fi
        fi
    od;
    signal()
}

inline sweepIfClosed() {
#ifdef NO_SWEEP_AFTER_PUBLISH
    skip
#else
    if :: closed -> dropWaiting() :: else fi
#endif
}

/* reserve() and publish(). `mine` stays NONE if the group is closed or full. */
inline create(contract, to) {
    if
    :: closed
    :: else ->
        atomic { if :: state == Free -> state = Held; id = generation; mine = contract :: else fi };
        if
        :: mine != NONE ->
            atomic { assert(body == NONE); body = mine; accepted[mine] = true; posted = posted + (to == Scheduled) };
            state = to;
            sweepIfClosed()
        :: else
        fi
    fi
}

/* The host has stored the task already, so the one write that takes the slot also brings the body. */
inline postByTicket(contract) {
    atomic { ok = (state == Free); id = generation };
    if
    :: ok && !closed ->
#ifndef TALLY_AFTER_POST
        posted++;
#endif
        atomic {
            ok = (state == Free && generation == id);
            if :: ok -> state = Scheduled; body = contract; accepted[contract] = true :: else fi
        };
#ifdef TALLY_AFTER_POST
        if :: ok -> posted++; sweepIfClosed() :: else fi
#else
        if
        :: ok -> sweepIfClosed()
        :: else ->
            posted--;
#ifndef NO_SETTLE_AFTER_RETRACT
            settle()
#endif
        fi
#endif
    :: else -> ok = false
    fi;
    if :: !ok -> create(contract, Scheduled) :: else fi
}

inline schedule() {
    do
    :: stateOf();
        if :: seen != Allocated -> ok = false; break :: else fi;
        posted++;
        move(Allocated, Scheduled);
        if :: ok -> sweepIfClosed(); break :: else fi;
        withdrawn++;
        settle()
    od
}

inline unschedule() {
    do
    :: stateOf();
        if :: seen != Scheduled -> break :: else fi;
        move(Scheduled, Allocated);
        if
        :: ok ->
            atomic { takenBack[mine] = true; withdrawn++ };
#ifndef NO_SETTLE_AFTER_UNSCHEDULE
            settle();
#endif
            break
        :: else
        fi
    od
}

inline release() {
    do
    :: stateOf();
        if :: seen != Allocated && seen != Scheduled -> break :: else fi;
        move(seen, Held);
        if :: ok -> discard(); break :: else fi
    od
}

inline claimSlot(to) {
    atomic { ok = (state == Scheduled); id = generation };
#ifdef CLAIM_WITHOUT_CAS
    if :: ok -> state = to :: else fi;
#else
    if :: ok -> move(Scheduled, to) :: else fi;
#endif
    if :: ok -> claimed++ :: else fi
}

/* Entered after a first look has found the group open. */
inline claim(to) {
#ifndef NO_HOLD
    holdsBegun++;
#endif
#ifdef NO_SECOND_CHECK
    claimSlot(to);
#else
    if :: closed -> ok = false :: else -> claimSlot(to) fi;
#endif
#ifndef NO_HOLD
    holdsEnded++;
#endif
    if :: !ok || to == Selected -> settle() :: else fi
}

inline runHere() {
    takeBody();
    vacate();
    atomic { assert(!closeReturned && !takenBack[task]); running++ };
    atomic { running--; ends[task]++; assert(ends[task] == 1); task = 0 }
}

inline finish() {
    finished++;
    settle()
}

#ifdef OWNER
active proctype owner() {
    LOCALS;
    create(0, Allocated);
    if :: mine != NONE -> schedule() :: else fi;
    if
    :: mine != NONE -> unschedule()
    :: true
    fi;
    if
    :: mine != NONE -> release()
    :: true
    fi
}
#endif

#ifdef POSTER
active proctype poster() {
    LOCALS;
    create(1, Scheduled);
    awaited[1] = accepted[1];
#ifndef OWNER
    mine = NONE;
    create(0, Scheduled);
    awaited[0] = accepted[0]
#endif
}
#endif

#ifdef TICKETS
active proctype ticketPoster() {
    LOCALS;
    postByTicket(0);
    awaited[0] = accepted[0]
}
#endif

#ifdef RIVAL
/* Takes the slot from under the other poster, with or without leaving work whose end would wake a waiter. */
active proctype rival() {
    LOCALS;
    if
    :: postByTicket(1); awaited[1] = accepted[1]
    :: true -> create(1, Allocated)
    fi
}
#endif

#ifdef WORKER
active proctype worker() {
    LOCALS;
end:
    do
    :: state == Scheduled && !closed ->
        claim(Held);
        do
        :: !ok -> break
        :: else ->
            runHere();
            /* finishAndClaim() */
            if :: closed -> ok = false :: else -> claimSlot(Held) fi;
            if :: ok -> finished++ :: else -> finish() fi
        od
    od
}
#endif

#ifdef SELECTOR
active proctype selector() {
    LOCALS;
    if :: closed :: else -> claim(Selected) fi;
    if :: ok -> move(Selected, Held) :: else fi;
    if
    :: ok -> runHere(); finish()
    :: ok -> seen = Selected; discard()
    :: else
    fi
}
#endif

#ifdef CLOSER
active proctype closer() {
    LOCALS;
    byte signalsSeen;
    closed = true;
    dropWaiting();
    waitUntilIdle();
    atomic { assert(running == 0); closeReturned = true }
}
#endif

#ifdef WAITER
active proctype waiter() {
    LOCALS;
    byte signalsSeen;
    bool owed[CONTRACTS];
    atomic { owed[0] = awaited[0]; owed[1] = awaited[1] };
    waitUntilIdle();
    assert((!owed[0] || ends[0] == 1) && (!owed[1] || ends[1] == 1))
}
#endif

/* Once nothing else can move, the only contract that may be left is an Allocated one in an open group. */
#define ACCOUNTED_FOR(c) (ends[c] == accepted[c] || (body == c && state == Allocated && !closed))

active proctype atRest() {
    timeout;
    assert(ACCOUNTED_FOR(0) && ACCOUNTED_FOR(1));
    assert(posted == withdrawn + finished && claimed == finished && holdsBegun == holdsEnded)
}
