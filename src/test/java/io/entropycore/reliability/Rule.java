package io.entropycore.reliability;

/** What the misuse test checks of results. A run fails unless it has put each to the test. */
enum Rule {
    ONCE("a task, contract, fork or one-shot timer starts at most once"),
    NODE_ONCE("a node starts at most once in a run"),
    NO_OVERLAP("the runs of a node, a repeating timer or a watch never overlap"),
    UNWANTED("what was refused, withdrawn or never scheduled does not run"),
    GROUP_RUNS_ALL("an open group runs all that it accepted"),
    POOL_RUNS_ALL("a pool runs what it accepted, or else shutdownNow returns it"),
    TIMER_RUNS("a one-shot timer runs unless invalidate says that it prevented that"),
    GRAPH_RUNS_ALL("a graph that reports success has run every node"),
    LOOP_RUNS_ALL("a loop's chunks cover its range once"),
    POOL_ORDER("a pool starts tasks in order"),
    GROUP_ORDER("a group keeps each poster's order, and that of its main-thread lane"),
    PARENTS_FIRST("a node starts after its parents have ended"),
    GROUP_AWAIT("a group's await is never early"),
    GRAPH_AWAIT("a graph's await is never early"),
    TERMINATION("nothing runs in a pool that has terminated"),
    RESULT("a future or a node has no result before its task has ended"),
    JOIN("a join, loop or invoke returns after its work has ended"),
    NO_STRANGER("a call runs only what docs/waiting.md allows it");

    final String text;

    Rule(String text) {
        this.text = text;
    }
}
