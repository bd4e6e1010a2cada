#include "entropy/host/graph.h"

#include <cstring>

#include "capi/Concurrency.h"
#include "capi/Guard.h"
#include "capi/MemoryReserve.h"
#include "capi/NativeWork.h"
#include "concurrency/GroupCore.h"
#include "concurrency/Worker.h"
#include "core/HostRelay.h"
#include "graph/GraphCore.h"
#include "graph/GraphExport.h"

using namespace EntropyEngine::Core;
using namespace EntropyEngine::Core::Concurrency;

struct entropy_graph {
    std::shared_ptr<GraphCore> core;
    // For a host: a run's queues and events grow with the nodes, in steps that cannot be refused.
    size_t reservePerNode = 0;
    std::atomic<size_t> mostNodes{0};  // relaxed; the host adds one node at a time
};

struct entropy_node_limit {
    std::shared_ptr<LimitCore> core;
};

namespace {

static_assert(sizeof(GraphSummary) == ENTROPY_GRAPH_SUMMARY_LENGTH * sizeof(int64_t));
static_assert(GraphCore::kHostCallKind == ENTROPY_GRAPH_CONTRACT);
static_assert(static_cast<int>(GraphEvent::Kind::Idle) == ENTROPY_GRAPH_IDLE);
static_assert(static_cast<int>(GraphEvent::Kind::WaitEnded) == ENTROPY_GRAPH_WAIT_ENDED);
static_assert(static_cast<int>(GraphCore::Outcome::Cancelled) == ENTROPY_GRAPH_STOP);

GraphCore& graphCore(entropy_graph* graph) {
    return *CApi::required(graph, "the graph")->core;
}

entropy_graph* newGraph(entropy_group* group, GraphCore::Options options) {
    const auto& groupCore = coreOf(CApi::fromC(CApi::required(group, "the group")));
    const size_t reservePerNode = options.events ? 6 * sizeof(GraphEvent) : 6 * sizeof(ReadyNode);
    return new entropy_graph{std::make_shared<GraphCore>(groupCore, std::move(options)), reservePerNode};
}

std::span<const NodeId> nodeIds(const int64_t* ids, size_t count) {
    if (count > 0) CApi::required(ids, "the list of parents");
    return {reinterpret_cast<const NodeId*>(ids), count};
}

NodeSpec specOf(NativeBody* body, int32_t traits, const entropy_node_limit* limit, int32_t maxYields) {
    return {body,
            CApi::laneFromC(traits & 1),
            static_cast<uint32_t>(maxYields),
            (traits & ENTROPY_GRAPH_ASYNC) != 0,
            (traits & ENTROPY_GRAPH_CLEAN_UP) != 0,
            limit != nullptr ? limit->core : nullptr};
}

void tellHostOfGraph(HostCallback host, const GraphEvent& event) noexcept {
    if (event.kind == GraphEvent::Kind::WaitEnded) {
        host(ENTROPY_GRAPH_WAIT_ENDED, GraphCore::indexOf(event.node), static_cast<int64_t>(event.other));
        return;
    }
    if (event.kind == GraphEvent::Kind::Idle) {
        const auto summary = event.summary != nullptr ? std::optional(*event.summary) : std::nullopt;
        const int64_t isWorker = Worker::current() != nullptr ? 1 : 0;
        return HostRelay::callOrPass(
            [=] { host(ENTROPY_GRAPH_IDLE, isWorker, summary ? reinterpret_cast<intptr_t>(&*summary) : 0); });
    }
    const uint64_t nodes = GraphCore::indexOf(event.node) | uint64_t{GraphCore::indexOf(event.other)} << 32U;
    const int64_t states = static_cast<int64_t>(event.oldState) + static_cast<int64_t>(event.newState) * 256;
    host(static_cast<int32_t>(event.kind), static_cast<int64_t>(nodes),
         event.summary != nullptr ? reinterpret_cast<intptr_t>(event.summary) : states);
}

template <typename Change>
entropy_status changeGraph(entropy_graph* graph, Change change) noexcept {
    return CApi::guardedWithCallbacks([&] {
        GraphEffects effects;
        change(graphCore(graph), effects);
        graph->core->apply(effects);
    });
}

void countNode(entropy_graph& graph, NodeId added) noexcept {
    const size_t nodes = size_t{GraphCore::indexOf(added)} + 1;
    if (nodes > graph.mostNodes.load(std::memory_order_relaxed)) {
        graph.mostNodes.store(nodes, std::memory_order_relaxed);
    }
}

// The stack is checked here because entropy_graph_apply, which calls back, must not refuse.
template <typename Change>
int64_t stageGraphChange(entropy_graph* graph, Change change) noexcept {
    return CApi::guardedWithCallbacks([&]() -> int64_t {
        CApi::requireMemoryReserve(graph->reservePerNode * graph->mostNodes.load(std::memory_order_relaxed));
        GraphEffects effects;
        change(*graph->core, effects);
        return effects.holdsToken ? reinterpret_cast<intptr_t>(new GraphEffects(std::move(effects))) : 0;
    });
}

}  // namespace

