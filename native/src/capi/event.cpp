#include "entropy/host/event.h"

#include <new>

#include "capi/Guard.h"
#include "capi/MemoryReserve.h"
#include "capi/OwnedArgument.h"
#include "event/BusHandle.h"
#include "event/Delivery.h"

using namespace EntropyEngine::Core;

namespace {

using EventKey = EntropyEngine::Core::Detail::EventKey;
using EventDelivery = EntropyEngine::Core::Detail::Delivery;
using EventOwner = EntropyEngine::Core::Detail::SubscriptionOwner;
using EventRegistry = EntropyEngine::Core::Detail::SubscriberRegistry;

EventKey plainEventKey(uint64_t type, uint64_t size = 0) noexcept {
    return {EventKey::Kind::Plain, type, size, nullptr};
}

EventKey hostEventKey(uint64_t type, int64_t size) noexcept {
    return size == ENTROPY_EVENT_JAVA_CLASS ? EventKey{EventKey::Kind::Host, type, 0, nullptr}
                                            : plainEventKey(type, static_cast<uint64_t>(size));
}

EventRegistry& subscribersOf(entropy_event_bus* bus) {
    return EventRegistry::obtain(EventBus::fromHandle(bus));
}

int64_t countSubscribers(entropy_event_bus* bus, const EventKey& key) noexcept {
    return CApi::guarded([&] {
        const EventRegistry* registry = EventRegistry::find(EventBus::fromHandle(bus));
        return registry == nullptr ? 0 : registry->count(key);
    });
}

constexpr entropy_plugin_bus_table kPluginBusTable{
    .version = ENTROPY_PLUGIN_VERSION,
    .last_error = entropy_last_error,
    .retain = entropy_event_bus_retain,
    .release = entropy_event_bus_release,
    .event_type = entropy_event_type,
    .subscribe = entropy_event_bus_subscribe,
    .unsubscribe = entropy_event_bus_unsubscribe,
    .publish = entropy_event_bus_publish,
    .subscriber_count = entropy_event_bus_subscriber_count,
};

}  // namespace

uint64_t entropy_event_type(const char* name) {
    return TypeSystem::stableHash(name == nullptr ? "" : name);
}

entropy_event_bus* entropy_event_bus_create(void) {
    return new (std::nothrow) entropy_event_bus{{&kPluginBusTable}};
}

void entropy_event_bus_retain(entropy_event_bus* bus) {
    if (bus != nullptr) bus->owners.fetch_add(1, std::memory_order_relaxed);
}

void entropy_event_bus_release(entropy_event_bus* bus) {
    if (bus != nullptr && bus->owners.fetch_sub(1, std::memory_order_acq_rel) == 1) delete bus;
}

int64_t entropy_event_bus_subscribe(entropy_event_bus* bus, uint64_t type, uint64_t size, entropy_event_handler handler,
                                    void* argument, entropy_task dispose) {
    return CApi::guarded([&] {
        CApi::required(handler, "the handler");
        const auto owned = std::make_shared<CApi::OwnedArgument>(argument);
        const auto call = [handler, owned](const void* event) { handler(owned->value, event); };
        const uint64_t id = subscribersOf(bus).add(plainEventKey(type, size), {0, call, {}});
        owned->dispose = dispose;
        return id;
    });
}

entropy_status entropy_event_bus_unsubscribe(entropy_event_bus* bus, uint64_t type, int64_t id) {
    return CApi::guarded(
        [&] { return subscribersOf(bus).remove(plainEventKey(type), static_cast<uint64_t>(id), EventOwner::Native); });
}

entropy_status entropy_event_bus_publish(entropy_event_bus* bus, uint64_t type, const void* event, uint64_t size) {
    return CApi::guardedWithCallbacks([&] {
        if (size > 0) CApi::required(event, "the event");
        EventDelivery::publish(EventBus::fromHandle(bus), plainEventKey(type, size), event);
    });
}

int64_t entropy_event_bus_subscriber_count(entropy_event_bus* bus, uint64_t type) {
    return countSubscribers(bus, plainEventKey(type));
}

int64_t entropy_event_bus_add_host(entropy_event_bus* bus, uint64_t type, int64_t size, entropy_callback deliver,
                                   uint64_t context) {
    return CApi::guarded([&] {
        CApi::requireMemoryReserve();
        return subscribersOf(bus).add(hostEventKey(type, size), {0, {}, {deliver, context}});
    });
}

entropy_status entropy_event_bus_remove_host(entropy_event_bus* bus, uint64_t type, int64_t size, int64_t id) {
    return CApi::guarded([&] {
        return subscribersOf(bus).remove(hostEventKey(type, size), static_cast<uint64_t>(id), EventOwner::Host);
    });
}

int64_t entropy_event_bus_list_host(entropy_event_bus* bus, uint64_t type, int64_t size, int64_t* ids,
                                    uint64_t capacity) {
    return CApi::guarded([&] { return subscribersOf(bus).listHostIds(hostEventKey(type, size), {ids, capacity}); });
}

int64_t entropy_event_bus_count(entropy_event_bus* bus, uint64_t type, int64_t size) {
    return countSubscribers(bus, hostEventKey(type, size));
}

int64_t entropy_event_bus_total(entropy_event_bus* bus) {
    return CApi::guarded([&] { return bus->bus.getTotalSubscriptions(); });
}

int64_t entropy_event_bus_memory_usage(entropy_event_bus* bus) {
    return CApi::guarded([&] { return bus->bus.getMemoryUsage() + sizeof(*bus) - sizeof(bus->bus); });
}

entropy_status entropy_event_bus_clear_host(entropy_event_bus* bus) {
    return CApi::guarded([&] {
        if (EventRegistry* registry = EventRegistry::find(bus->bus)) registry->removeAll(EventOwner::Host);
    });
}

entropy_status entropy_event_bus_clear_native(entropy_event_bus* bus) {
    return CApi::guarded([&] { bus->bus.clear(); });
}

const void* entropy_event_delivery_data(entropy_event_delivery* delivery) {
    return reinterpret_cast<EventDelivery*>(delivery)->event();
}

int64_t entropy_event_delivery_next(entropy_event_delivery* delivery) {
    CApi::clearVectorState();
    return static_cast<int64_t>(reinterpret_cast<EventDelivery*>(delivery)->nextHostSubscriber());
}
