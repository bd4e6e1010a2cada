/* The range of a parallelFor, for the Java facade. "Critical" functions are short, never block and never call back. */
#ifndef ENTROPY_HOST_RANGE_H
#define ENTROPY_HOST_RANGE_H

#include "../concurrency.h"
#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_range entropy_range;

/* Gives an entropy_range*, which the caller releases, or an error. A `per_index` loop has small chunks. */
ENTROPY_API int64_t entropy_range_create(entropy_group* group, int64_t begin, int64_t end, int64_t min_chunk,
                                         int32_t per_index);
ENTROPY_API void entropy_range_release(entropy_range* loop);

/* Schedules contracts that each call helper(context, 0, 0, 0); or with 1 as the last argument, if dropped. */
ENTROPY_API void entropy_range_recruit(entropy_range* loop, entropy_group* group, entropy_callback helper,
                                       uint64_t context);
/* Frees those that have not started. */
ENTROPY_API void entropy_range_dismiss(entropy_range* loop, entropy_group* group);

/* Critical. Gives the first index of a chunk that the caller must finish, or the range's end if none is left. */
ENTROPY_API int64_t entropy_range_claim(entropy_range* loop);
/* Critical. */
ENTROPY_API int64_t entropy_range_end_of_chunk(entropy_range* loop, int64_t from);
/* After a chunk that `failed`, no other is handed out. */
ENTROPY_API void entropy_range_finish(entropy_range* loop, int64_t from, int32_t failed);

/* Critical. Gives 1 once no chunk is left or running; entropy_range_done_point signals that. */
ENTROPY_API int64_t entropy_range_is_done(entropy_range* loop);
ENTROPY_API entropy_wait_point* entropy_range_done_point(entropy_range* loop);

#ifdef __cplusplus
}
#endif

#endif
