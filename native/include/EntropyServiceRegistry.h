#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <type_traits>
#include <utility>
#include <vector>

#include "EntropyService.h"
#include "TypeID.h"

namespace EntropyEngine::Core {

/// Holds one service per type, and takes them through their lifecycle in the order of their dependencies.
///
/// Thread-safe. No lock is held while a service's code runs, so a hook may use the registry.
class EntropyServiceRegistry {
public:
    using ServiceList = std::vector<std::shared_ptr<EntropyService>>;

    EntropyServiceRegistry() = default;
    EntropyServiceRegistry(const EntropyServiceRegistry&) = delete;
    EntropyServiceRegistry& operator=(const EntropyServiceRegistry&) = delete;

    /// Drops the services, the last registered first, and calls no hook.
    ~EntropyServiceRegistry();

    /// Registers and stamps a service under its typeId(), and calls no hook. True if the type is new; false if the
    /// service replaced another. Throws std::invalid_argument for null.
    bool registerService(std::shared_ptr<EntropyService> service);
    bool registerService(const TypeSystem::TypeID& type, std::shared_ptr<EntropyService> service);

    /// Registers under T, which may be an interface of the service.
    template <class T>
    bool registerService(std::type_identity_t<std::shared_ptr<T>> service) {
        return registerService(TypeSystem::createTypeId<T>(), std::move(service));
    }

    /// Removes a service and calls no hook. False if there was none.
    bool unregisterService(const TypeSystem::TypeID& type);

    template <class T>
    bool unregisterService() {
        return unregisterService(TypeSystem::createTypeId<T>());
    }

    /// The service of that type, or null.
    std::shared_ptr<EntropyService> get(const TypeSystem::TypeID& type) const;

    /// The result is const so that `auto& timers = services.get<TimerService>()` compiles.
    template <class T>
    const std::shared_ptr<T> get() const {  // NOLINT(readability-const-return-type)
        return std::dynamic_pointer_cast<T>(get({TypeSystem::kTypeHash<T>, {}}));
    }

    bool has(const TypeSystem::TypeID& type) const { return get(type) != nullptr; }

    template <class T>
    bool has() const {
        return has({TypeSystem::kTypeHash<T>, {}});
    }

    /// True if this very service is registered here now.
    bool isValid(const EntropyService* service) const;

    size_t serviceCount() const;

    /// Every service once, after those it depends on and otherwise in the order of registration. Throws
    /// std::logic_error, naming the services at fault, for a missing dependency or a cycle.
    ServiceList dependencyOrder() const;

    /// Each of the four calls its hook on every service, whatever its state: load and start in dependencyOrder(), stop
    /// and unload in reverse. A hook's exception ends the pass and leaves that service's state unchanged.
    void loadAll() const { advanceAll(ServiceState::Loaded); }
    void startAll() const { advanceAll(ServiceState::Started); }
    void stopAll() const { advanceAll(ServiceState::Stopped); }
    void unloadAll() const { advanceAll(ServiceState::Unloaded); }

    /// Calls the one hook that leads to `target`, and records that state if the hook returns.
    static void advance(EntropyService& service, ServiceState target);

    /// True if `target` is the natural next step for the service: stopping one that has started, for instance.
    static bool isDue(const EntropyService& service, ServiceState target) noexcept;

private:
    struct Entry {
        TypeSystem::TypeID type;
        std::shared_ptr<EntropyService> service;
    };

    void advanceAll(ServiceState target) const;
    bool holds(const EntropyService* service) const noexcept;
    void unstampIfGone(EntropyService& service) const noexcept;

    mutable std::mutex _mutex;  // guards the members below, and the services' stamps
    std::vector<Entry> _entries;
    uint32_t _registrations = 0;
};

}  // namespace EntropyEngine::Core
