#include "timer/TimerWheel.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <map>
#include <random>

#include "timer/TimerSlab.h"

namespace EntropyEngine::Core::Timers {
namespace {

// A multimap keeps equal keys in the order of insertion, so it is the wheel's specification.
TEST(TimerWheel, AgreesWithAnOrderedMapAtEveryScale) {
    for (int bits = 1; bits <= 50; bits += 7) {
        std::mt19937_64 random(static_cast<uint64_t>(bits));
        const auto span = [&] { return static_cast<Deadline>(random() >> (64 - bits)); };
        TimerWheel wheel;
        std::deque<TimerNode> nodes;
        std::multimap<Deadline, TimerNode*> expected;
        Deadline now = 0;
        for (int step = 0; step < 6000; ++step) {
            const uint64_t action = random() % 8;
            if (action < 5) {
                TimerNode& node = nodes.emplace_back();
                node.deadline = now + span();
                wheel.insert(node, random() % 2 == 0 ? 0 : kNever);
                expected.emplace(node.deadline, &node);
            } else if (const auto victim = expected.lower_bound(now + span());
                       action == 5 && victim != expected.end()) {
                wheel.remove(*victim->second);
                expected.erase(victim);
            } else {
                now += span() / 16 + static_cast<Deadline>(action % 2);
                for (; !expected.empty() && expected.begin()->first <= now; expected.erase(expected.begin())) {
                    ASSERT_EQ(wheel.takeDue(now), expected.begin()->second);
                }
                ASSERT_EQ(wheel.takeDue(now), nullptr);
                ASSERT_GT(wheel.earliest(), now);
            }
            ASSERT_LE(wheel.earliest(), expected.empty() ? kNever : expected.begin()->first);
        }
    }
}

TEST(TimerWheel, KeepsTheOrderOfEqualsThatOverflowTheIntake) {
    constexpr Deadline kDelay = 60'000'000'000;
    TimerWheel wheel;
    std::deque<TimerNode> nodes(200'000);
    for (TimerNode& node : nodes) {
        node.deadline = kDelay;
        wheel.insert(node, kDelay);
    }
    EXPECT_EQ(wheel.countDue(kDelay), nodes.size());
    for (TimerNode& node : nodes) ASSERT_EQ(wheel.takeDue(kDelay), &node);
    EXPECT_EQ(wheel.earliest(), kNever);
}

TEST(TimerWheel, NamesTheExactDeadlineAndForgetsRemovedTimers) {
    TimerWheel wheel;
    TimerNode node;
    node.deadline = 123'456'789'012;
    wheel.insert(node);
    EXPECT_EQ(wheel.earliest(), node.deadline);
    EXPECT_EQ(wheel.takeDue(node.deadline - 1), nullptr);
    wheel.remove(node);
    EXPECT_EQ(wheel.earliest(), kNever);
}

TEST(TimerWheel, APassedDeadlineIsDueAndNeverIsNot) {
    TimerWheel wheel;
    std::array<TimerNode, 3> nodes;
    nodes[0].deadline = 1000;
    nodes[1].deadline = kNever;
    nodes[2].deadline = 10;
    wheel.insert(nodes[0]);
    wheel.insert(nodes[1]);
    EXPECT_EQ(wheel.takeDue(1000), nodes.data());
    wheel.insert(nodes[2]);
    EXPECT_EQ(wheel.takeDue(1000), &nodes[2]);
    EXPECT_EQ(wheel.takeDue(kNever), nullptr);
}

TEST(TimerSlab, ReusesSlotsButNeverIds) {
    TimerSlab slab;
    slab.grow();
    TimerNode& node = slab.take();
    node.state = TimerNode::State::Waiting;
    const TimerId first = node.id;
    EXPECT_GT(first, 0);
    EXPECT_EQ(slab.find(first), &node);
    slab.release(node);
    EXPECT_EQ(&slab.take(), &node);
    node.state = TimerNode::State::Waiting;
    EXPECT_EQ(slab.find(first), nullptr);
    EXPECT_EQ(slab.find(-1), nullptr);

    node.id = TimerId{1} << 61;
    slab.release(node);
    EXPECT_NE(&slab.take(), &node);
}

}  // namespace
}  // namespace EntropyEngine::Core::Timers
