package io.entropycore.parity;

/** Runs the steps of one scenario, on one thread, and is then closed. */
interface Interpreter extends AutoCloseable {
    /** Returns the step's result as the scenario files print it. An exception fails the scenario. */
    String run(Step step) throws Exception;

    @Override
    void close();
}
