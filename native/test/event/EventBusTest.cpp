#include "EventBus.h"

#include <gtest/gtest.h>

#include <string>
#include <thread>
#include <vector>

#include "entropy/host/event.h"

namespace {

using EntropyEngine::Core::EventBus;

struct Greeting {
    std::string text;
};
struct LoudGreeting : Greeting {};
struct Damage {
    static constexpr const char* kEventName = "test.Damage";
    int32_t amount;
};

TEST(EventBus, DeliversInOrderToTheExactTypeOnly) {
    EventBus bus;
    std::string log;
    bus.subscribe<Greeting>([&](const auto& event) { log += "1" + event.text; });
    const auto second = bus.subscribe<Greeting>([&](auto& event) { log += "2" + event.text; });
    bus.subscribe<Greeting>(
        EventBus::EventHandler([&](const std::any& event) { log += std::any_cast<Greeting>(event).text; }));
    bus.publish(Greeting{"a"});
    bus.publish(LoudGreeting{{"b"}});
    EXPECT_FALSE(bus.unsubscribe<LoudGreeting>(second));
    EXPECT_TRUE(bus.unsubscribe<Greeting>(second));
    EXPECT_FALSE(bus.unsubscribe<Greeting>(second));
    bus.publish(Greeting{"c"});
    EXPECT_EQ(log, "1a2aa1cc");
    EXPECT_EQ(bus.getSubscriberCount<Greeting>(), 2U);
    EXPECT_THROW(bus.subscribe<Greeting>(nullptr), std::invalid_argument);
}

TEST(EventBus, APublishReachesThoseSubscribedWhenItBegan) {
    EventBus bus;
    std::string log;
    bus.subscribe<int>([&](int) {
        bus.clear();
        bus.subscribe<int>([&](int) { log += "late "; });
        throw std::runtime_error("expected by the test");
    });
    bus.subscribe<int>([&](int) { log += "removed "; });
    bus.publish(1);
    bus.publish(2);
    EXPECT_EQ(log, "removed late ");
}

TEST(EventBus, AHandlerMayDestroyTheBus) {
    auto bus = std::make_unique<EventBus>();
    int calls = 0;
    bus->subscribe<int>([&](int) { bus.reset(); });
    bus->subscribe<int>([&](int) { ++calls; });
    bus->publish(1);
    EXPECT_EQ(calls, 1);
}

TEST(EventBus, ACaptureMayUseTheBusAsItIsDestroyed) {
    EventBus bus;
    size_t left = 9;
    std::shared_ptr<void> capture(nullptr, [&](void*) { left = bus.getTotalSubscriptions(); });
    const auto id = bus.subscribe<int>([capture = std::move(capture)](int) {});
    bus.publish(1);
    bus.unsubscribe<int>(id);
    EXPECT_EQ(left, 0U);
}

TEST(EventBus, RunawayNestingEndsEvenWhenItBranches) {
    EventBus bus;
    uint32_t calls = 0;
    uint32_t refusals = 0;
    const auto republish = [&](int) {
        ++calls;
        try {
            bus.publish(0);
        } catch (const std::logic_error&) {
            ++refusals;
        }
    };
    bus.subscribe<int>(republish);
    bus.subscribe<int>(republish);
    bus.publish(0);
    bus.publish(0);
    EXPECT_EQ(calls, 4 * EventBus::kMaxNesting);
    EXPECT_EQ(refusals, 2 * (EventBus::kMaxNesting + 1));
}

TEST(EventBus, GivesItsMemoryBackWhenEmptied) {
    EventBus bus;
    const size_t fresh = bus.getMemoryUsage();
    for (size_t i = 1; i <= 100'000; ++i) {
        ASSERT_EQ(bus.subscribe<int>([](int) {}), i);
    }
    const size_t full = bus.getMemoryUsage();
    for (size_t i = 1; i <= 100'000; ++i) {
        ASSERT_TRUE(bus.unsubscribe<int>(i));
    }
    EXPECT_FALSE(bus.hasSubscribers());
    EXPECT_LE(fresh, 256U);
    EXPECT_LT(bus.getMemoryUsage(), full / 10'000);
}

TEST(EventBus, ASteadyHandlerMissesNothingWhileOthersComeAndGo) {
    EventBus bus;
    std::atomic<int> received{0};
    bus.subscribe<int>([&](int) { ++received; });
    std::vector<std::thread> threads(4);
    for (auto& thread : threads) {
        thread = std::thread([&] {
            for (int i = 0; i < 2000; ++i) {
                const auto id = bus.subscribe<int>([](int) {});
                bus.publish(i);
                EXPECT_TRUE(bus.unsubscribe<int>(id));
            }
        });
    }
    for (auto& thread : threads) thread.join();
    EXPECT_EQ(received, 8000);
}

class SharedEventBus : public testing::Test {
protected:
    ~SharedEventBus() override { entropy_event_bus_release(handle); }

    static void record(void* self, const void* event) {
        static_cast<SharedEventBus*>(self)->log += "c" + std::to_string(static_cast<const Damage*>(event)->amount);
    }
    static void dispose(void* self) { static_cast<SharedEventBus*>(self)->log += "disposed"; }

    std::string log;
    entropy_event_bus* handle = entropy_event_bus_create();
    EventBus& bus = EventBus::fromHandle(handle);
    uint64_t type = entropy_event_type("test.Damage");
};

TEST_F(SharedEventBus, CAndCppReachEachOther) {
    const int64_t id = entropy_event_bus_subscribe(handle, type, sizeof(Damage), record, this, dispose);
    bus.subscribe<Damage>([&](const Damage& event) { log += "p" + std::to_string(event.amount); });
    bus.publish(Damage{1});
    const Damage two{2};
    EXPECT_EQ(entropy_event_bus_publish(handle, type, &two, sizeof two), ENTROPY_OK);
    EXPECT_EQ(entropy_event_bus_subscriber_count(handle, type), 2);
    EXPECT_EQ(entropy_event_bus_unsubscribe(handle, type, id), 1);
    EXPECT_EQ(log, "c1p1c2p2disposed");
}

TEST_F(SharedEventBus, RefusesBadInputAndChangesNothing) {
    bus.subscribe<Damage>([&](const Damage&) { log += "called"; });
    const char byte = 0;
    EXPECT_EQ(entropy_event_bus_publish(handle, type, &byte, 1), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_event_bus_publish(handle, type, nullptr, 4), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_event_bus_publish(nullptr, type, &byte, 1), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_event_bus_subscribe(handle, type, 8, record, this, dispose), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(entropy_event_bus_subscribe(handle, type, 4, nullptr, this, dispose), ENTROPY_ERROR_ARGUMENT);
    EXPECT_EQ(bus.getTotalSubscriptions(), 1U);
    EXPECT_EQ(log, "");
}

TEST_F(SharedEventBus, InterleavesHostHandlersWithOneCallIntoTheHost) {
    const entropy_callback host = [](uint64_t context, int32_t, int64_t, int64_t delivery) -> int64_t {
        auto& text = *reinterpret_cast<std::string*>(context);
        text += "[";
        while (const int64_t id = entropy_event_delivery_next(reinterpret_cast<entropy_event_delivery*>(delivery))) {
            text += "h" + std::to_string(id);
        }
        text += "]";
        return 0;
    };
    for (int i = 0; i < 2; ++i) {
        entropy_event_bus_subscribe(handle, type, sizeof(Damage), record, this, nullptr);
        entropy_event_bus_add_host(handle, type, sizeof(Damage), host, reinterpret_cast<uintptr_t>(&log));
    }
    bus.publish(Damage{7});
    EXPECT_EQ(log, "c7[h2c7h4]");
    bus.clear();
    EXPECT_FALSE(bus.unsubscribe<Damage>(2));
    EXPECT_EQ(bus.getTotalSubscriptions(), 2U);
}

}  // namespace
