#include "entropy/host/registry.h"

#include "EntropyServiceRegistry.h"
#include "capi/Guard.h"

using namespace EntropyEngine::Core;

/// Stands for a host's service in ordering and state. Its hooks are empty, as the host calls the real ones.
struct entropy_hosted_service final : EntropyService {
    const char* id() const override { return idText.c_str(); }
    const char* name() const override { return nameText.c_str(); }
    TypeSystem::TypeID typeId() const override { return TypeSystem::createTypeId<entropy_hosted_service>(); }
    std::vector<TypeSystem::TypeID> dependsOnTypes() const override { return dependencies; }

    std::string idText;
    std::string nameText;
    std::vector<TypeSystem::TypeID> dependencies;
    std::shared_ptr<entropy_hosted_service> hostReference;  // registries hold copies
};

struct entropy_registry final : EntropyServiceRegistry {};

int64_t entropy_hosted_service_create(const char* id, const char* name) {
    return CApi::guarded([&] {
        const auto service = std::make_shared<entropy_hosted_service>();
        service->idText = id;
        service->nameText = name;
        service->hostReference = service;
        return reinterpret_cast<int64_t>(service.get());
    });
}

void entropy_hosted_service_release(entropy_hosted_service* service) {
    std::exchange(service->hostReference, nullptr).reset();
}

entropy_status entropy_hosted_service_add_dependency(entropy_hosted_service* service, uint64_t type,
                                                     const char* type_name) {
    return CApi::guarded([&] { service->dependencies.push_back({type, type_name}); });
}

int32_t entropy_hosted_service_state(const entropy_hosted_service* service) {
    return static_cast<int32_t>(service->state());
}

int32_t entropy_hosted_service_is_due(const entropy_hosted_service* service, int32_t state) {
    return EntropyServiceRegistry::isDue(*service, static_cast<ServiceState>(state)) ? 1 : 0;
}

entropy_status entropy_hosted_service_advance(entropy_hosted_service* service, int32_t state) {
    return CApi::guarded([&] { EntropyServiceRegistry::advance(*service, static_cast<ServiceState>(state)); });
}

int64_t entropy_registry_create(void) {
    return CApi::guarded([] { return reinterpret_cast<int64_t>(new entropy_registry); });
}

void entropy_registry_destroy(entropy_registry* registry) {
    delete registry;
}

entropy_status entropy_registry_add(entropy_registry* registry, uint64_t type, entropy_hosted_service* service) {
    return CApi::guarded([&] { return registry->registerService({type, {}}, service->hostReference); });
}

entropy_status entropy_registry_remove(entropy_registry* registry, uint64_t type) {
    return CApi::guarded([&] { return registry->unregisterService({type, {}}); });
}

entropy_hosted_service* entropy_registry_get(const entropy_registry* registry, uint64_t type) {
    CApi::clearVectorState();
    return static_cast<entropy_hosted_service*>(registry->get({type, {}}).get());
}

int32_t entropy_registry_is_valid(const entropy_registry* registry, const entropy_hosted_service* service) {
    CApi::clearVectorState();
    return registry->isValid(service) ? 1 : 0;
}

int32_t entropy_registry_count(const entropy_registry* registry) {
    return static_cast<int32_t>(registry->serviceCount());
}

entropy_status entropy_registry_order(const entropy_registry* registry, entropy_hosted_service** order,
                                      int32_t capacity) {
    return CApi::guarded([&] {
        const auto services = registry->dependencyOrder();
        if (std::cmp_greater(services.size(), capacity)) {
            throw std::invalid_argument("there is no room for the order of services");
        }
        for (const auto& service : services) {
            *order++ = static_cast<entropy_hosted_service*>(service.get());
        }
        return static_cast<int32_t>(services.size());
    });
}
