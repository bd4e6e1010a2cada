#pragma once

#include <exception>

#include "WorkGraphTypes.h"

namespace EntropyEngine::Core::Concurrency {

class WorkGraph;

/// Events are published synchronously by the thread that caused them, with no lock held. Those of one node's run come
/// in order, and before any of its children's.
struct WorkGraphEvent {
    WorkGraph* graph = nullptr;
};

struct NodeEvent : WorkGraphEvent {
    NodeHandle node;
};

/// Published for every step, before the event that names the new state. A reset publishes nothing.
struct NodeStateChangedEvent : NodeEvent {
    NodeState oldState = NodeState::Pending;
    NodeState newState = NodeState::Pending;
};

struct NodeAddedEvent : NodeEvent {};
struct NodeReadyEvent : NodeEvent {};
struct NodeScheduledEvent : NodeEvent {};
struct NodeExecutingEvent : NodeEvent {};
struct NodeCompletedEvent : NodeEvent {};
struct NodeCancelledEvent : NodeEvent {};

struct NodeFailedEvent : NodeEvent {
    std::exception_ptr exception;
};

/// The node is ready, and queues because the group is full.
struct NodeDeferredEvent : NodeEvent {};

struct DependencyEvent : WorkGraphEvent {
    NodeHandle from;
    NodeHandle to;
};

struct DependencyAddedEvent : DependencyEvent {};

/// `from` has completed, so `to` no longer waits for it.
struct DependencyResolvedEvent : DependencyEvent {};

struct GraphExecutionStartedEvent : WorkGraphEvent {
    uint32_t totalNodes = 0;
    uint32_t rootNodes = 0;
};

/// No node is unfinished. Published before wait() returns; a handler may reset the graph and execute it again.
struct GraphExecutionCompletedEvent : WorkGraphEvent {
    WorkGraphStats stats;
};

/// Published just before each GraphExecutionCompletedEvent.
struct GraphStatsEvent : WorkGraphEvent {
    WorkGraphStats stats;
};

}  // namespace EntropyEngine::Core::Concurrency
