/* Logging from C, through the same global logger as C++ and Java. */
#ifndef ENTROPY_LOGGING_H
#define ENTROPY_LOGGING_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

#define ENTROPY_LEVEL_TRACE 0
#define ENTROPY_LEVEL_DEBUG 1
#define ENTROPY_LEVEL_INFO 2
#define ENTROPY_LEVEL_WARNING 3
#define ENTROPY_LEVEL_ERROR 4
#define ENTROPY_LEVEL_FATAL 5

/* Logs one message. Both texts are UTF-8 and end in a zero byte. The sinks have run when this returns. */
ENTROPY_API entropy_status entropy_log(int32_t level, const char* category, const char* message);

#ifdef __cplusplus
}
#endif

#endif
