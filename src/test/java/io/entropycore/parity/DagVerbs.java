package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.graph.DirectedAcyclicGraph;
import io.entropycore.graph.DirectedAcyclicGraph.Node;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The {@code d.} verbs. */
final class DagVerbs implements Verbs {
    private record Named(DirectedAcyclicGraph<String> dag) {}

    private final World world;
    private final Map<String, Node<String>> nodes = new ConcurrentHashMap<>();
    private final Node<String> nodeOfNoGraph;

    DagVerbs(World world) {
        this.world = world;
        try (var gone = new DirectedAcyclicGraph<String>()) {
            nodeOfNoGraph = gone.addNode("");
        }
    }

    @Override
    public Object run(Step step) throws Exception {
        if ("d.new".equals(step.verb())) {
            Named created = new Named(world.own(World.Stage.OTHERS, new DirectedAcyclicGraph<>()));
            return ok(() -> world.names(Named.class).put(step.arg(0), created));
        }
        DirectedAcyclicGraph<String> dag = world.get(Named.class, step.arg(0)).dag();
        return switch (step.verb()) {
            case "d.clear" -> ok(dag::clear);
            case "d.add" -> ok(() -> nodes.put(step.arg(1), dag.addNode(step.arg(1))));
            case "d.link" -> ok(() -> dag.addEdge(node(step, 1), node(step, 2)));
            case "d.unlink" -> dag.removeEdge(node(step, 1), node(step, 2));
            case "d.remove" -> dag.removeNode(node(step, 1));
            case "d.valid" -> dag.isHandleValid(node(step, 1));
            case "d.get" -> dag.getNodeData(node(step, 1));
            case "d.size" -> dag.nodeCount();
            case "d.children" -> Results.sorted(data(dag, dag.getChildren(node(step, 1))));
            case "d.parents" -> Results.sorted(data(dag, dag.getParents(node(step, 1))));
            case "d.sort" -> ok(() -> data(dag, dag.topologicalSort()).forEach(world::log));
            default -> throw step.unknown();
        };
    }

    private Node<String> node(Step step, int index) {
        return nodes.getOrDefault(step.arg(index), nodeOfNoGraph);
    }

    private static List<String> data(DirectedAcyclicGraph<String> dag, List<Node<String>> handles) {
        return handles.stream().map(node -> dag.getNodeData(node).orElseThrow()).toList();
    }
}
