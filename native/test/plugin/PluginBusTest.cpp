#include <gtest/gtest.h>

#include "entropy/plugin.h"

namespace {

TEST(PluginBus, ReachesTheSameBusAsTheLinkedFunctions) {
    entropy_event_bus* linked = entropy_event_bus_create();
    auto* bus = reinterpret_cast<entropy_plugin_bus*>(linked);
    EXPECT_EQ(bus->table->version, uint32_t{ENTROPY_PLUGIN_VERSION});
    const uint64_t type = entropy_plugin_bus_event_type(bus, "test.Hit");
    EXPECT_EQ(type, entropy_event_type("test.Hit"));

    int32_t total = 0;
    const auto add = [](void* sum, const void* hit) {
        *static_cast<int32_t*>(sum) += *static_cast<const int32_t*>(hit);
    };
    const auto negate = [](void* sum) { *static_cast<int32_t*>(sum) *= -1; };
    const int64_t id = entropy_plugin_bus_subscribe(bus, type, sizeof total, add, &total, negate);
    const int32_t hit = 7;
    EXPECT_EQ(entropy_event_bus_publish(linked, type, &hit, sizeof hit), ENTROPY_OK);

    entropy_plugin_bus_retain(bus);
    entropy_event_bus_release(linked);
    EXPECT_EQ(entropy_plugin_bus_publish(bus, type, &hit, sizeof hit), ENTROPY_OK);
    EXPECT_EQ(entropy_plugin_bus_publish(bus, type, nullptr, sizeof hit), ENTROPY_ERROR_ARGUMENT);
    EXPECT_STREQ(entropy_plugin_bus_last_error(bus), "the event is null");
    EXPECT_EQ(entropy_plugin_bus_subscriber_count(bus, type), 1);
    EXPECT_EQ(entropy_plugin_bus_unsubscribe(bus, type, id), 1);
    entropy_plugin_bus_release(bus);
    EXPECT_EQ(total, -14);
}

}  // namespace
