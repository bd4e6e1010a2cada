/* The range of a parallelFor, for the Java facade. "Critical" functions are short, never block and never call back. */
#ifndef ENTROPY_HOST_LOOP_H
#define ENTROPY_HOST_LOOP_H

#include "../concurrency.h"
#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_loop entropy_loop;

/* Gives an entropy_loop*, which the caller releases, or an error. A `per_index` loop has small chunks. */
ENTROPY_API int64_t entropy_loop_create(entropy_group* group, int64_t begin, int64_t end, int64_t min_chunk,
                                        int32_t per_index);
ENTROPY_API void entropy_loop_release(entropy_loop* loop);

/* Schedules contracts that each call helper(context, 0, 0, 0); or with 1 as the last argument, if dropped. */
ENTROPY_API void entropy_loop_recruit(entropy_loop* loop, entropy_group* group, entropy_callback helper,
                                      uint64_t context);
/* Frees those that have not started. */
ENTROPY_API void entropy_loop_dismiss(entropy_loop* loop, entropy_group* group);

/* Critical. Gives the first index of a chunk that the caller must finish, or the range's end if none is left. */
ENTROPY_API int64_t entropy_loop_claim(entropy_loop* loop);
/* Critical. */
ENTROPY_API int64_t entropy_loop_end_of_chunk(entropy_loop* loop, int64_t from);
/* After a chunk that `failed`, no other is handed out. */
ENTROPY_API void entropy_loop_finish(entropy_loop* loop, int64_t from, int32_t failed);

/* Critical. Gives 1 once no chunk is left or running; entropy_loop_done_point signals that. */
ENTROPY_API int64_t entropy_loop_is_done(entropy_loop* loop);
ENTROPY_API entropy_wait_point* entropy_loop_done_point(entropy_loop* loop);

#ifdef __cplusplus
}
#endif

#endif
