
#include "DebugRegistry.h"
#include "entropy/graph.h"
#include "graph/GraphFixture.h"
#include "logging/CapturedLog.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

using WorkGraphTest = GraphFixture;

void throwBroken() {
    throw std::runtime_error("broken");
}

TEST_F(WorkGraphTest, TheSameDependencyTwiceIsIgnored) {
    const auto a = add("a");
    const auto b = add("b", {a, a});
    graph.addDependency(a, b);
    EXPECT_TRUE(run(graph).allCompleted);
    EXPECT_EQ(log, "ab");
    EXPECT_EQ(graph.getChildren(a), std::vector{b});
}

TEST_F(WorkGraphTest, BadInputChangesNothing) {
    WorkGraph other(&group);
    const auto foreign = other.addNode([] {});
    const auto a = add("a");
    const auto b = add("b", {a});
    EXPECT_THROW(graph.addDependency(b, a), std::invalid_argument);
    EXPECT_THROW(graph.addDependency(a, a), std::invalid_argument);
    EXPECT_THROW(graph.addDependency(foreign, b), std::invalid_argument);
    EXPECT_THROW(add("c", {a, {}}), std::invalid_argument);
    EXPECT_THROW(graph.addNode(nullptr), std::invalid_argument);
    EXPECT_THROW(WorkGraph(nullptr), std::invalid_argument);
    graph.execute();
    EXPECT_THROW(graph.execute(), std::logic_error);
    EXPECT_THROW(graph.reset(), std::logic_error);
    EXPECT_THROW(graph.clear(), std::logic_error);
    EXPECT_THROW(graph.addDependency(a, add("c")), std::logic_error);
    EXPECT_EQ(drain(graph).completedCount, 3U);
    EXPECT_EQ(graph.getChildren(a), std::vector{b});
}

TEST_F(WorkGraphTest, ANodeMayAddNodesThatWaitForIt) {
    NodeHandle self;
    self = graph.addNode([&] {
        for (int i = 0; i < 100; ++i) add("c", {self});
        group.executeAllBackgroundWork();
        log += "p";
        EXPECT_THROW(graph.wait(), std::logic_error);
    });
    EXPECT_EQ(run(graph).completedCount, 101U);
    EXPECT_EQ(log, "p" + std::string(100, 'c'));
}

TEST_F(WorkGraphTest, ALateContinuationFollowsTheFateOfItsParents) {
    const auto done = add("a");
    const auto failed = graph.addNode(throwBroken);
    const auto onMain = graph.addNode(logs("m"), "", nullptr, ExecutionType::MainThread);
    graph.execute();
    group.executeAllBackgroundWork();
    const auto doomed = add("x", {failed, onMain});
    add("w", {done, onMain});
    add("r", {done});
    group.executeAllBackgroundWork();
    group.executeAllMainThreadWork();
    EXPECT_EQ(drain(graph).completedCount, 4U);
    EXPECT_EQ(log, "armw");
    EXPECT_EQ(graph.getNodeResult(doomed), ExecutionResult::Cancelled);
    EXPECT_THROW(std::rethrow_exception(graph.getNodeException(failed)), std::runtime_error);
}

TEST_F(WorkGraphTest, SuspensionHoldsRootsChildrenAndQueuedNodes) {
    const auto root = graph.addNode([&] { graph.suspend(); });
    const auto child = add("c", {root});
    graph.suspend();
    graph.execute();
    EXPECT_EQ(graph.getNodeState(root), NodeState::Ready);
    graph.resume();
    group.executeAllBackgroundWork();
    EXPECT_EQ(graph.getNodeState(child), NodeState::Ready);
    for (int i = 0; i < 9; ++i) add("c");
    graph.resume();
    graph.suspend();
    group.executeAllBackgroundWork();
    EXPECT_EQ(log, "cccc");
    graph.resume();
    EXPECT_EQ(drain(graph).completedCount, 11U);
}

TEST_F(WorkGraphTest, ResetAndClearGiveTrueCountsAndFreshBudgets) {
    int data = 0;
    const auto yielder = graph.addYieldableNode([&] { return ++data > 0 ? WorkResult::Yield : WorkResult::Complete; },
                                                "y", &data, ExecutionType::AnyThread, 2);
    const auto failed = graph.addNode(throwBroken);
    run(graph);
    graph.reset();
    EXPECT_EQ(graph.getStats(), (WorkGraphStats{2, 2}));
    EXPECT_FALSE(graph.getNodeException(failed));
    run(graph);
    EXPECT_EQ(data, 6);
    EXPECT_EQ(graph.getNodeName(yielder), "y");
    EXPECT_EQ(graph.getNodeUserData(yielder), &data);
    graph.clear();
    add("a");
    EXPECT_EQ(graph.getStats(), (WorkGraphStats{1, 1}));
    EXPECT_FALSE(graph.isHandleValid(yielder));
}