entropy_status entropy_graph_create(entropy_group* group, entropy_graph** graph) {
    return CApi::guarded([&] {
        CApi::required(graph, "the place for the graph");
        *graph = newGraph(group, {});
    });
}

void entropy_graph_destroy(entropy_graph* graph) {
    if (graph != nullptr) graph->core->closeAndWait();
    delete graph;
}

int64_t entropy_graph_add_node(entropy_graph* graph, entropy_task task, void* argument, int32_t lane,
                               const int64_t* parents, uint32_t parent_count) {
    NodeId id = 0;
    const entropy_status status = changeGraph(graph, [&](GraphCore& core, GraphEffects& effects) {
        CApi::required(task, "the task");
        NativeBody body{std::function<void()>([task, argument] { task(argument); }), {}, argument, {}};
        id = core.addNode({&body, CApi::laneFromC(lane)}, nodeIds(parents, parent_count), effects);
    });
    return status < 0 ? status : static_cast<int64_t>(id);
}

entropy_status entropy_graph_add_dependency(entropy_graph* graph, int64_t from, int64_t to) {
    return changeGraph(graph, [&](GraphCore& core, GraphEffects& effects) {
        core.addDependency(static_cast<NodeId>(from), static_cast<NodeId>(to), effects);
    });
}

entropy_status entropy_graph_execute(entropy_graph* graph) {
    return changeGraph(graph, [](GraphCore& core, GraphEffects& effects) { core.start(true, effects); });
}

entropy_status entropy_graph_wait(entropy_graph* graph) {
    return CApi::guardedWithCallbacks([&] { return graphCore(graph).wait().allCompleted(); });
}

entropy_status entropy_graph_reset(entropy_graph* graph) {
    return CApi::guarded([&] { graphCore(graph).reset(); });
}

int64_t entropy_node_limit_create(int32_t most_at_once) {
    return CApi::guarded([&] {
        CApi::requireMemoryReserve();
        return reinterpret_cast<intptr_t>(new entropy_node_limit{std::make_shared<LimitCore>(most_at_once)});
    });
}

void entropy_node_limit_release(entropy_node_limit* limit) {
    delete limit;
}

int64_t entropy_graph_create_hosted(entropy_group* group, entropy_callback callback, uint64_t context, int32_t flags,
                                    int32_t expected_nodes, int32_t max_deferred) {
    return CApi::guarded([&] {
        CApi::requireMemoryReserve();
        const HostCallback host{callback, context};
        return reinterpret_cast<intptr_t>(newGraph(
            group,
            {(flags & ENTROPY_GRAPH_EVENTS) != 0, static_cast<size_t>(expected_nodes),
             static_cast<size_t>(max_deferred), host, [host](const GraphEvent& event) { tellHostOfGraph(host, event); },
             (flags & ENTROPY_GRAPH_CANCEL_ON_FAILURE) != 0}));
    });
}

int64_t entropy_graph_stage_node(entropy_graph* graph, int32_t traits, entropy_node_limit* limit, int32_t max_yields,
                                 int32_t parent_count, int64_t first_parent, int64_t second_parent,
                                 const int64_t* parents) {
    return stageGraphChange(graph, [&](GraphCore& core, GraphEffects& effects) {
        const std::array few{first_parent, second_parent};
        const auto count = static_cast<size_t>(parent_count);
        const NodeId id = core.addNode(specOf(nullptr, traits, limit, max_yields),
                                       nodeIds(count > few.size() ? parents : few.data(), count), effects);
        countNode(*graph, id);
    });
}

int64_t entropy_graph_try_add_node(entropy_graph* graph, int64_t first_parent, int64_t second_parent) {
    CApi::clearVectorState();
    // Java must be able to count the node afterwards.
    if (!ThreadContext::current().hasStackForHost()) return ENTROPY_ERROR_STACK;
    const std::array parents{static_cast<NodeId>(first_parent), static_cast<NodeId>(second_parent)};
    const size_t count = second_parent != 0 ? 2 : static_cast<size_t>(first_parent != 0);
    const NodeId id = graph->core->tryAddNode(std::span(parents).first(count));
    if (id != 0) countNode(*graph, id);
    return static_cast<int64_t>(id);
}

int64_t entropy_graph_stage_native_node(entropy_graph* graph, entropy_task task, void* argument, entropy_pin* pin,
                                        const char* name, int32_t traits, entropy_node_limit* limit,
                                        const int64_t* parents, int32_t parent_count) {
    return stageGraphChange(graph, [&](GraphCore& core, GraphEffects& effects) {
        NativeBody body{CApi::nativeWork(task, argument, pin), name, argument, {}};
        const auto parentIds = nodeIds(parents, static_cast<size_t>(parent_count));
        countNode(*graph, core.addNode(specOf(&body, traits, limit, -1), parentIds, effects));
    });
}

