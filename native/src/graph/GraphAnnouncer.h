#pragma once

#include <mutex>

#include "WorkGraph.h"
#include "graph/GraphEffects.h"

namespace EntropyEngine::Core::Concurrency {

WorkGraphStats statsOf(const GraphSummary& summary) noexcept;

/// Turns what a GraphCore reports into the C++ API's events, log lines and completion callback.
class WorkGraph::Announcer {
public:
    Announcer(WorkGraph& graph, std::shared_ptr<GroupCore> group, const WorkGraphConfig& config);

    EventBus* bus() const noexcept { return _bus.get(); }
    void setCallback(std::function<void(NodeHandle)> callback);
    void announce(const GraphEvent& event) noexcept;

    /// A handler may destroy the graph; nothing more is published about it then.
    void forgetGraph() noexcept { _graph.store(nullptr, std::memory_order_relaxed); }

private:
    using Callback = std::shared_ptr<const std::function<void(NodeHandle)>>;

    void publishEvents(const GraphEvent& event);
    void publishStateChange(const GraphEvent& event);
    void callBack(NodeHandle node);

    template <typename Event>
    void publish(Event event) {
        event.graph = _graph.load(std::memory_order_relaxed);
        if (event.graph != nullptr) _bus->publish(event);
    }

    std::atomic<WorkGraph*> _graph;  // not owned; relaxed
    std::shared_ptr<GroupCore> _group;
    std::shared_ptr<EventBus> _bus;
    bool _logs;
    std::mutex _callbackMutex;
    Callback _callback;
};

}  // namespace EntropyEngine::Core::Concurrency
