/* The answers are those of real servers, given a dump with that one record. */
#include <criterion/criterion.h>

#include "server/loading.h"

Test(loading, each_server_knows_its_own_numbers)
{
    static const char *const servers[] = { "redis-6.2", "redis-7.4", "redis-8.8", "valkey-9.1" };
    static const struct {
        bool valkey_magic;
        uint8_t byte;
        const char *known; /* a letter for each server */
    } cases[] = {
        { false, RDB_TYPE_STREAM_LISTPACKS, "yyyy" },
        { false, RDB_TYPE_SET_LISTPACK, "nyyy" },
        { true, RDB_TYPE_SET_LISTPACK, "nyyy" },
        { false, RDB_TYPE_HASH_METADATA_PRE_GA, "nyyn" },
        { true, RDB_TYPE_HASH_2, "nnny" },
        { false, RDB_TYPE_ARRAY, "nnyn" },
        { true, RDB_TYPE_ARRAY, "nnnn" },
        { false, RDB_OPCODE_SLOT_INFO, "nyyy" },
        { false, RDB_OPCODE_KEY_META, "nnyn" },
        { false, RDB_OPCODE_FUNCTION2, "nyyy" },
        { false, RDB_OPCODE_FUNCTION_PRE_GA, "nnnn" },
        { false, RDB_OPCODE_RAM_LRU, "nnnn" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        for (size_t s = 0; s < COUNT_OF(servers); s++)
            cr_expect_eq(
                loading_knows(layout_named(servers[s]), cases[i].valkey_magic, cases[i].byte),
                cases[i].known[s] == 'y', "%s, byte %u", servers[s], cases[i].byte);
}

Test(loading, valkey_has_its_own_magic_from_9)
{
    char magic[MAGIC_BYTES + 1];
    loading_magic(layout_named("valkey-8.1"), magic);
    cr_assert_str_eq(magic, "REDIS0011");
    loading_magic(layout_named("valkey-9.1"), magic);
    cr_assert_str_eq(magic, "VALKEY080");
}