int64_t entropy_graph_stage_dependency(entropy_graph* graph, int64_t from, int64_t to) {
    return stageGraphChange(graph, [&](GraphCore& core, GraphEffects& effects) {
        core.addDependency(static_cast<NodeId>(from), static_cast<NodeId>(to), effects);
    });
}

int64_t entropy_graph_stage_start(entropy_graph* graph, int32_t as_execute) {
    return stageGraphChange(graph,
                            [&](GraphCore& core, GraphEffects& effects) { core.start(as_execute != 0, effects); });
}

// It asks for no reserve of memory, since it takes on no work.
int64_t entropy_graph_stage_cancel(entropy_graph* graph, int64_t epoch) {
    return CApi::guardedWithCallbacks([&]() -> int64_t {
        auto effects = std::make_unique<GraphEffects>();
        return graph->core->cancel(epoch, *effects) ? reinterpret_cast<intptr_t>(effects.release()) : 0;
    });
}

void entropy_graph_prepare_to_help(entropy_graph* graph, int64_t timeout_nanoseconds) {
    CApi::clearVectorState();
    graph->core->prepareToHelp(
        timeout_nanoseconds == INT64_MAX ? kNever : deadlineAfter(static_cast<uint64_t>(timeout_nanoseconds)));
}

int32_t entropy_graph_apply(entropy_graph* graph, int64_t staged) {
    CApi::clearVectorState();
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the address shares a result with the error codes
    const std::unique_ptr<GraphEffects> effects(reinterpret_cast<GraphEffects*>(staged));
    return static_cast<int32_t>(graph->core->apply(*effects));
}

int64_t entropy_graph_begin(entropy_graph* graph, int64_t argument) {
    CApi::clearVectorState();
    const GraphCore::Turn turn = graph->core->begin(argument);
    return int64_t{turn.turnsTaken} << 32U | turn.node;
}

int32_t entropy_graph_finish(entropy_graph* graph, int32_t node, int64_t turns_and_outcome, int64_t delay_nanoseconds) {
    CApi::clearVectorState();
    const int64_t outcome = turns_and_outcome % ENTROPY_GRAPH_OUTCOMES;
    const Deadline wakeTime =
        outcome == ENTROPY_GRAPH_YIELD_FOR ? deadlineAfter(static_cast<uint64_t>(delay_nanoseconds)) : 0;
    const GraphCore::Turn next =
        graph->core->finish(static_cast<uint32_t>(node), static_cast<GraphCore::Outcome>(outcome), wakeTime,
                            static_cast<uint32_t>(turns_and_outcome / ENTROPY_GRAPH_OUTCOMES));
    return static_cast<int32_t>(next.node);
}

// An index is below 2^31, so `other` plus one fits under the sign, and not all the bits there can be clear.
int64_t entropy_graph_try_complete(entropy_graph* graph, int64_t node, int64_t turns_taken) {
    CApi::clearVectorState();
    GraphCore::Successors ready;
    if (!graph->core->tryComplete(static_cast<uint32_t>(node), static_cast<uint32_t>(turns_taken), ready)) {
        return ENTROPY_GRAPH_NOT_FINISHED;
    }
    return ready.needCarryingOn() ? INT64_MIN | int64_t{ready.other + 1} << 32U | ready.next : ready.next;
}

int32_t entropy_graph_carry_on(entropy_graph* graph, int64_t successors) {
    CApi::clearVectorState();
    const GraphCore::Successors ready{static_cast<uint32_t>(successors),
                                      static_cast<uint32_t>((successors & INT64_MAX) >> 32U) - 1};
    graph->core->carryOn(ready);
    return static_cast<int32_t>(ready.next);
}

void entropy_graph_drop(entropy_graph* graph, int64_t argument) {
    CApi::clearVectorState();
    graph->core->drop(argument);
}

int64_t entropy_graph_ticket(entropy_graph* graph, int32_t node) {
    CApi::clearVectorState();
    return graph->core->ticketFor(static_cast<uint32_t>(node));
}

// The stack is checked here because entropy_graph_settle must not refuse.
int32_t entropy_graph_claim(entropy_graph* graph, int64_t ticket) {
    return CApi::guardedWithCallbacks([&] { return graph->core->claim(ticket); });
}

void entropy_graph_settle(entropy_graph* graph, int64_t ticket, int32_t failed) {
    CApi::clearVectorState();
    graph->core->settle(ticket, failed != 0);
}

entropy_status entropy_graph_set_suspended(entropy_graph* graph, int32_t suspended) {
    return CApi::guardedWithCallbacks([&] { suspended != 0 ? graph->core->suspend() : graph->core->resume(); });
}

