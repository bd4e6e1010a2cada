package io.entropycore.internal.application;

import io.entropycore.internal.bindings.host_application_h;

/** The downcalls of the process's one main loop, from entropy/host/application.h, which documents them. */
public final class LoopCalls {
    // Three of the turns. In any other the loop sleeps.
    public static final int EXIT = host_application_h.ENTROPY_LOOP_EXIT();
    public static final int ASK_TO_TERMINATE = host_application_h.ENTROPY_LOOP_ASK_TO_TERMINATE();
    public static final int FRAME = host_application_h.ENTROPY_LOOP_FRAME();

    /** The most main-thread tasks that one turn runs. */
    public static final int PUMP_LIMIT = host_application_h.ENTROPY_LOOP_PUMP_LIMIT();

    private LoopCalls() {}

    /** Has this class and its bindings initialised, so that {@link #fail} works in a full heap. */
    public static void initialise() {}

    public static void begin(long intervalNanos) {
        host_application_h.entropy_loop_begin(intervalNanos);
    }

    public static void beginSteps(long stepNanos, int mostPerFrame) {
        host_application_h.entropy_loop_begin_steps(stepNanos, mostPerFrame);
    }

    public static int nextTurn() {
        return host_application_h.entropy_loop_next_turn();
    }

    public static int stepsDue() {
        return host_application_h.entropy_loop_steps_due();
    }

    public static double stepRemainder() {
        return Double.longBitsToDouble(host_application_h.entropy_loop_step_remainder());
    }

    public static long sleepNanos() {
        return host_application_h.entropy_loop_sleep_time_ns();
    }

    public static void requestTermination() {
        host_application_h.entropy_loop_request_termination();
    }

    public static void terminate(int code) {
        host_application_h.entropy_loop_terminate(code);
    }

    public static void fail() {
        host_application_h.entropy_loop_fail();
    }

    public static int finish() {
        return host_application_h.entropy_loop_finish();
    }
}
