#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include "EntropyObject.h"
#include "TypeID.h"

namespace EntropyEngine::Core {

/// The last lifecycle step that a service completed.
enum class ServiceState : uint8_t { Registered, Loaded, Started, Stopped, Unloaded };

/// A long-lived part of an application, which an EntropyServiceRegistry loads, starts, stops and unloads.
class EntropyService : public EntropyObject {
public:
    ~EntropyService() override = default;

    /// A stable identifier, by convention in reverse-domain form.
    virtual const char* id() const = 0;
    virtual const char* name() const = 0;
    virtual const char* version() const { return "0.1.0"; }

    /// The type it is registered under, normally `TypeSystem::createTypeId<ItsOwnClass>()`.
    virtual TypeSystem::TypeID typeId() const = 0;

    /// The types of the services that must load and start before this one.
    virtual std::vector<TypeSystem::TypeID> dependsOnTypes() const { return {}; }

    /// The ids of those services, for diagnostics. Only dependsOnTypes() decides the order.
    virtual std::vector<std::string> dependsOn() const { return {}; }

    virtual void load() {}
    virtual void start() {}
    virtual void stop() {}
    virtual void unload() {}

    ServiceState state() const noexcept { return _state.load(std::memory_order_acquire); }

    const char* className() const override { return "EntropyService"; }

protected:
    /// The registry calls this after each hook that returns. A service that is also driven directly may do so too.
    void setState(ServiceState state) noexcept { _state.store(state, std::memory_order_release); }

private:
    friend class EntropyServiceRegistry;

    // Release and acquire: whoever sees a state also sees what its hook did.
    std::atomic<ServiceState> _state{ServiceState::Registered};
};

}  // namespace EntropyEngine::Core
