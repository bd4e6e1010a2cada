package io.entropycore.parity;

import static io.entropycore.parity.Results.ok;

import io.entropycore.concurrency.ExecutionType;
import io.entropycore.concurrency.WorkContractGroup;
import io.entropycore.graph.NodeHandle;
import io.entropycore.graph.WaitResult;
import io.entropycore.graph.WorkGraph;
import io.entropycore.graph.WorkGraphEvent;
import io.entropycore.graph.WorkGraphStats;
import io.entropycore.graph.WorkResult;
import io.entropycore.graph.YieldableWork;
import java.util.List;
import java.util.Map;

/** The {@code w.} verbs. */
final class GraphVerbs implements Verbs {
    private static final String MAIN = "main";

    private final World world;
    private final Map<String, NodeHandle> nodes;
    private final NodeHandle nodeOfNoGraph;

    GraphVerbs(World world) {
        this.world = world;
        nodes = world.names(NodeHandle.class);
        try (var group = new WorkContractGroup(1);
                var gone = new WorkGraph(group)) {
            nodeOfNoGraph = gone.addNode(() -> {});
        }
    }

    @Override
    public Object run(Step step) throws Exception {
        if ("w.new".equals(step.verb())) {
            return ok(() -> create(step));
        }
        WorkGraph graph = world.get(WorkGraph.class, step.arg(0));
        return switch (step.verb()) {
            case "w.node" -> bind(step, graph.addNode(world.callback(step.arg(1)), step.arg(1), lane(step)));
            case "w.yielder" -> bind(step, addYielder(graph, step));
            case "w.after" -> bind(step, addContinuation(graph, step));
            case "w.link" -> ok(() -> graph.addDependency(node(step.arg(1)), node(step.arg(2))));
            case "w.execute" -> ok(graph::execute);
            case "w.suspend" -> ok(graph::suspend);
            case "w.resume" -> ok(graph::resume);
            case "w.reset" -> ok(graph::reset);
            case "w.clear" -> ok(graph::clear);
            case "w.roots" -> graph.scheduleRoots();
            case "w.poll" -> graph.checkTimedDeferrals();
            case "w.wait" -> describe(graph.await());
            case "w.progress" -> List.of(graph.getNodeCount(), graph.getPendingCount(), graph.isComplete());
            case "w.stats" -> describe(graph.getStats());
            case "w.state" -> graph.getNodeState(node(step.arg(1)));
            case "w.children" ->
                Results.sorted(graph.getChildren(node(step.arg(1))).stream()
                        .map(NodeHandle::name)
                        .toList());
            case "w.suspended" -> graph.isSuspended();
            case "w.watch" -> ok(() -> graph.setNodeCompleteCallback(node -> world.log(node.name() + ":done")));
            default -> throw step.unknown();
        };
    }

    private void create(Step step) {
        WorkGraph.Builder builder = WorkGraph.builder(world.get(WorkContractGroup.class, step.arg(1)));
        WorkGraph graph = (step.flag(2, "events") ? builder.enableEvents() : builder).build();
        graph.getEventBus()
                .ifPresent(bus -> bus.subscribe(
                        WorkGraphEvent.NodeStateChanged.class,
                        event -> world.log(event.node().name() + ":" + Results.format(event.newState()))));
        world.names(WorkGraph.class).put(step.arg(0), world.own(World.Stage.GRAPHS, graph));
    }

    private NodeHandle addYielder(WorkGraph graph, Step step) {
        String name = step.arg(1);
        YieldableWork work = () -> {
            Invocation invocation = world.invoke(name, name);
            return invocation.yielding()
                    ? invocation.yieldDelay().map(WorkResult::yieldFor).orElse(WorkResult.YIELD)
                    : WorkResult.COMPLETE;
        };
        return Results.NOTHING.equals(step.arg(2))
                ? graph.addYieldableNode(work, name, lane(step))
                : graph.addYieldableNode(work, name, lane(step), step.intArg(2));
    }

    private NodeHandle addContinuation(WorkGraph graph, Step step) {
        List<NodeHandle> parents = step.argsFrom(2).stream()
                .filter(word -> !MAIN.equals(word))
                .map(this::node)
                .toList();
        return graph.addContinuation(parents, world.callback(step.arg(1)), step.arg(1), lane(step));
    }

    private String bind(Step step, NodeHandle node) {
        nodes.put(step.arg(1), node);
        return Results.OK;
    }

    private NodeHandle node(String name) {
        return nodes.getOrDefault(name, nodeOfNoGraph);
    }

    private static ExecutionType lane(Step step) {
        return step.flag(2, MAIN) ? ExecutionType.MAIN_THREAD : ExecutionType.ANY_THREAD;
    }

    private static List<Object> describe(WaitResult result) {
        return List.of(result.allCompleted(), result.completedCount(), result.failedCount(), result.droppedCount());
    }

    private static List<Integer> describe(WorkGraphStats stats) {
        return List.of(
                stats.totalNodes(),
                stats.pendingNodes(),
                stats.readyNodes(),
                stats.scheduledNodes(),
                stats.executingNodes(),
                stats.completedNodes(),
                stats.failedNodes(),
                stats.cancelledNodes());
    }
}
