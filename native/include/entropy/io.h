/* Asynchronous files on the local disk. docs/files.md has the guarantees. Paths are UTF-8. */
#ifndef ENTROPY_IO_H
#define ENTROPY_IO_H

#include "concurrency.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct entropy_files entropy_files;
typedef struct entropy_file_op entropy_file_op;

/* The status of an operation. The last three are final; PARTIAL is a read that found less than it asked for. */
#define ENTROPY_FILE_PENDING 0
#define ENTROPY_FILE_RUNNING 1
#define ENTROPY_FILE_PARTIAL 2
#define ENTROPY_FILE_COMPLETE 3
#define ENTROPY_FILE_FAILED 4

/* Why an operation failed. */
#define ENTROPY_FILE_ERROR_NONE 0
#define ENTROPY_FILE_ERROR_NOT_FOUND 1
#define ENTROPY_FILE_ERROR_ACCESS_DENIED 2
#define ENTROPY_FILE_ERROR_DISK_FULL 3
#define ENTROPY_FILE_ERROR_INVALID_PATH 4
#define ENTROPY_FILE_ERROR_IO 5
#define ENTROPY_FILE_ERROR_NETWORK 6
#define ENTROPY_FILE_ERROR_TIMEOUT 7
#define ENTROPY_FILE_ERROR_CONFLICT 8
#define ENTROPY_FILE_ERROR_UNKNOWN 9

/* Flags of a write. */
#define ENTROPY_FILE_APPEND 1
#define ENTROPY_FILE_FSYNC 2
#define ENTROPY_FILE_CREATE_PARENTS 4
#define ENTROPY_FILE_USE_LOCK_FILE 8

/* The pointers last until the operation is released. */
typedef struct entropy_file_result {
    const uint8_t* bytes; /* what was read */
    uint64_t size;        /* bytes read or written */
    const char* message;  /* empty unless it failed */
    int32_t error;        /* ENTROPY_FILE_ERROR_* */
} entropy_file_result;

/* Operations run as work of `group`, and fail if it is destroyed first. */
ENTROPY_API entropy_status entropy_files_create(entropy_group* group, entropy_files** files);
/* Finishes the operations issued so far. Their handles stay valid. Null is ignored. */
ENTROPY_API void entropy_files_destroy(entropy_files* files);

/* Each issues an operation and copies its arguments. The caller releases `*op`; with `op` null there is no handle.
 * A write first waits while unfinished writes hold 64 MiB. */
ENTROPY_API entropy_status entropy_file_read_all(entropy_files* files, const char* path, entropy_file_op** op);
ENTROPY_API entropy_status entropy_file_read_range(entropy_files* files, const char* path, uint64_t offset,
                                                   uint64_t length, entropy_file_op** op);
ENTROPY_API entropy_status entropy_file_read_line(entropy_files* files, const char* path, uint64_t line,
                                                  entropy_file_op** op);
ENTROPY_API entropy_status entropy_file_write_all(entropy_files* files, const char* path, const uint8_t* bytes,
                                                  uint64_t size, uint32_t flags, entropy_file_op** op);
ENTROPY_API entropy_status entropy_file_write_range(entropy_files* files, const char* path, uint64_t offset,
                                                    const uint8_t* bytes, uint64_t size, uint32_t flags,
                                                    entropy_file_op** op);
ENTROPY_API entropy_status entropy_file_write_line(entropy_files* files, const char* path, uint64_t line,
                                                   const char* text, uint32_t flags, entropy_file_op** op);
ENTROPY_API entropy_status entropy_file_remove(entropy_files* files, const char* path, entropy_file_op** op);

/* Returns the operation's status without blocking. */
ENTROPY_API entropy_status entropy_file_op_status(const entropy_file_op* op);
/* Returns its final status. Meanwhile it may run the operation and those ahead of it. `result` may be null. */
ENTROPY_API entropy_status entropy_file_op_wait(const entropy_file_op* op, entropy_file_result* result);
/* Fails the operation and returns 1. Returns 0, with no effect, once it has started or ended. */
ENTROPY_API entropy_status entropy_file_op_cancel(const entropy_file_op* op);
/* Does not cancel the operation. Null is ignored. */
ENTROPY_API void entropy_file_op_release(entropy_file_op* op);

#ifdef __cplusplus
}
#endif

#endif
