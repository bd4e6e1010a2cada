#pragma once

#include <optional>
#include <string>
#include <vector>

#include "EventBus.h"
#include "INamed.h"
#include "WorkContractGroup.h"
#include "WorkGraphEvents.h"
#include "WorkGraphTypes.h"

namespace EntropyEngine::Core::Concurrency {

class GraphCore;

/// Tasks with dependencies, run by a WorkContractGroup. A node starts once all its parents have completed; if one
/// throws, its descendants are cancelled and the rest go on. The graph may have more nodes than the group has slots.
///
/// Every member but the destructor is thread-safe, and may be called from a node. A call that throws changes nothing.
/// The group may be destroyed first: nodes that can then no longer run are dropped.
class WorkGraph final : public Debug::Named {
public:
    using NodeHandle = Concurrency::NodeHandle;

    struct WaitResult {
        bool allCompleted = true;  ///< no node failed or was dropped, and the run was not cancelled
        uint32_t completedCount = 0;
        uint32_t failedCount = 0;
        uint32_t droppedCount = 0;

        /// Failed if any node failed; else Skipped if any was dropped; else Cancelled if the run was; else Success.
        ExecutionResult outcome() const noexcept {
            if (allCompleted) return ExecutionResult::Success;
            if (failedCount > 0) return ExecutionResult::Failed;
            return droppedCount > 0 ? ExecutionResult::Skipped : ExecutionResult::Cancelled;
        }
    };

    /// Throws std::invalid_argument if `group` is null.
    explicit WorkGraph(WorkContractGroup* group, const WorkGraphConfig& config = {});

    /// Drops the nodes that have not started, and awaits the running ones unless called from one.
    ~WorkGraph() override;

    WorkGraph(const WorkGraph&) = delete;
    WorkGraph& operator=(const WorkGraph&) = delete;

    /// After execute(), a new node is scheduled at once. Throws std::invalid_argument if `work` is empty.
    NodeHandle addNode(std::function<void()> work, std::string name = {}, void* userData = nullptr,
                       ExecutionType executionType = ExecutionType::AnyThread);

    /// A node that runs again whenever it yields. With a limit of n it runs at most n + 1 times, and then completes.
    NodeHandle addYieldableNode(YieldableWorkFunction work, std::string name = {}, void* userData = nullptr,
                                ExecutionType executionType = ExecutionType::AnyThread,
                                std::optional<uint32_t> maxReschedules = std::nullopt);

    /// Adds a node and its dependencies in one step, so it waits for its parents even after execute().
    NodeHandle addContinuation(const std::vector<NodeHandle>& parents, std::function<void()> work,
                               std::string name = {}, ExecutionType executionType = ExecutionType::AnyThread);

    /// A node with any of the options: parents, a lane, a NodeLimit, or the role of cleaning up.
    NodeHandle addTask(NodeOptions options, std::function<void()> work);

    /// A node that starts something and ends when its AsyncCompletion is called. Meanwhile it holds no thread or slot.
    NodeHandle addAsync(NodeOptions options, AsyncWorkFunction start);

    /// Makes `to` wait for `from`, unless it does. Throws std::invalid_argument for an invalid or foreign node, a
    /// self-loop or a cycle, and std::logic_error if the graph is running and `to` is no longer Pending.
    void addDependency(NodeHandle from, NodeHandle to);

    /// Schedules the roots and returns. Throws std::logic_error if called again before reset() or clear().
    void execute();

    /// Starts the run if it has not started, and returns how many nodes that gave a slot of the group.
    size_t scheduleRoots();

    /// Blocks until the graph has been executed and no node is unfinished. Inside a task of the same group, or on one
    /// of its workers, it runs this graph's nodes meanwhile. Throws std::logic_error inside this graph's own callbacks.
    WaitResult wait();

    /// Resets the graph if need be, executes it and waits, running its nodes meanwhile: its main-thread nodes too. It
    /// first lets a cancelled run end, and throws std::logic_error during any other.
    WaitResult run();

    /// The same, but cancels the run at the timeout, and then awaits the running nodes and the clean-up nodes. While
    /// the group has workers, the caller runs only main-thread nodes.
    WaitResult run(std::chrono::nanoseconds timeout);

    /// After this no node starts but clean-up nodes, and async nodes are not awaited. Running nodes go on. Returns
    /// whether the graph was running.
    bool cancel();

    /// Whether this run was cancelled, or the graph is being destroyed. For a running node that can stop early.
    bool isCancelled() const;

    /// Holds nodes in Ready until resume(). Those already scheduled still run. Calls are not counted.
    void suspend();
    void resume();
    bool isSuspended() const noexcept;

    /// Makes every node Pending again. Like clear(), throws std::logic_error while the graph is running.
    void reset();

    /// Removes every node. Their handles stay invalid for good.
    void clear();

    /// Wakes the nodes whose yieldUntil time has come, and returns how many. A service does this by itself.
    size_t checkTimedDeferrals();

    /// Called after each node that succeeds, before its children become ready. Null clears it.
    void setNodeCompleteCallback(std::function<void(NodeHandle)> callback);

    /// True when wait() would have no node to wait for; reset() is then allowed.
    bool isComplete() const;
    size_t getNodeCount() const;
    /// The number of nodes that are not Completed, Failed or Cancelled.
    uint32_t getPendingCount() const;
    WorkGraphStats getStats() const;

    bool isHandleValid(NodeHandle node) const;

    /// For an invalid handle these give nothing: no value, an empty list or string, or null.
    std::optional<NodeState> getNodeState(NodeHandle node) const;
    std::optional<ExecutionResult> getNodeResult(NodeHandle node) const;  ///< nothing while it is unfinished
    std::exception_ptr getNodeException(NodeHandle node) const;           ///< kept until reset() or clear()
    std::string getNodeName(NodeHandle node) const;
    void* getNodeUserData(NodeHandle node) const;
    std::vector<NodeHandle> getChildren(NodeHandle node) const;

    /// Null unless events are enabled.
    EventBus* getEventBus() const noexcept;

    /// The graph as Graphviz or Mermaid text, coloured by state.
    std::string toDot() const;
    std::string toMermaid() const;

private:
    class Announcer;

    template <typename Function>
    NodeHandle addWithOptions(NodeOptions options, Function work);

    std::shared_ptr<Announcer> _announcer;  // both are shared with nodes that outlive the graph
    std::shared_ptr<GraphCore> _core;
    bool _isRegistered = false;
};

}  // namespace EntropyEngine::Core::Concurrency
