/* Named objects, the debug registry and the profiler. Texts are UTF-8 and end in a zero byte. */
#ifndef ENTROPY_HOST_DEBUG_H
#define ENTROPY_HOST_DEBUG_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_named entropy_named;
typedef struct entropy_debug_entries entropy_debug_entries;

/* Returns the new object's address, or an error. Destroying it also unregisters it. */
ENTROPY_API int64_t entropy_named_create(const char* name);
ENTROPY_API void entropy_named_destroy(entropy_named* object);
ENTROPY_API entropy_status entropy_named_set_name(entropy_named* object, const char* name);

/* The caller gives the result to entropy_string_free. */
ENTROPY_API char* entropy_named_name(const entropy_named* object);

ENTROPY_API entropy_status entropy_debug_register(const entropy_named* object, const char* type_name);
ENTROPY_API entropy_status entropy_debug_unregister(const entropy_named* object);
ENTROPY_API entropy_status entropy_debug_log_all(void);

/* Returns the address of a snapshot, or an error. It lists the entries with that name, else that type, else all. */
ENTROPY_API int64_t entropy_debug_find(const char* name, const char* type_name);
ENTROPY_API void entropy_debug_entries_destroy(entropy_debug_entries* entries);
ENTROPY_API uint64_t entropy_debug_entries_count(const entropy_debug_entries* entries);
ENTROPY_API const char* entropy_debug_entries_name(const entropy_debug_entries* entries, uint64_t index);
ENTROPY_API const char* entropy_debug_entries_type(const entropy_debug_entries* entries, uint64_t index);

/* The address that entropy_named_create returned, if the object came from there. It may be gone: only compare it. */
ENTROPY_API const void* entropy_debug_entries_object(const entropy_debug_entries* entries, uint64_t index);

/* 1 if the library was built with Tracy. Otherwise the functions after it do nothing. */
ENTROPY_API int32_t entropy_profiler_enabled(void);
ENTROPY_API int64_t entropy_profiler_begin_zone(const char* name);
ENTROPY_API void entropy_profiler_end_zone(int64_t zone);
ENTROPY_API entropy_status entropy_profiler_mark_frame(const char* name);
ENTROPY_API entropy_status entropy_profiler_plot(const char* name, double value);

#ifdef __cplusplus
}
#endif

#endif
