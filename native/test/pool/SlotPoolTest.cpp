#include "SlotPool.h"

#include <gtest/gtest.h>

#include <string>
#include <thread>

using namespace EntropyEngine::Core;

namespace {

template <typename Data>
uint32_t take(SlotPool<Data>& pool) {
    return pool.allocate().value().index;
}

TEST(SlotPool, FillsToItsCapacity) {
    SlotPool<bool> pool(2);
    EXPECT_NE(take(pool), take(pool));
    EXPECT_FALSE(pool.allocate());
    EXPECT_EQ(pool.activeCount(), 2U);
    EXPECT_EQ(pool.freeCount(), 0U);
    EXPECT_FALSE(SlotPool<int>(0).allocate());
    EXPECT_THROW(SlotPool<int>(SlotAllocator::kMaxCapacity + 1), std::invalid_argument);
}

TEST(SlotPool, ReleaseMakesEveryStampStaleAndKeepsTheData) {
    SlotPool<std::string> pool(1);
    EntropyObject object;
    EntropyObject twin;
    const uint32_t index = take(pool);
    pool.at(index) = "kept";
    pool.stamp(object, index);
    pool.stamp(twin, index);
    EXPECT_EQ(object.handleOwnerAs<SlotPool<std::string>>(), &pool);
    EXPECT_EQ(*pool.getIfValid(&twin), "kept");
    pool.release(object, index);
    EXPECT_FALSE(object.hasHandle());
    EXPECT_EQ(pool.generation(index), twin.handleGeneration() + 1);
    EXPECT_EQ(pool.allocate().value().data, "kept");
    EXPECT_FALSE(pool.isValid(&twin, index));
    EXPECT_EQ(pool.getIfValid(&twin), nullptr);
}

TEST(SlotPool, IgnoresReleaseWithAnUnrelatedObject) {
    SlotPool<int> pool(2);
    EntropyObject unstamped;
    EntropyObject neighbour;
    const uint32_t index = take(pool);
    pool.stamp(neighbour, take(pool));
    pool.release(unstamped, index);
    pool.release(neighbour, index);
    EXPECT_EQ(pool.activeCount(), 2U);
    EXPECT_TRUE(neighbour.hasHandle());
}

TEST(SlotPool, TreatsAnIndexOutOfRangeAsInactive) {
    SlotPool<int> pool(1);
    EntropyObject object;
    pool.stamp(object, 1);
    pool.stamp(object, 0);
    EXPECT_FALSE(object.hasHandle());
    EXPECT_FALSE(pool.isActive(UINT32_MAX));
    EXPECT_EQ(pool.generation(1), 0U);
    EXPECT_EQ(pool.getIfValid<EntropyObject>(nullptr), nullptr);
    EXPECT_THROW(pool.at(1), std::out_of_range);
}

TEST(SlotPool, MayBeUsedInsideForEachActive) {
    SlotPool<int> pool(4);
    for (int value = 1; value <= 4; ++value) {
        pool.allocate().value().data = value;
    }
    pool.forEachActive([&](uint32_t index, int& data) {
        data *= 10;
        EXPECT_TRUE(pool.release(pool.handle(index + 1)));
    });
    std::vector<int> left;
    std::as_const(pool).forEachActive([&](uint32_t, const int& data) { left.push_back(data); });
    EXPECT_EQ(left, (std::vector{10, 30}));
}

TEST(SlotPool, RefusesStaleAndForeignHandles) {
    SlotPool<int> pool(1);
    SlotPool<int> other(1);
    const auto handle = pool.handle(take(pool));
    take(other);
    EXPECT_EQ(pool.getIfValid(handle), &pool.at(0));
    EXPECT_FALSE(other.release(handle));
    EXPECT_TRUE(pool.release(handle));
    EXPECT_FALSE(pool.handle(0).isValid());
    take(pool);
    EXPECT_EQ(pool.getIfValid(handle), nullptr);
    EXPECT_FALSE(pool.release(handle));
}

TEST(SlotPool, RefusesAStampOfAnEarlierPoolAtItsAddress) {
    std::optional<SlotPool<int>> pool(std::in_place, 1);
    EntropyObject object;
    pool->stamp(object, take(*pool));
    pool.emplace(1);
    EXPECT_FALSE(pool->isValid(&object, take(*pool)));
}

TEST(SlotPool, GivesEachSlotToOneThreadAtATime) {
    constexpr int kRounds = 5000;
    SlotPool<int> pool(3);
    const auto churn = [&] {
        EntropyObject object;
        for (int i = 0; i < kRounds; ++i) {
            const auto slot = pool.allocate().value();
            ++slot.data;
            pool.stamp(object, slot.index);
            pool.release(object, slot.index);
        }
    };
    std::thread first(churn);
    std::thread second(churn);
    churn();
    first.join();
    second.join();
    EXPECT_EQ(pool.at(0) + pool.at(1) + pool.at(2), 3 * kRounds);
    EXPECT_EQ(pool.activeCount(), 0U);
}

}  // namespace
