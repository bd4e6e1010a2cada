package io.entropycore.parity;

/** The verbs of one part of the library. A scenario has its own instance, which scripts call from any thread. */
interface Verbs {
    /** Returns the step's result, which {@link Results#format} prints. */
    Object run(Step step) throws Exception;
}
