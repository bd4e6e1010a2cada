#include "EntropyObject.h"

#include <gtest/gtest.h>

#include <functional>
#include <optional>
#include <thread>
#include <unordered_set>

#include "RefObject.h"

namespace {

using namespace EntropyEngine::Core;

struct Mortal : EntropyObject {
    explicit Mortal(std::function<void(Mortal&)> hook = [](Mortal&) {}) : onDeath(std::move(hook)) {}
    ~Mortal() override { onDeath(*this); }
    const char* className() const override { return "Mortal"; }

    std::function<void(Mortal&)> onDeath;
};

TEST(EntropyObject, IsDeletedByItsLastRelease) {
    int deaths = 0;
    auto* object = new Mortal([&](Mortal&) { ++deaths; });
    object->retain();
    EXPECT_TRUE(object->tryRetain());
    EXPECT_EQ(object->refCount(), 3U);
    object->release();
    object->release();
    EXPECT_EQ(deaths, 0);
    object->release();
    EXPECT_EQ(deaths, 1);
}

TEST(EntropyObject, CannotBeRetainedOrLockedWhileDying) {
    WeakRef<Mortal> weak;
    bool revived = true;
    auto object = makeRef<Mortal>([&](Mortal& self) { revived = self.tryRetain() || weak.lock() || !weak.expired(); });
    weak = object;
    object.reset();
    EXPECT_FALSE(revived);
}

TEST(EntropyObject, CarriesAStamp) {
    Mortal object;
    int owner = 0;
    EXPECT_FALSE(object.hasHandle());
    HandleAccess::set(object, &owner, 3, 7);
    EXPECT_EQ(object.handleOwnerAs<int>(), &owner);
    EXPECT_EQ(object.handleId(), 0x300000007U);
    EXPECT_EQ(object.debugString(), object.toString() + " refs=1 index=3 generation=7");
    HandleAccess::clear(object);
    EXPECT_EQ(object.handleOwner(), nullptr);
    EXPECT_EQ(object.handleId(), 0U);
}

TEST(EntropyObject, DescribesItself) {
    const Mortal object;
    ASSERT_TRUE(object.toString().starts_with("Mortal@0x"));
    EXPECT_EQ(std::stoull(object.toString().substr(7), nullptr, 16), reinterpret_cast<uintptr_t>(&object));
    EXPECT_EQ(object.description(), object.toString());
    EXPECT_EQ(object.classHash(), TypeSystem::stableHash("Mortal"));
    EXPECT_EQ(object.typeInfo(), nullptr);
}

TEST(RefObject, CountsCopiesButNotMoves) {
    auto first = makeRef<Mortal>();
    RefObject<EntropyObject> base = first;
    EXPECT_EQ(first->refCount(), 2U);
    const auto moved = std::move(base);
    EXPECT_EQ(first->refCount(), 2U);
    const auto& same = first;
    first = same;
    EXPECT_EQ((std::unordered_set{first, RefObject<Mortal>::retain(first.get())}).size(), 1U);
    first = nullptr;
    EXPECT_EQ(moved->refCount(), 1U);
}

TEST(WeakRef, NeverLocksAnotherObjectAtTheSameAddress) {
    std::optional<Mortal> storage(std::in_place);
    const WeakRef<Mortal> toFirst(&*storage);
    EXPECT_EQ(toFirst.lock().get(), &*storage);
    storage.emplace();
    const WeakRef<Mortal> toSecond(&*storage);
    EXPECT_FALSE(toFirst.lock());
    EXPECT_TRUE(toFirst.expired());
    EXPECT_TRUE(toSecond.lock());
}

TEST(WeakRef, LockRacingTheLastReleaseDestroysOnce) {
    for (int round = 0; round < 300; ++round) {
        std::atomic<int> deaths{0};
        auto object = makeRef<Mortal>([&](Mortal&) { ++deaths; });
        std::thread locker([&deaths, own = object]() mutable {
            const WeakRef<Mortal> weak = own;
            own.reset();
            for (int i = 0; i < 100; ++i) {
                if (const auto locked = weak.lock()) {
                    EXPECT_EQ(deaths, 0);
                }
            }
        });
        const WeakRef<Mortal> weak = object;
        object.reset();
        locker.join();
        EXPECT_EQ(deaths, 1);
        EXPECT_TRUE(weak.expired());
    }
}

}  // namespace
