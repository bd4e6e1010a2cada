#include "graph/GraphAnnouncer.h"

#include "Logger.h"
#include "concurrency/GroupCore.h"
#include "graph/GraphCore.h"
#include "monitor/Slice.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

void logStateChange(const GraphEvent& event) {
    std::string message = "node " + std::to_string(GraphCore::indexOf(event.node));
    message.append(" '").append(event.body->name).append("' is ").append(nameOf(event.newState));
    Logging::Logger::global().log(Logging::LogLevel::Debug, "WorkGraph", message);
}

}  // namespace

WorkGraphStats statsOf(const GraphSummary& summary) noexcept {
    using enum NodeState;
    return {static_cast<uint32_t>(summary.total),
            summary.count(Pending),
            summary.count(Ready),
            summary.count(Scheduled),
            summary.count(Executing),
            summary.count(Completed),
            summary.count(Failed),
            summary.count(Cancelled)};
}

WorkGraph::Announcer::Announcer(WorkGraph& graph, std::shared_ptr<GroupCore> group, const WorkGraphConfig& config)
    : _graph(&graph), _group(std::move(group)), _bus(config.sharedEventBus), _logs(config.enableDebugLogging) {
    if (config.enableEvents && !_bus) _bus = std::make_shared<EventBus>();
}

void WorkGraph::Announcer::setCallback(std::function<void(NodeHandle)> callback) {
    Callback next = callback ? std::make_shared<Callback::element_type>(std::move(callback)) : nullptr;
    const std::lock_guard lock(_callbackMutex);
    _callback.swap(next);
}

void WorkGraph::Announcer::callBack(NodeHandle node) {
    std::unique_lock lock(_callbackMutex);
    const Callback callback = _callback;
    lock.unlock();
    if (callback) (*callback)(node);
}

void WorkGraph::Announcer::announce(const GraphEvent& event) noexcept {
    _group->hooks().callGuarded("a graph callback", [&] {
        if (event.kind == GraphEvent::Kind::NodeSucceeded) callBack({event.node});
        if (event.kind == GraphEvent::Kind::StateChanged && _logs) logStateChange(event);
        if (event.kind == GraphEvent::Kind::WaitEnded) {
            Trace::record(Trace::Category::Wait, event.body->name, static_cast<Deadline>(event.other), steadyNow());
        }
        if (_bus) publishEvents(event);
    });
}

void WorkGraph::Announcer::publishEvents(const GraphEvent& event) {
    using enum GraphEvent::Kind;
    const NodeEvent node{{}, {event.node}};
    const DependencyEvent dependency{{}, {event.node}, {event.other}};
    switch (event.kind) {
        case StateChanged:
            return publishStateChange(event);
        case NodeAdded:
            return publish(NodeAddedEvent{node});
        case NodeDeferred:
            return publish(NodeDeferredEvent{node});
        case DependencyAdded:
            return publish(DependencyAddedEvent{dependency});
        case DependencyResolved:
            return publish(DependencyResolvedEvent{dependency});
        case Started:
            return publish(
                GraphExecutionStartedEvent{{}, static_cast<uint32_t>(event.node), static_cast<uint32_t>(event.other)});
        case Completed:
            publish(GraphStatsEvent{{}, statsOf(*event.summary)});
            return publish(GraphExecutionCompletedEvent{{}, statsOf(*event.summary)});
        case NodeSucceeded:
        case Idle:
        case RunCancelled:
        case WaitEnded:
            return;
    }
}

void WorkGraph::Announcer::publishStateChange(const GraphEvent& event) {
    using enum NodeState;
    const NodeEvent node{{}, {event.node}};
    publish(NodeStateChangedEvent{node, event.oldState, event.newState});
    switch (event.newState) {
        case Ready:
            return publish(NodeReadyEvent{node});
        case Scheduled:
            return publish(NodeScheduledEvent{node});
        case Executing:
            return publish(NodeExecutingEvent{node});
        case Completed:
            return publish(NodeCompletedEvent{node});
        case Failed:
            return publish(NodeFailedEvent{node, event.body->failure});
        case Cancelled:
            return publish(NodeCancelledEvent{node});
        case Pending:
        case Yielded:
            return;
    }
}

}  // namespace EntropyEngine::Core::Concurrency
