#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Raised by every release that changes a C header, those under host/ included. */
#define ENTROPY_ABI_VERSION 1

/** Returns the ENTROPY_ABI_VERSION that the library was built with. */
int32_t entropy_abi_version(void);

#ifdef __cplusplus
}
#endif
