/* Loggers whose sinks are in the host. Levels are those of entropy/logging.h, and 6 is Off. */
#ifndef ENTROPY_HOST_LOGGING_H
#define ENTROPY_HOST_LOGGING_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_logger entropy_logger;
typedef struct entropy_log_sink entropy_log_sink;

/* One entry. Its UTF-8 texts are borrowed for the call, and need no terminator. */
typedef struct entropy_log_record {
    int64_t unix_nanos; /* filled in by the logger */
    const char* category;
    const char* message;
    const char* file;
    uint64_t category_size;
    uint64_t message_size;
    uint64_t file_size;
    uint32_t line;
    int32_t level;
} entropy_log_record;

/* The kinds of call to a sink. A write's first argument is the address of an entropy_log_record. */
#define ENTROPY_SINK_WRITE 0
#define ENTROPY_SINK_FLUSH 1

/* Gives a logger, or with null the global one, this sink in place of the console. The signature is that of
 * entropy_wait_point_enlist on purpose: the JVM takes milliseconds to link each new one, and this runs at start-up. */
ENTROPY_API entropy_status entropy_logger_replace_default_sink(entropy_logger* logger, entropy_callback sink,
                                                               uint64_t context);

/* Each returns the address of a reference to a logger, for entropy_logger_release, or an error. */
ENTROPY_API int64_t entropy_logger_create(const char* name);
ENTROPY_API int64_t entropy_logger_global(void);
ENTROPY_API void entropy_logger_release(entropy_logger* logger);
ENTROPY_API entropy_status entropy_logger_set_global(entropy_logger* logger);

/* Returns the sink's address, which is valid until it is removed, or an error. */
ENTROPY_API int64_t entropy_logger_add_sink(entropy_logger* logger, entropy_callback sink, uint64_t context,
                                            int32_t min_level);
ENTROPY_API entropy_status entropy_logger_remove_sink(entropy_logger* logger, entropy_log_sink* sink);
ENTROPY_API entropy_status entropy_logger_clear_sinks(entropy_logger* logger);

ENTROPY_API entropy_status entropy_logger_set_min_level(entropy_logger* logger, int32_t level);

/* Critical. */
ENTROPY_API int32_t entropy_logger_min_level(const entropy_logger* logger);

ENTROPY_API entropy_status entropy_logger_enable_category(entropy_logger* logger, const char* category, uint64_t size,
                                                          int32_t enabled);
ENTROPY_API int32_t entropy_logger_is_enabled(const entropy_logger* logger, int32_t level, const char* category,
                                              uint64_t size);
ENTROPY_API entropy_status entropy_logger_log(const entropy_logger* logger, const entropy_log_record* entry);
ENTROPY_API entropy_status entropy_logger_flush(const entropy_logger* logger);
ENTROPY_API int32_t entropy_log_level_parse(const char* text, uint64_t size);

#ifdef __cplusplus
}
#endif

#endif
