/* A registry of services that live in the host, which calls their hooks itself in the order given here. */
#ifndef ENTROPY_HOST_REGISTRY_H
#define ENTROPY_HOST_REGISTRY_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_hosted_service entropy_hosted_service;
typedef struct entropy_registry entropy_registry;

/* Returns the new service's address, or an error. Its dependencies are added before it is first registered. */
ENTROPY_API int64_t entropy_hosted_service_create(const char* id, const char* name);
ENTROPY_API void entropy_hosted_service_release(entropy_hosted_service* service);
ENTROPY_API entropy_status entropy_hosted_service_add_dependency(entropy_hosted_service* service, uint64_t type,
                                                                 const char* type_name);

/* States count from 0: Registered, Loaded, Started, Stopped, Unloaded. */
ENTROPY_API int32_t entropy_hosted_service_state(const entropy_hosted_service* service);
ENTROPY_API int32_t entropy_hosted_service_is_due(const entropy_hosted_service* service, int32_t state);
ENTROPY_API entropy_status entropy_hosted_service_advance(entropy_hosted_service* service, int32_t state);

/* Returns the new registry's address, or an error. */
ENTROPY_API int64_t entropy_registry_create(void);
ENTROPY_API void entropy_registry_destroy(entropy_registry* registry);

/* Returns 1 if the type is new and 0 if the service replaced another. */
ENTROPY_API entropy_status entropy_registry_add(entropy_registry* registry, uint64_t type,
                                                entropy_hosted_service* service);
ENTROPY_API entropy_status entropy_registry_remove(entropy_registry* registry, uint64_t type);
ENTROPY_API entropy_hosted_service* entropy_registry_get(const entropy_registry* registry, uint64_t type);
ENTROPY_API int32_t entropy_registry_is_valid(const entropy_registry* registry, const entropy_hosted_service* service);
ENTROPY_API int32_t entropy_registry_count(const entropy_registry* registry);

/* Writes the services' addresses, dependencies first, and returns how many, or an error. */
ENTROPY_API entropy_status entropy_registry_order(const entropy_registry* registry, entropy_hosted_service** order,
                                                  int32_t capacity);

#ifdef __cplusplus
}
#endif

#endif
