/* The hash behind class hashes and type ids. */
#ifndef ENTROPY_HOST_TYPES_H
#define ENTROPY_HOST_TYPES_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

ENTROPY_API uint64_t entropy_type_hash(const char* name, uint64_t size);

#ifdef __cplusplus
}
#endif

#endif
