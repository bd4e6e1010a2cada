#include "entropy/host/object.h"

#include "capi/Guard.h"
#include "capi/HostObject.h"

using namespace EntropyEngine::Core;

int64_t entropy_object_create(void) {
    return CApi::guarded([] { return reinterpret_cast<int64_t>(new entropy_object); });
}

void entropy_object_destroy(entropy_object* object) {
    delete object;
}

entropy_status entropy_object_try_retain(entropy_object* object) {
    return CApi::guarded([&] { return object->retainChecked(); });
}

entropy_status entropy_object_release(entropy_object* object) {
    return CApi::guarded([&] { return object->releaseChecked(); });
}

int32_t entropy_object_ref_count(const entropy_object* object) {
    return static_cast<int32_t>(object->refCount());
}

uint64_t entropy_object_handle_id(const entropy_object* object) {
    return object->handleId();
}
