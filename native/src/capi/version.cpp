#include "entropy/version.h"

int32_t entropy_abi_version(void) {
    return ENTROPY_ABI_VERSION;
}
