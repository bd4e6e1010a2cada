#include "EventBus.h"

#include "event/BusHandle.h"
#include "event/Delivery.h"

namespace EntropyEngine::Core {

using Detail::SubscriberRegistry;
using Detail::SubscriptionOwner;

EventBus::~EventBus() {
    // Handlers go first, while the bus still works: what they captured may unsubscribe as it is destroyed.
    clear();
    delete SubscriberRegistry::find(*this);
}

EventBus& EventBus::fromHandle(entropy_event_bus* handle) {
    if (handle == nullptr) {
        throw std::invalid_argument("the event bus is null");
    }
    return handle->bus;
}

EventBus::HandlerId EventBus::add(const Detail::EventKey& key, std::function<void(const void*)> handler) {
    return SubscriberRegistry::obtain(*this).add(key, {0, std::move(handler), {}});
}

bool EventBus::remove(const Detail::EventKey& key, HandlerId handlerId) {
    SubscriberRegistry* registry = SubscriberRegistry::find(*this);
    return registry != nullptr && registry->remove(key, handlerId, SubscriptionOwner::Native);
}

void EventBus::deliver(const Detail::EventKey& key, const void* event) {
    Detail::Delivery::publish(*this, key, event);
}

size_t EventBus::count(const Detail::EventKey& key) const {
    const SubscriberRegistry* registry = SubscriberRegistry::find(*this);
    return registry == nullptr ? 0 : registry->count(key);
}

size_t EventBus::getTotalSubscriptions() const {
    const SubscriberRegistry* registry = SubscriberRegistry::find(*this);
    return registry == nullptr ? 0 : registry->total();
}

size_t EventBus::getMemoryUsage() const {
    const SubscriberRegistry* registry = SubscriberRegistry::find(*this);
    return sizeof(*this) + (registry == nullptr ? 0 : registry->memoryUsage());
}

void EventBus::clear() {
    if (SubscriberRegistry* registry = SubscriberRegistry::find(*this)) {
        registry->removeAll(SubscriptionOwner::Native);
    }
}

}  // namespace EntropyEngine::Core
