#include <gtest/gtest.h>

#include <atomic>
#include <random>
#include <set>
#include <thread>
#include <vector>

#include "concurrency/SignalTree.h"

namespace EntropyEngine::Core::Concurrency {

TEST(SignalTree, AgreesWithASetAtEveryHeight) {
    std::mt19937 random(7);
    for (const uint32_t leaves : {1U, 32U, 33U, 1024U, 1025U, 40'000U}) {
        SignalTree tree(leaves);
        std::set<uint32_t> model;
        for (int step = 0; step < 5000; ++step) {
            const auto leaf = static_cast<uint32_t>(random() % leaves);
            const auto after = model.lower_bound(leaf);
            ASSERT_EQ(tree.next(leaf), after == model.end() ? SignalTree::kNone : *after);
            if (random() % 2 == 0) {
                tree.raise(leaf);
                model.insert(leaf);
            } else if (after != model.end()) {
                tree.lower(*after, [] { return false; });
                model.erase(after);
            }
            ASSERT_EQ(tree.empty(), model.empty());
        }
    }
}

TEST(SignalTree, AFlagStaysVisibleWhileItIsBeingLowered) {
    SignalTree tree(5000);
    tree.raise(4000);
    tree.lower(4000, [&] {
        EXPECT_EQ(tree.next(0), 4000U);
        return true;
    });
    EXPECT_EQ(tree.next(0), 4000U);
}

TEST(SignalTree, ARaiseDuringLoweringWins) {
    SignalTree tree(5000);
    tree.raise(70);
    tree.lower(70, [&] {
        tree.raise(70);
        return false;
    });
    EXPECT_EQ(tree.next(0), 70U);
}

TEST(SignalTree, NeverHidesDataFromItsAdderWhileOthersLower) {
    constexpr uint32_t kLeaf = 3000;
    SignalTree tree(5000);
    std::atomic<bool> occupied{false};
    std::atomic<bool> done{false};
    const auto lowerAll = [&] {
        while (!done.load()) {
            tree.lower(kLeaf, [&] { return occupied.load(); });
            tree.next(0);
        }
    };
    std::thread first(lowerAll);
    std::thread second(lowerAll);
    int hidden = 0;
    for (int round = 0; round < 200'000; ++round) {
        occupied.store(true);
        tree.raise(kLeaf);
        hidden += tree.next(0) != kLeaf ? 1 : 0;
        occupied.store(false);
    }
    done.store(true);
    first.join();
    second.join();
    EXPECT_EQ(hidden, 0);
}

}  // namespace EntropyEngine::Core::Concurrency
