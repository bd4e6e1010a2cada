package io.entropycore.graph;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.entropycore.graph.DirectedAcyclicGraph.Node;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class DirectedAcyclicGraphTest {
    private final DirectedAcyclicGraph<Integer> dag = new DirectedAcyclicGraph<>();

    @AfterEach
    void closeGraph() {
        dag.close();
    }

    private List<Node<Integer>> addNodes(int count) {
        return IntStream.range(0, count).mapToObj(dag::addNode).toList();
    }

    @Test
    void handlesStayInvalidWhenTheirSlotIsReused() {
        Node<Integer> removed = dag.addNode(1);
        assertTrue(dag.removeNode(removed));
        Node<Integer> cleared = dag.addNode(2);
        assertFalse(dag.isHandleValid(removed));
        dag.clear();
        Node<Integer> live = dag.addNode(3);
        assertEquals(Optional.empty(), dag.getNodeData(cleared));
        assertFalse(dag.removeNode(cleared));
        assertEquals(List.of(live), dag.topologicalSort());
    }

    @Test
    void aRefusedEdgeSaysWhyAndChangesNothing() {
        List<Node<Integer>> nodes = addNodes(2);
        dag.addEdge(nodes.get(1), nodes.get(0));
        var error = assertThrows(IllegalArgumentException.class, () -> dag.addEdge(nodes.get(0), nodes.get(1)));
        assertTrue(error.toString().contains("cycle"));
        assertTrue(dag.hasEdge(nodes.get(1), nodes.get(0)));
        assertEquals(1, dag.edgeCount());
    }

    @Test
    void sortsANodeWith65536Parents() {
        Node<Integer> child = dag.addNode(-1);
        List<Node<Integer>> parents = addNodes(65_536);
        parents.forEach(parent -> dag.addEdge(parent, child));
        assertEquals(parents, dag.getParents(child));
        assertEquals(child, dag.topologicalSort().getLast());
    }

    @Test
    void aChainOfAMillionNodesWorks() {
        List<Node<Integer>> nodes = addNodes(1_000_000);
        for (int i = nodes.size() - 1; i > 0; i--) {
            dag.addEdge(nodes.get(i - 1), nodes.get(i));
        }
        assertThrows(IllegalArgumentException.class, () -> dag.addEdge(nodes.getLast(), nodes.getFirst()));
        assertTrue(nodes.equals(dag.topologicalSort()));
    }

    @Test
    void manyThreadsMayChangeOneGraph() {
        Node<Integer> root = dag.addNode(-1);
        IntStream.range(0, 10_000).parallel().forEach(i -> dag.addEdge(root, dag.addNode(i)));
        assertEquals(10_000, dag.getChildren(root).size());
    }

    @Test
    void useAfterCloseIsRefused() {
        Node<Integer> node = dag.addNode(1);
        dag.close();
        assertThrows(IllegalStateException.class, () -> dag.addNode(2));
        assertThrows(IllegalStateException.class, () -> dag.getChildren(node));
        assertThrows(IllegalStateException.class, dag::clear);
    }
}