TEST_F(WorkGraphTest, TheGroupsCheckWakesTheSleepersOfEveryGraph) {
    WorkGraph second(&group);
    const auto sleepsOnce = [slept = false]() mutable {
        return std::exchange(slept, true) ? WorkResultContext::complete() : WorkResultContext::yieldUntil({});
    };
    const auto node = graph.addYieldableNode(sleepsOnce);
    second.addYieldableNode(sleepsOnce);
    graph.execute();
    second.execute();
    group.executeAllBackgroundWork();
    EXPECT_EQ(graph.getNodeState(node), NodeState::Yielded);
    EXPECT_EQ(group.activeCount(), 0U);
    EXPECT_EQ(group.checkTimedDeferrals(), 2U);
    EXPECT_TRUE(drain(second).allCompleted);
    EXPECT_EQ(graph.getNodeState(node), NodeState::Completed);
}

TEST_F(WorkGraphTest, RootsBeyondTheDeferralLimitAreDropped) {
    WorkGraphConfig config;
    config.maxDeferredNodes = 3;
    WorkGraph limited(&group, config);
    NodeHandle last;
    for (int i = 0; i < 10; ++i) last = limited.addNode([] {});
    const auto child = limited.addContinuation({last}, [] {});
    const auto result = run(limited);
    EXPECT_FALSE(result.allCompleted);
    EXPECT_EQ(result.completedCount, 7U);
    EXPECT_EQ(result.droppedCount, 3U);
    EXPECT_EQ(limited.getNodeResult(last), ExecutionResult::Skipped);
    EXPECT_EQ(limited.getNodeResult(child), ExecutionResult::Cancelled);
}

TEST_F(WorkGraphTest, NodesWaitForAGroupThatOthersHaveFilled) {
    std::vector<WorkContractHandle> others;
    for (size_t i = 0; i < group.capacity(); ++i) others.push_back(group.createContract([] {}));
    add("a");
    add("a");
    EXPECT_EQ(graph.scheduleRoots(), 0U);
    others.front().release();
    EXPECT_TRUE(drain(graph).allCompleted);
}

TEST_F(WorkGraphTest, AnAbortedContractDropsItsNode) {
    add("b", {add("a")});
    graph.execute();
    group.abortExecution(group.selectForExecution());
    EXPECT_EQ(drain(graph).droppedCount, 1U);
    EXPECT_EQ(log, "");
}

TEST_F(WorkGraphTest, DestroyingTheGroupFirstEndsTheRun) {
    auto doomed = std::make_unique<WorkContractGroup>(2);
    WorkGraph orphan(doomed.get());
    orphan.addYieldableNode([] { return WorkResultContext::yieldUntil(std::chrono::steady_clock::time_point::max()); });
    orphan.execute();
    doomed->executeAllBackgroundWork();
    for (int i = 0; i < 50; ++i) orphan.addNode([] {});
    doomed.reset();
    EXPECT_EQ(orphan.wait().droppedCount, 51U);
    orphan.reset();
    EXPECT_THROW(orphan.execute(), std::logic_error);
}

TEST_F(WorkGraphTest, DestroyingAGraphFreesItsSlotsAndBodies) {
    const auto capture = std::make_shared<int>();
    auto doomed = std::make_unique<WorkGraph>(&group);
    for (int i = 0; i < 4; ++i) doomed->addNode([capture] { FAIL(); });
    doomed->execute();
    doomed.reset();
    EXPECT_EQ(group.activeCount(), 0U);
    EXPECT_EQ(capture.use_count(), 1);
}

TEST_F(WorkGraphTest, ANodeMayDestroyItsGraph) {
    auto doomed = std::make_unique<WorkGraph>(&group);
    const auto first = doomed->addNode([&, text = std::string(100, 'x')] {
        doomed.reset();
        log = text;
    });
    doomed->addContinuation({first}, logs("child"));
    doomed->execute();
    group.executeAllBackgroundWork();
    EXPECT_EQ(log, std::string(100, 'x'));
}

