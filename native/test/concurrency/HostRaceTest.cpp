// The paths that only Java takes, driven by a host in C++ so that the sanitizers see them.
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "WorkService.h"
#include "concurrency/ContractRun.h"
#include "concurrency/Helpers.h"
#include "graph/GraphCore.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

/// Its plain cells are indexed by ticket or node, so a missing happens-before edge is a data race.
struct TestHost {
    std::vector<int> cells;
    std::vector<std::array<uint32_t, 2>> parents;
    GroupCore* group = nullptr;
    GraphCore* graph = nullptr;

    HostCallback callback() { return {receive, reinterpret_cast<uintptr_t>(this)}; }

    static int64_t receive(uint64_t context, int32_t kind, int64_t a, int64_t b) {
        // NOLINTBEGIN(performance-no-int-to-ptr): a host gets its pointers as numbers
        TestHost& host = *reinterpret_cast<TestHost*>(context);
        if (kind == GroupCore::DropTask) --host.cells[ticketIn(a)];
        if (kind == GroupCore::RunOnWorker || kind == GroupCore::RunOnCaller) {
            host.takeTurns(*reinterpret_cast<ContractRun*>(a), b);
        }
        // NOLINTEND(performance-no-int-to-ptr)
        return 0;
    }

    static size_t ticketIn(int64_t entry) { return static_cast<size_t>(entry) % GroupCore::kEntryIsTicket; }

    void takeTurns(ContractRun& run, ContractRun::Turn turn) {
        for (; turn >= 0; turn = run.advanceForHost()) {
            group->attend(turn >> ContractRun::kTurnDutiesShift);
            if ((turn & ContractRun::kTurnIsCall) != 0) {
                runNodes(run.call().argument);
            } else {
                --cells[ticketIn(turn)];
            }
        }
    }

    void runNodes(int64_t argument) {
        uint32_t turns = 0;
        for (uint32_t node = graph->begin(argument).node; node != Graph::Detail::kNone;) {
            cells[node] = 1 + std::max(cells[parents[node][0]], cells[parents[node][1]]);
            if (GraphCore::Successors ready; graph->tryComplete(node, ++turns, ready)) {
                if (ready.needCarryingOn()) graph->carryOn(ready);
                node = ready.next;
            } else {
                node = graph->finish(node, GraphCore::Outcome::Complete, 0, turns).node;
            }
        }
    }
};

class HostRace : public ::testing::Test {
protected:
    HostRace() {
        host.group = &core;
        core.setHost(host.callback());
        service.addWorkContractGroup(&group);
        service.start();
    }

    TestHost host;
    WorkContractGroup group{200};
    GroupCore& core = *coreOf(group);
    WorkService service{3};
};

}  // namespace

TEST_F(HostRace, EveryAcceptedTicketRunsOrIsDroppedOnce) {
    constexpr int kPosters = 4;
    constexpr Ticket kEach = 20'000;
    host.cells.resize(kPosters * kEach + 1);
    onThreads(kPosters, [&](int poster) {
        const Ticket first = static_cast<Ticket>(poster) * kEach + 1;
        for (Ticket ticket = first; ticket < first + kEach; ++ticket) {
            host.cells[ticket] = 1;
            const Duties result = core.postByTicket(core.ledger().mine(), ticket);
            core.attend(result & ~GroupCore::kRefused);
            if ((result & GroupCore::kRefused) != 0) {
                --host.cells[ticket];
                std::this_thread::yield();
            }
            if (ticket % 1000 == 0) core.dropWaiting();
        }
    });
    group.wait();
    EXPECT_EQ(host.cells, std::vector<int>(host.cells.size(), 0));
    EXPECT_EQ(countsOf(group), noContracts());
    EXPECT_GT(core.ledger().sum({Ledger::Claimed}), 0U);
}

TEST_F(HostRace, ANodeSeesWhatItsParentsWrote) {
    constexpr uint32_t kWidth = 16;
    constexpr uint32_t kNodes = kWidth * 50;
    const auto graph = std::make_shared<GraphCore>(
        coreOf(group), GraphCore::Options{.expectedNodes = kNodes, .host = host.callback()});
    host.graph = graph.get();
    std::vector<int> depths;
    for (uint32_t node = 0; node < kNodes; ++node) {
        const uint32_t beside = (node / kWidth - 1) * kWidth + (node + 1) % kWidth;
        // A root reads the cell past the last, which stays 0.
        host.parents.push_back(node < kWidth ? std::array{kNodes, kNodes} : std::array{node - kWidth, beside});
        const std::array ids{graph->firstId() + node - kWidth, graph->firstId() + beside};
        ASSERT_EQ(graph->tryAddNode(std::span(ids).first(node < kWidth ? 0 : 2)), graph->firstId() + node);
        depths.push_back(static_cast<int>(node / kWidth) + 1);
    }
    depths.push_back(0);
    for (int round = 0; round < 50; ++round) {
        host.cells.assign(kNodes + 1, 0);
        GraphEffects effects;
        graph->start(true, effects);
        graph->apply(effects);
        ASSERT_TRUE(graph->wait().allCompleted());
        ASSERT_EQ(host.cells, depths);
        graph->reset();
    }
    group.wait();
}

}  // namespace EntropyEngine::Core::Concurrency
