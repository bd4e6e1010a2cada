/* Types and status codes shared by the whole C ABI. No exception leaves any entropy_* function. */
#ifndef ENTROPY_BASE_H
#define ENTROPY_BASE_H

#include <stdint.h>

#if defined(_WIN32) && defined(ENTROPY_BUILDING_SHARED)
#define ENTROPY_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define ENTROPY_API __attribute__((visibility("default")))
#else
#define ENTROPY_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Zero or more is success, and some functions return a value there. Below zero is one of the errors. */
typedef int32_t entropy_status;

#define ENTROPY_OK 0
#define ENTROPY_ERROR_ARGUMENT (-1) /* an argument is invalid */
#define ENTROPY_ERROR_STATE (-2)    /* the object is closed, or in the wrong state for this call */
#define ENTROPY_ERROR_REJECTED (-3) /* work was not accepted */
#define ENTROPY_ERROR_MEMORY (-4)   /* memory or a thread could not be had */
#define ENTROPY_ERROR_STACK (-5)    /* too little stack is left to call back into Java safely */
#define ENTROPY_ERROR_INTERNAL (-6) /* anything else */

/* The body of a contract, graph node or timer written in C. */
typedef void (*entropy_task)(void* argument);

/* The UTF-8 message of this thread's last error. The library owns it; it lasts until the thread's next error. */
ENTROPY_API const char* entropy_last_error(void);

#ifdef __cplusplus
}
#endif

#endif
