package io.entropycore.graph;

/** The body of a node that may take several turns. Each turn sees all that the one before it wrote. */
@FunctionalInterface
public interface YieldableWork {
    /**
     * Takes one turn.
     *
     * @return whether the node is done or wants another turn
     * @throws Exception to fail the node
     */
    WorkResult run() throws Exception;
}
