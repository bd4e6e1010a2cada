#pragma once

#include "event/SubscriberRegistry.h"

namespace EntropyEngine::Core::Detail {

/// One publish in progress. It lives on the publisher's stack and never touches the bus, which a handler may destroy.
///
/// At the first host subscriber the host is called once. It then drives the rest through nextHostSubscriber(), so
/// handlers of both languages run in subscription order with a single upcall.
class Delivery {
public:
    /// Throws std::logic_error if publishes are nested too deeply.
    static void publish(EventBus& bus, const EventKey& key, const void* event);

    /// Runs native handlers up to the next host subscriber and returns its id, or 0 at the end.
    uint64_t nextHostSubscriber() noexcept;

    const void* event() const noexcept { return _event; }

private:
    Delivery(const SubscriberRegistry::Subscribers& subscribers, const void* event) noexcept
        : _subscribers(subscribers), _event(event) {}

    const Subscriber* runNativeHandlers() noexcept;

    const SubscriberRegistry::Subscribers& _subscribers;
    const void* _event;
    size_t _next = 0;
};

}  // namespace EntropyEngine::Core::Detail
