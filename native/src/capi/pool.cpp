#include "entropy/host/pool.h"

#include "GenericHandle.h"
#include "capi/Guard.h"
#include "capi/HostObject.h"
#include "detail/SlotAllocator.h"

using namespace EntropyEngine::Core;

struct entropy_pool final : SlotAllocator {
    using SlotAllocator::SlotAllocator;

    uint64_t handleOf(std::optional<uint32_t> index) const noexcept {
        return index ? TypeSystem::GenericHandle<const entropy_pool>(this, *index, generation(*index)).getId() : 0;
    }
};

int64_t entropy_pool_create(uint32_t capacity) {
    return CApi::guarded([&] { return reinterpret_cast<int64_t>(new entropy_pool(capacity)); });
}

void entropy_pool_close(entropy_pool* pool) {
    pool->close();
}

void entropy_pool_destroy(entropy_pool* pool) {
    delete pool;
}

uint64_t entropy_pool_allocate(entropy_pool* pool) {
    CApi::clearVectorState();
    return pool->handleOf(pool->allocate());
}

int32_t entropy_pool_release(entropy_pool* pool, uint64_t handle) {
    CApi::clearVectorState();
    return pool->release(static_cast<uint32_t>(handle), static_cast<uint32_t>(handle >> 32U)) ? 1 : 0;
}

int32_t entropy_pool_is_current(const entropy_pool* pool, uint64_t handle) {
    return pool->isCurrent(static_cast<uint32_t>(handle), static_cast<uint32_t>(handle >> 32U)) ? 1 : 0;
}

uint64_t entropy_pool_next_active(const entropy_pool* pool, uint32_t from) {
    CApi::clearVectorState();
    return pool->handleOf(pool->nextActive(from));
}

uint64_t entropy_pool_handle(const entropy_pool* pool, uint32_t index) {
    return pool->isActive(index) ? pool->handleOf(index) : 0;
}

uint32_t entropy_pool_generation(const entropy_pool* pool, uint32_t index) {
    return pool->generation(index);
}

uint32_t entropy_pool_active_count(const entropy_pool* pool) {
    return static_cast<uint32_t>(pool->activeCount());
}

int32_t entropy_pool_stamp(entropy_pool* pool, entropy_object* object, uint32_t index) {
    CApi::clearVectorState();
    return pool->stamp(*object, index) ? 1 : 0;
}

int32_t entropy_pool_release_object(entropy_pool* pool, entropy_object* object, uint32_t index) {
    CApi::clearVectorState();
    return pool->release(*object, index) ? 1 : 0;
}

int32_t entropy_pool_is_valid(const entropy_pool* pool, const entropy_object* object, uint32_t index) {
    return pool->isValid(object, index) ? 1 : 0;
}
