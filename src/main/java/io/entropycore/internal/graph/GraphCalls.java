package io.entropycore.internal.graph;

import static io.entropycore.internal.loader.NativeLibrary.call;
import static io.entropycore.internal.loader.NativeLibrary.callCritical;

import io.entropycore.internal.Native;
import io.entropycore.internal.bindings.host_graph_h;
import java.lang.foreign.MemorySegment;

/**
 * The downcalls that take a started run to its end, from entropy/host/graph.h, which documents them. Unlike the
 * generated ones they load no class on first use, so they work in a full heap. The caller keeps the graph reachable.
 */
final class GraphCalls {
    private static final MemorySegment TRY_ADD_NODE = host_graph_h.entropy_graph_try_add_node$address();
    private static final MemorySegment APPLY = host_graph_h.entropy_graph_apply$address();
    private static final MemorySegment BEGIN = host_graph_h.entropy_graph_begin$address();
    private static final MemorySegment DROP = host_graph_h.entropy_graph_drop$address();
    private static final MemorySegment TRY_COMPLETE = host_graph_h.entropy_graph_try_complete$address();
    private static final MemorySegment FINISH = host_graph_h.entropy_graph_finish$address();
    private static final MemorySegment CARRY_ON = host_graph_h.entropy_graph_carry_on$address();
    private static final MemorySegment EPOCH = host_graph_h.entropy_graph_epoch$address();
    private static final MemorySegment IS_IDLE = host_graph_h.entropy_graph_is_idle$address();
    private static final MemorySegment HELP = host_graph_h.entropy_graph_help$address();
    private static final MemorySegment RESULT = host_graph_h.entropy_graph_result$address();
    private static final MemorySegment FIGURE = host_graph_h.entropy_graph_figure$address();
    private static final MemorySegment PREPARE_TO_HELP = host_graph_h.entropy_graph_prepare_to_help$address();
    private static final MemorySegment STAGE_CANCEL = host_graph_h.entropy_graph_stage_cancel$address();
    private static final MemorySegment IS_CANCELLED = host_graph_h.entropy_graph_is_cancelled$address();
    private static final MemorySegment TICKET = host_graph_h.entropy_graph_ticket$address();
    private static final MemorySegment CLAIM = host_graph_h.entropy_graph_claim$address();
    private static final MemorySegment SETTLE = host_graph_h.entropy_graph_settle$address();
    private static final MemorySegment CLOSE = host_graph_h.entropy_graph_close$address();
    private static final MemorySegment CLOSE_IS_DONE = host_graph_h.entropy_graph_close_is_done$address();

    private GraphCalls() {}

    /** Has the class initialised now, rather than when a node ends. */
    static void initialise() {}

    static boolean tryAddNode(long graph, long firstParent, long secondParent) {
        return Native.check(callCritical(TRY_ADD_NODE, graph, firstParent, secondParent, 0)) != 0;
    }

    static int apply(long graph, long staged) {
        return (int) call(APPLY, graph, staged, 0, 0);
    }

    static long begin(long graph, long argument) {
        return call(BEGIN, graph, argument, 0, 0);
    }

    static void drop(long graph, long argument) {
        call(DROP, graph, argument, 0, 0);
    }

    static long tryComplete(long graph, int node, int turnsTaken) {
        return callCritical(TRY_COMPLETE, graph, node, turnsTaken, 0);
    }

    static int carryOn(long graph, long successors) {
        return (int) call(CARRY_ON, graph, successors, 0, 0);
    }

    static int finish(long graph, int node, int outcome, long delayNanos, int turnsTaken) {
        long turnsAndOutcome = (long) turnsTaken * host_graph_h.ENTROPY_GRAPH_OUTCOMES() + outcome;
        return (int) call(FINISH, graph, node, turnsAndOutcome, delayNanos);
    }

    static long ticket(long graph, int node) {
        return call(TICKET, graph, node, 0, 0);
    }

    static boolean claim(long graph, long ticket) {
        return Native.check((int) call(CLAIM, graph, ticket, 0, 0)) != 0;
    }

    static void settle(long graph, long ticket, boolean failed) {
        call(SETTLE, graph, ticket, failed ? 1 : 0, 0);
    }

    static void prepareToHelp(long graph, long timeoutNanos) {
        call(PREPARE_TO_HELP, graph, timeoutNanos, 0, 0);
    }

    static long stageCancel(long graph, long epoch) {
        return call(STAGE_CANCEL, graph, epoch, 0, 0);
    }

    static int isCancelled(long graph) {
        return (int) call(IS_CANCELLED, graph, 0, 0, 0);
    }

    static long epoch(long graph) {
        return call(EPOCH, graph, 0, 0, 0);
    }

    static boolean isIdle(long graph) {
        return (int) call(IS_IDLE, graph, 0, 0, 0) != 0;
    }

    static int help(long graph, int lane, boolean hasTime) {
        return (int) call(HELP, graph, lane, hasTime ? 1 : 0, 0);
    }

    static long result(long graph, long epoch, long summary) {
        return call(RESULT, graph, epoch, summary, 0);
    }

    static long figure(long summary, int index) {
        return callCritical(FIGURE, summary, index, 0, 0);
    }

    static long close(long graph) {
        return call(CLOSE, graph, 0, 0, 0);
    }

    static boolean closeIsDone(long graph) {
        return (int) call(CLOSE_IS_DONE, graph, 0, 0, 0) != 0;
    }
}
