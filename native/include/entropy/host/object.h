/* Reference-counted objects whose memory outlives their count, so that a late call is an error and not a crash. */
#ifndef ENTROPY_HOST_OBJECT_H
#define ENTROPY_HOST_OBJECT_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_object entropy_object;

/* Returns the new object's address, or an error. Its count is 1. */
ENTROPY_API int64_t entropy_object_create(void);

/* Frees the memory, whatever the count. */
ENTROPY_API void entropy_object_destroy(entropy_object* object);

/* Critical. Returns 1, or 0 if the count is 0, or an error if it is INT32_MAX. */
ENTROPY_API entropy_status entropy_object_try_retain(entropy_object* object);

/* Critical. Returns the count that is left, or an error if it was 0 already. */
ENTROPY_API entropy_status entropy_object_release(entropy_object* object);

ENTROPY_API int32_t entropy_object_ref_count(const entropy_object* object);

/* The stamp's index above its generation; 0 without a stamp. The caller keeps pools from stamping meanwhile. */
ENTROPY_API uint64_t entropy_object_handle_id(const entropy_object* object);

#ifdef __cplusplus
}
#endif

#endif
