#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

/* Text that was cut to fit may end in part of a character, which JSON cannot hold. */
static void drop_split_character(char *text)
{
    size_t len = strlen(text);
    size_t start = len - 1;
    while (len - start < 4 && ((uint8_t)text[start] & 0xc0) == 0x80)
        start--;
    if (text_char_len(slice_of(text + start)) == 0)
        text[start] = 0;
}

void error_record(rdblens_error *error, rdblens_status code, uint64_t offset, const char *format,
                  ...)
{
    if (!error || error->code != RDBLENS_OK)
        return;
    *error = (rdblens_error){ .code = code, .offset = offset };
    va_list args;
    va_start(args, format);
    int len = vsnprintf(error->what, sizeof error->what, format, args);
    va_end(args);
    if (len >= (int)sizeof error->what)
        drop_split_character(error->what);
}

bool error_system(rdblens_error *error, uint64_t offset, const char *doing, int errnum)
{
    if (errnum == ENOMEM)
        return error_no_memory(error);
    char cause[128];
    if (strerror_r(errnum, cause, sizeof cause) != 0)
        (void)snprintf(cause, sizeof cause, "error %d", errnum);
    return error_set(error, RDBLENS_ERR_IO, offset, "%s: %s", doing, cause);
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
