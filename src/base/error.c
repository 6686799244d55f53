#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

void error_record(rdblens_error *error, rdblens_status code, uint64_t offset, const char *format,
                  ...)
{
    if (!error || error->code != RDBLENS_OK)
        return;
    *error = (rdblens_error){ .code = code, .offset = offset };
    va_list args;
    va_start(args, format);
    (void)vsnprintf(error->what, sizeof error->what, format, args);
    va_end(args);
}

bool error_system(rdblens_error *error, uint64_t offset, const char *doing, int errnum)
{
    if (errnum == ENOMEM)
        return error_no_memory(error);
    char room[128];
    return error_set(error, RDBLENS_ERR_IO, offset, "%s: %s", doing,
                     strerror_r(errnum, room, sizeof room));
}

void error_set_key(rdblens_error *error, struct slice key)
{
    if (!error || error->has_key)
        return;
    error->has_key = true;
    error->key_len = key.len;
    if (key.len)
        memcpy(error->key, key.data, min_u64(key.len, sizeof error->key));
}
