#include "event/Delivery.h"

#include <string>

#include "core/Failures.h"

namespace EntropyEngine::Core::Detail {

namespace {

constinit thread_local uint32_t tPublishDepth = 0;
constinit thread_local bool tPublishRanAway = false;

/// Once the limit is hit, nested publishes are refused until the outermost ends. A limit on depth alone would let
/// two handlers that each republish make 2^128 calls.
class PublishNesting {
public:
    PublishNesting() {
        if (tPublishRanAway || tPublishDepth == EventBus::kMaxNesting) {
            tPublishRanAway = true;
            throw std::logic_error("publishes were nested more than " + std::to_string(EventBus::kMaxNesting) +
                                   " deep: a handler keeps publishing an event that leads back to it");
        }
        ++tPublishDepth;
    }
    PublishNesting(const PublishNesting&) = delete;
    PublishNesting& operator=(const PublishNesting&) = delete;

    ~PublishNesting() {
        if (--tPublishDepth == 0) {
            tPublishRanAway = false;
        }
    }
};

}  // namespace

void Delivery::publish(EventBus& bus, const EventKey& key, const void* event) {
    SubscriberRegistry* registry = SubscriberRegistry::find(bus);
    const SubscriberRegistry::Snapshot subscribers = registry == nullptr ? nullptr : registry->snapshot(key);
    if (!subscribers) {
        return;
    }
    const PublishNesting nesting;
    Delivery delivery(*subscribers, event);
    if (const Subscriber* first = delivery.runNativeHandlers()) {
        first->host(0, static_cast<int64_t>(key.id), reinterpret_cast<intptr_t>(&delivery));
        // If the host is gone or gave up, the native handlers still get the event.
        while (delivery.nextHostSubscriber() != 0) {
        }
    }
}

uint64_t Delivery::nextHostSubscriber() noexcept {
    return runNativeHandlers() == nullptr ? 0 : _subscribers[_next++]->id;
}

const Subscriber* Delivery::runNativeHandlers() noexcept {
    for (; _next < _subscribers.size(); ++_next) {
        const Subscriber& subscriber = *_subscribers[_next];
        if (subscriber.owner() == SubscriptionOwner::Host) {
            return &subscriber;
        }
        callAndReport("an event handler", [&] { subscriber.handler(_event); });
    }
    return nullptr;
}

}  // namespace EntropyEngine::Core::Detail
