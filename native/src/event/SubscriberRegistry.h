#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <span>
#include <unordered_map>
#include <vector>

#include "EventBus.h"
#include "core/HostCallback.h"

namespace EntropyEngine::Core::Detail {

/// Who may remove a subscription. Java caches its handler lists, so native code must not change them behind it.
enum class SubscriptionOwner : uint8_t { Native, Host };

struct Subscriber {
    uint64_t id = 0;
    std::function<void(const void*)> handler;  // empty if the host has the handler
    HostCallback host;

    SubscriptionOwner owner() const noexcept { return handler ? SubscriptionOwner::Native : SubscriptionOwner::Host; }
};

/// The subscriptions of one bus. Adding and removing cost O(1); the copy that publishes share is made by the first
/// publish after a change, which is linear anyway. Handlers are destroyed outside the lock, as they may use the bus.
class SubscriberRegistry {
public:
    using Subscribers = std::vector<std::shared_ptr<const Subscriber>>;
    using Snapshot = std::shared_ptr<const Subscribers>;

    /// Null until the bus has had a subscription.
    static SubscriberRegistry* find(const EventBus& bus) noexcept {
        return bus._registry.load(std::memory_order_acquire);
    }
    static SubscriberRegistry& obtain(EventBus& bus);

    uint64_t add(const EventKey& key, Subscriber subscriber);
    bool remove(const EventKey& key, uint64_t id, SubscriptionOwner owner);
    void removeAll(SubscriptionOwner owner);

    /// The type's subscribers in order, or null if it has none.
    Snapshot snapshot(const EventKey& key);

    /// Fills `ids` with those of the type's host subscribers, in order, and returns how many it wrote.
    size_t listHostIds(const EventKey& key, std::span<int64_t> ids) const;

    size_t count(const EventKey& key) const;
    size_t total() const;
    size_t memoryUsage() const;

private:
    using Members = std::list<std::shared_ptr<const Subscriber>>;

    struct Channel {
        Members members;
        Snapshot snapshot;  // null after a change
    };
    struct KeyHash {
        size_t operator()(const EventKey& key) const noexcept { return static_cast<size_t>(key.id); }
    };
    struct SameType {
        bool operator()(const EventKey& a, const EventKey& b) const noexcept {
            return a.id == b.id && a.kind == b.kind &&
                   (a.kind != EventKey::Kind::Cpp || (a.size == b.size && *a.cppType == *b.cppType));
        }
    };
    using Channels = std::unordered_map<EventKey, Channel, KeyHash, SameType>;
    struct Place {
        Channel* channel;
        Members::iterator member;
    };
    using Places = std::unordered_map<uint64_t, Place>;

    void unlink(Channel& channel, Members::iterator member, Members& removed) noexcept;
    void shrinkIfEmpty();

    mutable std::mutex _mutex;
    Channels _channels;  // holds no empty channel
    Places _places;
    uint64_t _lastId = 0;
};

}  // namespace EntropyEngine::Core::Detail
