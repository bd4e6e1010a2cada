#include "entropy/host/types.h"

#include "TypeID.h"

uint64_t entropy_type_hash(const char* name, uint64_t size) {
    return EntropyEngine::Core::TypeSystem::stableHash({name, size});
}
