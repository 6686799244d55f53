#include "rdb/record.h"

const char *const key_type_names[TYPE_COUNT] = { "string", "list",   "set",   "zset",
                                                 "hash",   "stream", "array", "module" };

void module_name(uint64_t module_id, char name[MODULE_NAME_SIZE])
{
    static const char letters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    for (int i = 0; i < MODULE_NAME_SIZE - 1; i++)
        name[i] = letters[module_id >> (58 - 6 * i) & 63];
    name[MODULE_NAME_SIZE - 1] = 0;
}
