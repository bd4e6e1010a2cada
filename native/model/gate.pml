/*
 * Sleeping and waking: WorkerGate, and the loop of Worker around it.
 *
 * Each statement is one seq_cst access or one successful compare-and-swap loop in the code, and each inline bears the
 * name of the function it follows. The group is a count of ready contracts; contract.pml and tree.pml cover the rest.
 * A spin is left out, as it only reads. Any task may run for ever. Time passes at any moment.
 *
 * Checked, once nothing can move:
 * - No contract is ready while a worker sleeps, so no wake-up is lost and no long task strands another.
 * - No deadline is unserved while a worker sleeps.
 * - After a stop, every worker that is not in a task has ended, and the gate is as clean as a new one.
 *
 * case: -DWORKERS=2 -DPOSTERS=2
 * case: -DWORKERS=3 -DPOSTERS=1 -DPOSTS=2
 * case: -DWORKERS=2 -DPOSTERS=1 -DSTOPPER
 * case: -DWORKERS=2 -DPOSTERS=1 -DDEADLINES=1
 * case: -DWORKERS=2 -DDEADLINES=2
 * case: -DWORKERS=2 -DDEADLINES=1 -DSTOPPER
 * broken: -DWORKERS=2 -DPOSTERS=2 -DNO_LOOK_BEFORE_SLEEP
 * broken: -DWORKERS=2 -DPOSTERS=2 -DWAKE_BEFORE_PUBLISH
 * broken: -DWORKERS=2 -DPOSTERS=2 -DNO_HAND_OVER
 * broken: -DWORKERS=2 -DPOSTERS=1 -DSTOPPER -DCANCEL_LEAVES_TOKEN
 * broken: -DWORKERS=2 -DPOSTERS=1 -DSTOPPER -DSTOP_KEEPS_REVISION
 * broken: -DWORKERS=2 -DPOSTERS=1 -DDEADLINES=1 -DNO_DEADLINE_HAND_OVER
 * broken: -DWORKERS=2 -DDEADLINES=2 -DWATCH_NOT_GIVEN_UP
 * broken: -DWORKERS=2 -DDEADLINES=2 -DLATER_DEADLINE_NOT_PASSED_ON
 */

#ifndef POSTS
#define POSTS 1
#endif

#define NEVER 9

byte searching, sleeping; /* the gate's one word */
byte tokens;              /* its semaphore */
byte earliest = NEVER, watched = NEVER;
bool open = true;
byte revision;

byte ready;
byte groupDeadline = NEVER;
bool timer[3]; /* by deadline, which is 1 or 2 */
byte time;

byte inLongTask, ended;

inline wakeOneIfNeeded() {
    if
    :: atomic { searching == 0 && sleeping > 0 -> sleeping--; searching++ }; tokens++
    :: !(searching == 0 && sleeping > 0)
    fi
}

inline cancelSleep() {
    if
    :: atomic { sleeping > 0 -> sleeping--; searching++ }
    :: sleeping == 0 ->
#ifdef CANCEL_LEAVES_TOKEN
        skip
#else
end_token:
        atomic { tokens > 0 -> tokens-- }
#endif
    fi
}

inline gateWakeAt() {
    if
    :: atomic { deadline < earliest -> earliest = deadline };
        if :: deadline < watched -> wakeOneIfNeeded() :: else fi
    :: deadline >= earliest
    fi;
    deadline = 0
}

inline groupWakeAt() {
    if
    :: atomic { deadline < groupDeadline -> groupDeadline = deadline }; gateWakeAt()
    :: deadline >= groupDeadline
    fi
}

/* The deferral hook is TimerCore::wakeDue: it posts what is due, and names its next deadline. */
inline serveDeadlines() {
    if
    :: atomic { earliest <= time -> earliest = NEVER };
        if
        :: atomic { groupDeadline <= time -> groupDeadline = NEVER };
            atomic {
                deadline = 0;
                if :: timer[1] && time >= 1 -> timer[1] = false; deadline++ :: else fi;
                if :: timer[2] && time >= 2 -> timer[2] = false; deadline++ :: else fi
            };
            do
            :: deadline > 0 -> atomic { deadline--; ready++ }; wakeOneIfNeeded()
            :: else -> break
            od;
            deadline = (timer[1] -> 1 : (timer[2] -> 2 : NEVER));
#ifndef LATER_DEADLINE_NOT_PASSED_ON
            groupWakeAt()
#endif
        :: groupDeadline > time
        fi;
        deadline = groupDeadline;
        gateWakeAt()
    :: earliest > time
    fi
}

