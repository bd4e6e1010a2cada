#include <gtest/gtest.h>

#include "concurrency/Oversleep.h"

namespace EntropyEngine::Core::Concurrency {
namespace {

constexpr Deadline kLongSleep = 1'000'000'000;

TEST(Oversleep, RisesSlowlyAndFallsAtOnce) {
    Oversleep oversleep;
    EXPECT_EQ(oversleep.leadFor(kLongSleep), 0);
    oversleep.record(40'000);
    EXPECT_EQ(oversleep.leadFor(kLongSleep), 5'000);
    for (int i = 0; i < 100; ++i) oversleep.record(40'000);
    EXPECT_GT(oversleep.leadFor(kLongSleep), 39'000);
    EXPECT_LE(oversleep.leadFor(kLongSleep), 40'000);
    oversleep.record(7'000);
    EXPECT_EQ(oversleep.leadFor(kLongSleep), 7'000);
}

TEST(Oversleep, BoundsTheSpinningAfterPausesAndInShortSleeps) {
    Oversleep oversleep;
    for (int i = 0; i < 100; ++i) oversleep.record(kNever);
    EXPECT_LE(oversleep.leadFor(kNever), Oversleep::kMost);
    EXPECT_EQ(oversleep.leadFor(80'000), 10'000);
    EXPECT_EQ(oversleep.leadFor(-80'000), 0);
    oversleep.record(-1);
    EXPECT_EQ(oversleep.leadFor(kLongSleep), 0);
}

}  // namespace
}  // namespace EntropyEngine::Core::Concurrency
