#include "rdb/record.h"

const char *const key_type_names[TYPE_COUNT] = { "string", "list",  "set",    "zset",    "hash",
                                                 "stream", "array", "module", "pathhash" };

/* From its top bit, a module's id has nine of these, and ten bits of version. */
static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

void module_name(uint64_t module_id, char name[MODULE_NAME_SIZE])
{
    for (int i = 0; i < MODULE_NAME_SIZE - 1; i++)
        name[i] = letters[module_id >> (58 - 6 * i) & 63];
    name[MODULE_NAME_SIZE - 1] = 0;
}

uint64_t module_id_of(const char *name, unsigned version)
{
    uint64_t id = 0;
    for (int i = 0; i < MODULE_NAME_SIZE - 1; i++)
        id = id << 6 | (uint64_t)(strchr(letters, name[i]) - letters);
    return id << 10 | version;
}
