#include "event/SubscriberRegistry.h"

#include <string>

namespace EntropyEngine::Core::Detail {

namespace {

void requireSameSize(const EventKey& subscribed, const EventKey& given) {
    if (subscribed.size != given.size) {
        throw std::invalid_argument("the event has " + std::to_string(given.size) +
                                    " bytes, but the subscribers of its type expect " +
                                    std::to_string(subscribed.size));
    }
}

}  // namespace

SubscriberRegistry& SubscriberRegistry::obtain(EventBus& bus) {
    SubscriberRegistry* registry = find(bus);
    if (registry == nullptr) {
        auto created = std::make_unique<SubscriberRegistry>();
        if (bus._registry.compare_exchange_strong(registry, created.get(), std::memory_order_acq_rel)) {
            registry = created.release();
        }
    }
    return *registry;
}

uint64_t SubscriberRegistry::add(const EventKey& key, Subscriber subscriber) {
    const auto added = std::make_shared<Subscriber>(std::move(subscriber));
    Members staged{added};
    const std::lock_guard lock(_mutex);
    const auto [entry, isNew] = _channels.try_emplace(key);
    requireSameSize(entry->first, key);
    Channel& channel = entry->second;
    added->id = ++_lastId;
    try {
        _places.emplace(added->id, Place{&channel, staged.begin()});
    } catch (...) {
        if (isNew) {
            _channels.erase(entry);
        }
        throw;
    }
    channel.members.splice(channel.members.end(), staged);
    channel.snapshot.reset();
    return added->id;
}

bool SubscriberRegistry::remove(const EventKey& key, uint64_t id, SubscriptionOwner owner) {
    Members removed;
    const std::lock_guard lock(_mutex);
    const auto channel = _channels.find(key);
    const auto place = _places.find(id);
    if (channel == _channels.end() || place == _places.end() || place->second.channel != &channel->second ||
        (*place->second.member)->owner() != owner) {
        return false;
    }
    unlink(channel->second, place->second.member, removed);
    if (channel->second.members.empty()) {
        _channels.erase(channel);
        shrinkIfEmpty();
    }
    return true;
}

void SubscriberRegistry::removeAll(SubscriptionOwner owner) {
    Members removed;
    const std::lock_guard lock(_mutex);
    for (auto channel = _channels.begin(); channel != _channels.end();) {
        Members& members = channel->second.members;
        for (auto next = members.begin(); next != members.end();) {
            if (const auto member = next++; (*member)->owner() == owner) {
                unlink(channel->second, member, removed);
            }
        }
        channel = members.empty() ? _channels.erase(channel) : std::next(channel);
    }
    shrinkIfEmpty();
}

void SubscriberRegistry::unlink(Channel& channel, Members::iterator member, Members& removed) noexcept {
    _places.erase((*member)->id);
    removed.splice(removed.end(), channel.members, member);
    channel.snapshot.reset();
}

void SubscriberRegistry::shrinkIfEmpty() {
    if (_places.empty()) {
        Places().swap(_places);
        Channels().swap(_channels);
    }
}

SubscriberRegistry::Snapshot SubscriberRegistry::snapshot(const EventKey& key) {
    const std::lock_guard lock(_mutex);
    const auto entry = _channels.find(key);
    if (entry == _channels.end()) {
        return nullptr;
    }
    requireSameSize(entry->first, key);
    Channel& channel = entry->second;
    if (!channel.snapshot) {
        channel.snapshot = std::make_shared<const Subscribers>(channel.members.begin(), channel.members.end());
    }
    return channel.snapshot;
}

size_t SubscriberRegistry::listHostIds(const EventKey& key, std::span<int64_t> ids) const {
    const std::lock_guard lock(_mutex);
    size_t written = 0;
    if (const auto entry = _channels.find(key); entry != _channels.end()) {
        for (const auto& member : entry->second.members) {
            if (member->owner() == SubscriptionOwner::Host && written < ids.size()) {
                ids[written++] = static_cast<int64_t>(member->id);
            }
        }
    }
    return written;
}

size_t SubscriberRegistry::count(const EventKey& key) const {
    const std::lock_guard lock(_mutex);
    const auto entry = _channels.find(key);
    return entry == _channels.end() ? 0 : entry->second.members.size();
}

size_t SubscriberRegistry::total() const {
    const std::lock_guard lock(_mutex);
    return _places.size();
}

size_t SubscriberRegistry::memoryUsage() const {
    constexpr size_t kNodeOverhead = 2 * sizeof(void*);
    constexpr size_t kPerSubscription =
        sizeof(Subscriber) + sizeof(Members::value_type) + sizeof(Places::value_type) + 3 * kNodeOverhead;
    const std::lock_guard lock(_mutex);
    size_t bytes = sizeof(*this) + _places.size() * kPerSubscription +
                   (_places.bucket_count() + _channels.bucket_count()) * sizeof(void*);
    for (const auto& [key, channel] : _channels) {
        bytes += sizeof(Channels::value_type) + kNodeOverhead;
        bytes += channel.snapshot ? channel.snapshot->size() * sizeof(Subscribers::value_type) : 0;
    }
    return bytes;
}

}  // namespace EntropyEngine::Core::Detail
