#include <rdblens/entry.h>

#include "base/bytes.h"

const char *rdblens_entry_encoding_name(rdblens_entry_encoding encoding)
{
    static const char *const names[] = {
        [RDBLENS_STR6] = "str6",   [RDBLENS_STR12] = "str12", [RDBLENS_STR14] = "str14",
        [RDBLENS_STR32] = "str32", [RDBLENS_INT4] = "int4",   [RDBLENS_UINT7] = "uint7",
        [RDBLENS_INT8] = "int8",   [RDBLENS_INT13] = "int13", [RDBLENS_INT16] = "int16",
        [RDBLENS_INT24] = "int24", [RDBLENS_INT32] = "int32", [RDBLENS_INT64] = "int64",
    };
    return (size_t)encoding < COUNT_OF(names) ? names[encoding] : NULL;
}