int32_t entropy_graph_wake_due(entropy_graph* graph) {
    return CApi::guardedWithCallbacks([&] { return static_cast<int32_t>(graph->core->wakeDueNodes()); });
}

entropy_status entropy_graph_watch(entropy_graph* graph) {
    return CApi::guarded([&] { graph->core->watch(); });
}

entropy_status entropy_graph_clear(entropy_graph* graph) {
    return CApi::guardedWithCallbacks([&] { graph->core->clear(); });
}

int64_t entropy_graph_first_id(entropy_graph* graph) {
    return CApi::guarded([&] { return graph->core->firstId(); });
}

int32_t entropy_graph_is_suspended(entropy_graph* graph) {
    return CApi::guarded([&] { return graph->core->isSuspended(); });
}

int32_t entropy_graph_is_complete(entropy_graph* graph) {
    return CApi::guarded([&] { return graph->core->isComplete(); });
}

int32_t entropy_graph_is_cancelled(entropy_graph* graph) {
    return CApi::guardedWithCallbacks([&] { return graph->core->isCancelled(); });
}

int32_t entropy_graph_is_idle(entropy_graph* graph) {
    return CApi::guarded([&] { return graph->core->isIdle(); });
}

entropy_status entropy_graph_summarise(entropy_graph* graph, int64_t* summary) {
    return CApi::guarded([&] {
        const GraphSummary now = graph->core->summary();
        std::memcpy(summary, &now, sizeof now);
    });
}

int64_t entropy_graph_figure(const int64_t* summary, int64_t index) {
    return summary[index];
}

int32_t entropy_graph_node_state(entropy_graph* graph, int64_t node) {
    CApi::clearVectorState();
    int32_t state = 0;
    graph->core->inspectNode(static_cast<NodeId>(node),
                             [&](const GraphNode& found) { state = static_cast<int32_t>(found.state) + 1; });
    return state;
}

int32_t entropy_graph_node_result(entropy_graph* graph, int64_t node) {
    CApi::clearVectorState();
    std::optional<ExecutionResult> result;
    graph->core->inspectNode(static_cast<NodeId>(node), [&](const GraphNode& found) { result = found.result(); });
    return result ? static_cast<int32_t>(*result) + 1 : 0;
}

int32_t entropy_graph_children(entropy_graph* graph, int64_t node, int32_t* indices, int32_t capacity) {
    return CApi::guarded([&] {
        int32_t count = 0;
        for (const NodeId child : graph->core->childrenOf(static_cast<NodeId>(node))) {
            if (count < capacity) indices[count] = static_cast<int32_t>(GraphCore::indexOf(child));
            ++count;
        }
        return count;
    });
}

char* entropy_graph_export(entropy_graph* graph, int32_t as_mermaid, const char* names, const int32_t* name_lengths,
                           int32_t name_count) {
    return CApi::guardedText([&] {
        std::vector<std::string_view> views;
        for (const int32_t length : std::span(name_lengths, static_cast<size_t>(name_count))) {
            names += views.emplace_back(names, static_cast<size_t>(length)).size();
        }
        return exportGraph(*graph->core, as_mermaid != 0 ? GraphFormat::Mermaid : GraphFormat::Dot, views);
    });
}

int64_t entropy_graph_epoch(entropy_graph* graph) {
    return CApi::guarded([&] { return graph->core->epoch(); });
}

int64_t entropy_graph_begin_wait(entropy_graph* graph) {
    return CApi::guarded([&] { return graph->core->beginWait(); });
}

int32_t entropy_graph_help(entropy_graph* graph, int32_t lane, int32_t has_time) {
    return CApi::guardedWithCallbacks([&] { return graph->core->help(CApi::laneFromC(lane), has_time != 0); });
}

int64_t entropy_graph_result(entropy_graph* graph, int64_t epoch, int64_t* summary) {
    return CApi::guarded([&]() -> int64_t {
        const std::optional<GraphSummary> result = graph->core->resultOf(epoch);
        if (!result) return 0;
        if (summary != nullptr) std::memcpy(summary, &*result, sizeof *result);
        const bool isPlain = result->epoch == epoch && result->allCompleted();
        return isPlain ? ENTROPY_GRAPH_ALL_COMPLETED + result->total : ENTROPY_GRAPH_ENDED;
    });
}

entropy_wait_point* entropy_graph_changes(entropy_graph* graph) {
    return CApi::toC(graph->core->changes());
}

int64_t entropy_graph_close(entropy_graph* graph) {
    return CApi::guardedWithCallbacks([&] { return graph->core->close(); });
}

int32_t entropy_graph_close_is_done(entropy_graph* graph) {
    return graph->core->mayStopWaitingForClose() ? 1 : 0;
}
