#pragma once

#include <any>
#include <array>
#include <atomic>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string_view>
#include <type_traits>
#include <typeinfo>
#include <utility>

#include "TypeID.h"

struct entropy_event_bus;

namespace EntropyEngine::Core {

/// An event type that C and Java can publish and receive too. It opts in by naming itself:
///
///     struct Hit {
///         static constexpr const char* kEventName = "game.Hit";
///         int32_t damage;
///     };
template <typename EventType>
concept PlainEvent = requires {
    { EventType::kEventName } -> std::convertible_to<std::string_view>;
};

namespace Detail {

class SubscriberRegistry;

/// What subscribers are filed under. A plain type's size is not part of its identity, so a mismatch can be refused.
struct EventKey {
    enum class Kind : uint8_t { Cpp, Plain, Host };

    Kind kind = Kind::Cpp;
    uint64_t id = 0;
    size_t size = 0;
    const std::type_info* cppType = nullptr;

    template <typename EventType>
    static const EventKey& of() noexcept {
        if constexpr (PlainEvent<EventType>) {
            static_assert(std::is_trivially_copyable_v<EventType>, "a type with a kEventName must be plain data");
            static constexpr EventKey kKey{Kind::Plain, TypeSystem::stableHash(EventType::kEventName),
                                           std::is_empty_v<EventType> ? 0 : sizeof(EventType), nullptr};
            return kKey;
        } else {
            static const EventKey kKey{Kind::Cpp, typeid(EventType).hash_code(), sizeof(EventType), &typeid(EventType)};
            return kKey;
        }
    }
};

}  // namespace Detail

/// Typed, synchronous publish and subscribe. Every member is thread-safe, and no lock is held while a handler runs,
/// so handlers may use the bus freely. A bus allocates nothing until its first subscription.
class EventBus {
public:
    using HandlerId = size_t;
    /// A handler of this type can be subscribed to any copyable event.
    using EventHandler = std::function<void(const std::any&)>;

    /// How many publishes may be in progress on one thread, over all buses.
    static constexpr uint32_t kMaxNesting = 128;

    EventBus() = default;
    EventBus(const EventBus&) = delete;
    EventBus(EventBus&&) = delete;
    EventBus& operator=(const EventBus&) = delete;
    EventBus& operator=(EventBus&&) = delete;
    ~EventBus();

    /// The bus behind a handle from C or Java. It lives as long as the handle.
    static EventBus& fromHandle(entropy_event_bus* handle);

    /// Returns an id that is not 0 and that this bus never gives again.
    template <typename EventType>
    HandlerId subscribe(std::function<void(const EventType&)> handler) {
        if (!handler) {
            throw std::invalid_argument("the event handler is empty");
        }
        return add(Detail::EventKey::of<EventType>(), [handler = std::move(handler)](const void* event) {
            if constexpr (PlainEvent<EventType>) {
                // Bytes from another language may not be aligned.
                std::array<std::byte, sizeof(EventType)> bytes{};
                if constexpr (!std::is_empty_v<EventType>) {
                    std::memcpy(bytes.data(), event, bytes.size());
                }
                handler(std::bit_cast<EventType>(bytes));
            } else {
                handler(*static_cast<const EventType*>(event));
            }
        });
    }

    /// False if the id is unknown or was given for another type. A publish that has begun still calls the handler.
    template <typename EventType>
    bool unsubscribe(HandlerId handlerId) {
        return remove(Detail::EventKey::of<EventType>(), handlerId);
    }

    /// Calls, on this thread and in the order they subscribed, the handlers that exactly this type has now. What a
    /// handler throws is logged and goes no further. Throws std::logic_error when nested deeper than kMaxNesting.
    template <typename EventType>
    void publish(const EventType& event) {
        deliver(Detail::EventKey::of<EventType>(), std::addressof(event));
    }

    template <typename EventType>
    size_t getSubscriberCount() const {
        return count(Detail::EventKey::of<EventType>());
    }

    size_t getTotalSubscriptions() const;
    bool hasSubscribers() const { return getTotalSubscriptions() > 0; }

    /// An estimate in bytes, without what handlers capture.
    size_t getMemoryUsage() const;

    /// Removes every C and C++ subscription. Those made in Java can only be removed there.
    void clear();

private:
    friend class Detail::SubscriberRegistry;

    HandlerId add(const Detail::EventKey& key, std::function<void(const void*)> handler);
    bool remove(const Detail::EventKey& key, HandlerId handlerId);
    void deliver(const Detail::EventKey& key, const void* event);
    size_t count(const Detail::EventKey& key) const;

    std::atomic<Detail::SubscriberRegistry*> _registry{nullptr};  // owned; set once, with release
};

}  // namespace EntropyEngine::Core
