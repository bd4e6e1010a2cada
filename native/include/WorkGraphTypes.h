#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "WorkContractTypes.h"

namespace EntropyEngine::Core {
class EventBus;
}

namespace EntropyEngine::Core::Concurrency {

class GraphCore;
class LimitCore;
class NativeAwait;
class WorkGraph;

/// Pending nodes wait for parents or for the run to start. Ready ones wait for a slot of the group, for their turn at a
/// NodeLimit, or for resume(). An async node is Yielded while it awaits its completion.
enum class NodeState : uint8_t { Pending, Ready, Scheduled, Executing, Completed, Failed, Cancelled, Yielded };

/// How a finished node ended. Cancelled means that an ancestor did not succeed or the run was cancelled; Skipped,
/// that it was dropped itself.
enum class ExecutionResult : uint8_t { Success, Failed, Cancelled, Skipped };

enum class WorkResult : uint8_t { Complete, Yield, YieldUntil };

/// What a yieldable node returns.
struct WorkResultContext {
    WorkResult result = WorkResult::Complete;
    std::chrono::steady_clock::time_point wakeTime;

    WorkResultContext(WorkResult value = WorkResult::Complete) noexcept  // NOLINT: a body may return a WorkResult
        : result(value) {}

    static WorkResultContext complete() noexcept { return WorkResult::Complete; }
    static WorkResultContext yield() noexcept { return WorkResult::Yield; }
    static WorkResultContext yieldUntil(std::chrono::steady_clock::time_point time) noexcept {
        WorkResultContext context(WorkResult::YieldUntil);
        context.wakeTime = time;
        return context;
    }
};

using YieldableWorkFunction = std::function<WorkResultContext()>;

/// Names a node of one WorkGraph until that graph is cleared. A plain value; only its graph can say if it is valid.
struct NodeHandle {
    uint64_t id = 0;

    friend bool operator==(const NodeHandle&, const NodeHandle&) = default;
};

/// Lets at most so many of the nodes that were given it run at once, in any number of graphs. An async node counts
/// until it has ended. Copies are the same limit.
class NodeLimit {
public:
    /// Throws std::invalid_argument below 1.
    explicit NodeLimit(int64_t mostAtOnce);

    // No move, which would leave one that limits nothing.
    NodeLimit(const NodeLimit&) = default;
    NodeLimit& operator=(const NodeLimit&) = default;
    ~NodeLimit() = default;

private:
    friend class WorkGraph;

    std::shared_ptr<LimitCore> _core;
};

/// Ends an async node, from any thread. It may be copied, and may outlive the graph. If the last copy is destroyed
/// without having been called, the node fails.
class AsyncCompletion {
public:
    /// Completes the node, or fails it with `failure`. Does nothing the second time, or after the node's run was
    /// cancelled or its graph destroyed.
    void complete(std::exception_ptr failure = nullptr) const noexcept;

private:
    friend class GraphCore;

    explicit AsyncCompletion(std::shared_ptr<NativeAwait> await) noexcept : _await(std::move(await)) {}

    std::shared_ptr<NativeAwait> _await;
};

using AsyncWorkFunction = std::function<void(AsyncCompletion)>;

/// For WorkGraph::addTask and addAsync. Name only what is needed: `{.name = "parse", .parents = {fetch}}`.
struct NodeOptions {
    // Without the braces, -Wextra warns of each member that is left out.
    std::string name{};
    std::vector<NodeHandle> parents{};
    ExecutionType executionType = ExecutionType::AnyThread;
    std::optional<NodeLimit> limit{};
    /// The node runs once all its ancestors have ended, however they did, and cancelling the run does not touch it.
    bool cleanUp = false;
    void* userData = nullptr;
};

struct WorkGraphConfig {
    /// Publish the events of WorkGraphEvents.h, on `sharedEventBus` or else on a bus of the graph's own.
    bool enableEvents = false;
    /// Log each change of state at Debug, in the category "WorkGraph".
    bool enableDebugLogging = false;
    /// List the graph in the DebugRegistry, with the type name "WorkGraph".
    bool enableDebugRegistration = false;
    /// Room to reserve; not a limit.
    size_t expectedNodeCount = 16;
    /// How many ready nodes may queue for a full group before more are dropped; 0 for no limit.
    size_t maxDeferredNodes = 0;
    /// Setting one enables events.
    std::shared_ptr<EventBus> sharedEventBus;

    /// These three have no effect, since states are always tracked and a queue always drains. They exist so that
    /// code written for EntropyCore compiles.
    bool enableStateManager = false;
    bool enableAdvancedScheduling = false;
    size_t maxDeferredProcessingIterations = 10;

    /// Cancel the whole run when a node fails.
    bool cancelOnFailure = false;
};

/// The number of nodes in each state at one moment. Those not listed are Yielded.
struct WorkGraphStats {
    uint32_t totalNodes = 0;
    uint32_t pendingNodes = 0;
    uint32_t readyNodes = 0;
    uint32_t scheduledNodes = 0;
    uint32_t executingNodes = 0;
    uint32_t completedNodes = 0;
    uint32_t failedNodes = 0;
    uint32_t cancelledNodes = 0;

    friend bool operator==(const WorkGraphStats&, const WorkGraphStats&) = default;
};

}  // namespace EntropyEngine::Core::Concurrency