inline stopSearching() {
    if
    :: atomic { isSearching && searching == 1 && sleeping > 0 -> isSearching = false; searching-- };
        if
#ifndef NO_HAND_OVER
        :: revision != seenRevision || ready > 0 -> wakeOneIfNeeded()
#endif
        :: else ->
#ifndef NO_DEADLINE_HAND_OVER
            deadline = earliest;
            if
            :: atomic { deadline < watched -> deadline = 0 }; wakeOneIfNeeded()
            :: atomic { deadline >= watched -> deadline = 0 }
            fi
#else
            skip
#endif
        fi
    :: atomic { isSearching && !(searching == 1 && sleeping > 0) -> isSearching = false; searching-- }
    :: !isSearching
    fi
}

active [WORKERS] proctype worker() {
    bool isSearching, watching, woken;
    byte seenRevision, deadline;
    do
    :: seenRevision = revision;
        if :: !open -> break :: else fi;
        serveDeadlines();
        if
        :: atomic { ready > 0 -> ready-- };
            stopSearching();
            do
            :: inLongTask++; end_task: false
            :: atomic { ready > 0 -> ready-- } /* finishAndClaim() */
            :: break
            od
        :: ready == 0 ->
            atomic { if :: !isSearching -> isSearching = true; searching++ :: else fi };
            atomic { searching--; sleeping++ };
            if
#ifndef NO_LOOK_BEFORE_SLEEP
            :: revision != seenRevision || ready > 0
#endif
            :: else ->
                deadline = earliest;
                atomic { watching = (deadline < watched); if :: watching -> watched = deadline :: else fi };
end_sleep:      if
                :: atomic { tokens > 0 -> tokens--; woken = true }
                :: tokens == 0 && watching && deadline <= time
                fi;
                atomic {
#ifndef WATCH_NOT_GIVEN_UP
                    if :: watching && watched == deadline -> watched = NEVER :: else fi;
#endif
                    watching = false;
                    deadline = 0
                }
            fi;
            if :: woken -> woken = false :: else -> cancelSleep() fi
        fi
    od;
    atomic { searching = searching - isSearching; ended++ }
}

#ifdef POSTERS
active [POSTERS] proctype poster() {
    byte left = POSTS;
    do
#ifdef WAKE_BEFORE_PUBLISH
    :: left > 0 -> wakeOneIfNeeded(); atomic { left--; ready++ }
#else
    :: atomic { left > 0 -> left--; ready++ }; wakeOneIfNeeded()
#endif
    :: left == 0 -> break
    od
}
#endif

#ifdef DEADLINES
/* The later one first, so that the second can displace a deadline that is being watched. */
active proctype timerSetter() {
    byte deadline, next = DEADLINES;
    do
    :: atomic { next > 0 -> timer[next] = true; deadline = next; next-- }; groupWakeAt()
    :: next == 0 -> break
    od
}

active proctype clock() {
    do
    :: atomic { time < DEADLINES -> time++ }
    :: time == DEADLINES -> break
    od
}
#endif

#ifdef STOPPER
active proctype stopper() {
    byte sleepers;
    open = false;
#ifndef STOP_KEEPS_REVISION
    revision++;
#endif
    atomic { sleepers = sleeping; searching = searching + sleeping; sleeping = 0 };
    tokens = tokens + sleepers
}
#endif

active proctype atRest() {
    timeout;
    assert(searching == 0 && tokens == 0 && sleeping == WORKERS - inLongTask - ended);
    if
    :: open -> assert(sleeping == 0 || (ready == 0 && !timer[1] && !timer[2]))
    :: else -> assert(sleeping == 0 && watched == NEVER)
    fi
}
