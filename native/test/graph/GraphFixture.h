#pragma once

#include <gtest/gtest.h>

#include <string>

#include "WorkGraph.h"
#include "WorkService.h"

namespace EntropyEngine::Core::Concurrency {

/// A small group that the test drains by hand, and a log of the nodes that ran.
class GraphFixture : public testing::Test {
protected:
    std::function<void()> logs(const std::string& name) {
        return [this, name] { log += name; };
    }
    NodeHandle add(const std::string& name, const std::vector<NodeHandle>& parents = {}) {
        return graph.addContinuation(parents, logs(name), name);
    }
    WorkGraph::WaitResult drain(WorkGraph& drained) {
        group.executeAllBackgroundWork();
        EXPECT_TRUE(drained.isComplete());
        return drained.isComplete() ? drained.wait() : WorkGraph::WaitResult{false};
    }
    WorkGraph::WaitResult run(WorkGraph& started) {
        started.execute();
        return drain(started);
    }

    std::string log;
    WorkContractGroup group{4};
    WorkGraph graph{&group};
};

/// A group with running workers.
struct ServedGroup {
    ServedGroup(uint32_t threads, size_t capacity) : group(capacity), service(configFor(threads)) {
        service.addWorkContractGroup(&group);
        service.start();
    }

    static WorkService::Config configFor(uint32_t threads) {
        WorkService::Config config;
        config.threadCount = threads;
        return config;
    }

    WorkContractGroup group;
    WorkService service;
};

}  // namespace EntropyEngine::Core::Concurrency