TEST_F(WorkGraphTest, AFailureCancelsAChainTooDeepForRecursion) {
    NodeHandle last = graph.addNode(throwBroken);
    for (int i = 1; i < 200'000; ++i) last = graph.addContinuation({last}, [] {});
    EXPECT_EQ(run(graph).failedCount, 1U);
    EXPECT_EQ(graph.getStats().cancelledNodes, 199'999U);
}

template <typename... Events>
void logEvents(EventBus& bus, std::string& log, std::string_view letters) {
    size_t next = 0;
    (bus.subscribe<Events>([&log, letter = letters[next++]](const Events&) { log += letter; }), ...);
}

TEST_F(WorkGraphTest, PublishesEachEventOnce) {
    WorkGraphConfig config;
    config.sharedEventBus = std::make_shared<EventBus>();
    WorkContractGroup tiny(1);
    WorkGraph observed(&tiny, config);
    logEvents<NodeAddedEvent, DependencyAddedEvent, GraphExecutionStartedEvent, NodeReadyEvent, NodeDeferredEvent,
              NodeScheduledEvent, NodeExecutingEvent, NodeCompletedEvent, DependencyResolvedEvent, NodeFailedEvent,
              NodeCancelledEvent, GraphStatsEvent, GraphExecutionCompletedEvent>(*observed.getEventBus(), log,
                                                                                 "ad[rqsxcvfk=]");
    std::exception_ptr failure;
    config.sharedEventBus->subscribe<NodeFailedEvent>([&](const auto& event) { failure = event.exception; });
    const auto first = observed.addNode([] {});
    const auto broken = observed.addNode(throwBroken);
    const auto joined = observed.addContinuation({first}, [] {});
    observed.addDependency(broken, joined);
    observed.addDependency(broken, joined);
    observed.execute();
    tiny.executeAllBackgroundWork();
    EXPECT_EQ(log, "aaadd[rrsqxcvsxfk=]");
    EXPECT_EQ(failure, observed.getNodeException(broken));
}

TEST_F(WorkGraphTest, DebugOptionsLogAndRegister) {
    Testing::CapturedLog captured;
    WorkGraphConfig config;
    config.enableDebugLogging = true;
    config.enableDebugRegistration = true;
    {
        WorkGraph debugged(&group, config);
        debugged.addNode([] {}, "load");
        run(debugged);
        EXPECT_EQ(Debug::DebugRegistry::getInstance().findByType("WorkGraph").size(), 1U);
    }
    EXPECT_TRUE(Debug::DebugRegistry::getInstance().findByType("WorkGraph").empty());
    const Testing::Lines lines = captured.take();
    ASSERT_EQ(lines.size(), 4U);
    EXPECT_TRUE(lines.back().ends_with("WorkGraph node 0 'load' is completed"));
}

TEST_F(WorkGraphTest, ExportsEscapeNames) {
    const auto first = add("a\"]\\N&<b>\n`é");
    graph.addContinuation({first}, [] {}, "", ExecutionType::MainThread);
    EXPECT_EQ(graph.toDot(), R"(digraph WorkGraph {
    node [shape=box, style=filled];
    n0 [label="a\"]\\N&amp;<b>\n`é", fillcolor="#ffffff"];
    n1 [label="node 1", fillcolor="#ffffff", peripheries=2];
    n0 -> n1;
}
)");
    EXPECT_EQ(graph.toMermaid(), R"(flowchart TD
    n0["a#34;#93;#92;N#38;#60;b#62;<br>#96;é"]:::pending
    n1[["node 1"]]:::pending
    n0 --> n1
    classDef pending fill:#ffffff,color:#000000
)");
}

TEST_F(WorkGraphTest, RunsCFunctions) {
    const entropy_task doubles = [](void* value) { *static_cast<int*>(value) *= 2; };
    const entropy_task increments = [](void* value) { *static_cast<int*>(value) += 1; };
    int value = 0;
    entropy_graph* handle = nullptr;
    ASSERT_EQ(entropy_graph_create(reinterpret_cast<entropy_group*>(&group), &handle), ENTROPY_OK);
    const int64_t second = entropy_graph_add_node(handle, doubles, &value, ENTROPY_ANY_THREAD, nullptr, 0);
    const int64_t first = entropy_graph_add_node(handle, increments, &value, ENTROPY_ANY_THREAD, nullptr, 0);
    EXPECT_GT(entropy_graph_add_node(handle, increments, &value, ENTROPY_ANY_THREAD, &second, 1), 0);
    EXPECT_EQ(entropy_graph_add_dependency(handle, first, second), ENTROPY_OK);
    EXPECT_EQ(entropy_graph_add_dependency(handle, second, first), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_graph_add_node(handle, nullptr, nullptr, 0, nullptr, 0), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_graph_add_node(handle, doubles, nullptr, 7, nullptr, 0), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_graph_add_node(handle, doubles, nullptr, 0, nullptr, 1), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_graph_execute(nullptr), ENTROPY_ERROR_ARGUMENT);
    for (int round = 0; round < 2; ++round) {
        EXPECT_EQ(entropy_graph_execute(handle), ENTROPY_OK);
        EXPECT_EQ(entropy_graph_reset(handle), ENTROPY_ERROR_STATE);
        group.executeAllBackgroundWork();
        EXPECT_EQ(entropy_graph_wait(handle), 1);
        EXPECT_EQ(entropy_graph_reset(handle), ENTROPY_OK);
    }
    entropy_graph_destroy(handle);
    EXPECT_EQ(value, 9);
}

}  // namespace
}  // namespace EntropyEngine::Core::Concurrency
