/* Filling in an rdblens_error. The first failure stays: later ones are only its symptoms. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <rdblens/common.h>

#include "base/bytes.h"

/* Records a failure, unless `error` is NULL or holds one. */
void error_record(rdblens_error *error, rdblens_status code, uint64_t offset, const char *format,
                  ...) PRINTF_LIKE(4) __attribute__((cold));

/* As error_record, and is false, so that a caller can `return error_set(...)`. */
#define error_set(...) (error_record(__VA_ARGS__), error_false())

static inline bool error_false(void)
{
    return false;
}

static inline bool error_no_memory(rdblens_error *error)
{
    return error_set(error, RDBLENS_ERR_MEMORY, RDBLENS_NO_OFFSET, "out of memory");
}

/* Records "`doing`: the system's text for `errnum`". Returns false. */
bool error_system(rdblens_error *error, uint64_t offset, const char *doing, int errnum);

/* Records the cause of `failure` again, at `offset` if it has an offset at all. Returns false. */
static inline bool error_pass_on(rdblens_error *error, const rdblens_error *failure,
                                 uint64_t offset)
{
    return error_set(error, failure->code,
                     failure->offset == RDBLENS_NO_OFFSET ? RDBLENS_NO_OFFSET : offset, "%s",
                     failure->what);
}

/* Names the key in which the failure lies, unless one is named. */
void error_set_key(rdblens_error *error, struct slice key);

#endif
