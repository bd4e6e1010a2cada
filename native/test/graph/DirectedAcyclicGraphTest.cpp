#include "DirectedAcyclicGraph.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <memory>
#include <numeric>
#include <random>
#include <set>
#include <string>

namespace {

using IntDag = EntropyEngine::Core::Graph::DirectedAcyclicGraph<int>;

std::vector<IntDag::Handle> addNumberedNodes(IntDag& dag, int count) {
    std::vector<IntDag::Handle> nodes;
    nodes.reserve(static_cast<size_t>(count));
    for (int i = 0; i < count; ++i) {
        nodes.push_back(dag.addNode(i));
    }
    return nodes;
}

bool reachesByPlainSearch(const std::set<std::pair<size_t, size_t>>& edges, size_t from, size_t to) {
    std::set<size_t> seen{from};
    for (std::vector<size_t> open{from}; !open.empty();) {
        const size_t node = open.back();
        open.pop_back();
        for (auto edge = edges.lower_bound({node, 0}); edge != edges.end() && edge->first == node; ++edge) {
            if (seen.insert(edge->second).second) {
                open.push_back(edge->second);
            }
        }
    }
    return seen.contains(to);
}

TEST(DirectedAcyclicGraph, HandlesStayInvalidWhenTheirSlotIsReused) {
    IntDag dag;
    const auto removed = dag.addNode(1);
    EXPECT_TRUE(dag.removeNode(removed));
    const auto cleared = dag.addNode(2);
    EXPECT_FALSE(dag.isHandleValid(removed));
    dag.clear();
    const auto live = dag.addNode(3);
    EXPECT_EQ(dag.getNodeData(removed), nullptr);
    EXPECT_EQ(dag.getNodeData(cleared), nullptr);
    EXPECT_THROW(dag.addEdge(cleared, live), std::invalid_argument);
    EXPECT_EQ(*dag.getNodeData(live), 3);
}

TEST(DirectedAcyclicGraph, RefusesHandlesOfAnotherGraph) {
    IntDag dag;
    IntDag other;
    const auto own = dag.addNode(1);
    const auto foreign = other.addNode(2);
    EXPECT_THROW(dag.addEdge(own, foreign), std::invalid_argument);
    EXPECT_FALSE(dag.removeNode(foreign));
    EXPECT_FALSE(dag.isHandleValid({}));
}

TEST(DirectedAcyclicGraph, HoldsMoveOnlyValuesAndMovesWithItsHandles) {
    EntropyEngine::Core::Graph::DirectedAcyclicGraph<std::unique_ptr<std::string>> dag;
    const auto node = dag.addNode(std::make_unique<std::string>("text"));
    const auto moved = std::move(dag);
    EXPECT_EQ(**moved.getNodeData(node), "text");
}

TEST(DirectedAcyclicGraph, SortsANodeWith65536Parents) {
    IntDag dag;
    const auto child = dag.addNode(-1);
    for (const auto parent : addNumberedNodes(dag, 65536)) {
        dag.addEdge(parent, child);
    }
    EXPECT_EQ(dag.getParents(child).size(), 65536U);
    EXPECT_EQ(dag.topologicalSort().back(), child);
}

// A check that is quadratic in any of these shapes would fail by the test's timeout.
TEST(DirectedAcyclicGraph, BuildsLongChainsWhateverTheOrderOfNodesAndEdges) {
    for (int shape = 0; shape < 5; ++shape) {
        IntDag dag;
        auto nodes = addNumberedNodes(dag, shape == 3 ? 1'000'000 : 100'000);
        std::vector<size_t> links(nodes.size() - 1);
        std::iota(links.begin(), links.end(), size_t{0});
        if (shape % 2 == 1) {
            std::reverse(links.begin(), links.end());
        }
        if (shape >= 2) {
            std::reverse(nodes.begin(), nodes.end());
        }
        if (shape == 4) {
            std::mt19937 random(1);
            std::shuffle(nodes.begin(), nodes.end(), random);
            std::shuffle(links.begin(), links.end(), random);
        }
        for (const size_t link : links) {
            dag.addEdge(nodes[link], nodes[link + 1]);
        }
        EXPECT_THROW(dag.addEdge(nodes.back(), nodes.front()), std::invalid_argument);
        EXPECT_TRUE(dag.topologicalSort() == nodes) << "shape " << shape;
    }
}

TEST(DirectedAcyclicGraph, BuildsALadderAgainstTheOrderOfItsRails) {
    IntDag dag;
    const auto first = addNumberedNodes(dag, 100'000);
    const auto second = addNumberedNodes(dag, 100'000);
    for (size_t i = 1; i < first.size(); ++i) {
        dag.addEdge(first[i - 1], first[i]);
        dag.addEdge(second[i - 1], second[i]);
    }
    for (size_t i = 0; i < first.size(); ++i) {
        dag.addEdge(second[i], first[i]);
    }
    EXPECT_EQ(dag.topologicalSort().front(), second.front());
    EXPECT_EQ(dag.topologicalSort().back(), first.back());
}

TEST(DirectedAcyclicGraph, AgreesWithAPlainSearchOnRandomChanges) {
    std::mt19937 random(7);
    IntDag dag;
    auto nodes = addNumberedNodes(dag, 80);
    std::set<std::pair<size_t, size_t>> edges;
    for (int round = 0; round < 8'000; ++round) {
        const size_t from = random() % nodes.size();
        const size_t to = random() % nodes.size();
        if (const auto action = random() % 400; action == 0) {
            ASSERT_TRUE(dag.removeNode(nodes[from]));
            nodes[from] = dag.addNode(static_cast<int>(from));
            std::erase_if(edges, [&](const auto& edge) { return edge.first == from || edge.second == from; });
        } else if (action < 80) {
            ASSERT_EQ(dag.removeEdge(nodes[from], nodes[to]), edges.erase({from, to}) == 1);
        } else if (reachesByPlainSearch(edges, to, from)) {
            ASSERT_THROW(dag.addEdge(nodes[from], nodes[to]), std::invalid_argument);
        } else {
            dag.addEdge(nodes[from], nodes[to]);
            edges.insert({from, to});
        }
        ASSERT_EQ(dag.edgeCount(), edges.size());
    }
    const auto order = dag.topologicalSort();
    for (const auto& [from, to] : edges) {
        EXPECT_TRUE(dag.hasEdge(nodes[from], nodes[to]));
        EXPECT_LT(std::find(order.begin(), order.end(), nodes[from]), std::find(order.begin(), order.end(), nodes[to]));
    }
}

}  // namespace
