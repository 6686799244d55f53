/* A large table's first members are parsed, and the rest are priced by their lengths alone. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "rdb/numbers.h"
#include "support/dump.h"
#include "support/shell.h"

enum { MEMBERS = 3000 };

/* Adds text, an integer or LZF, by turns, and returns its length as text. */
static size_t add_string(struct buffer *dump, unsigned i)
{
    char text[320];
    if (i % 3 == 0) {
        size_t len = 20 + i;
        dump_filled_lzf(dump, len);
        return len;
    }
    if (i % 3 == 1) {
        dump_hex(dump, "c1");
        dump_le(dump, i, 2);
        return (size_t)snprintf(text, sizeof text, "%u", i);
    }
    int len = snprintf(text, sizeof text, "m%0*u", (int)(i % 300), i);
    dump_text(dump, text);
    return (size_t)len;
}

/* Starts a dump of one key, and returns the length of its strings. `missing` more members are
 * promised than written. */
static size_t add_table(struct buffer *dump, uint8_t type, bool is_reversed, unsigned missing)
{
    size_t data_bytes = 0;
    *dump = dump_start("REDIS0009", "6.2.16");
    dump_key(dump, type, "table");
    dump_length(dump, MEMBERS + missing);
    for (unsigned i = 0; i < MEMBERS; i++) {
        unsigned member = is_reversed ? MEMBERS - 1 - i : i;
        data_bytes += add_string(dump, member);
        if (type == RDB_TYPE_HASH)
            data_bytes += add_string(dump, member / 2);
        else if (type == RDB_TYPE_ZSET_2)
            dump_hex(dump, "000000000000f83f");
    }
    return data_bytes;
}

Test(large_tables, cost_the_same_whichever_members_come_first)
{
    static const uint8_t types[] = { RDB_TYPE_SET, RDB_TYPE_HASH, RDB_TYPE_ZSET_2 };
    static const char *const servers[] = { "redis-3.2", "redis-6.2", "redis-8.8", "valkey-9.1" };
    for (size_t t = 0; t < COUNT_OF(types); t++) {
        struct buffer dump;
        size_t data_bytes = add_table(&dump, types[t], false, 0);
        dump_save(&dump, "forward.rdb");
        add_table(&dump, types[t], true, 0);
        dump_save(&dump, "reversed.rdb");
        for (size_t s = 0; s < COUNT_OF(servers); s++) {
            json_t *one = shell_json("rdblens keys forward.rdb --as %s", servers[s]);
            json_t *other = shell_json("rdblens keys reversed.rdb --as %s", servers[s]);
            cr_expect(json_equal(one, other), "type %d on %s", types[t], servers[s]);
            cr_expect_eq(json_integer_value(json_object_get(one, "length")), MEMBERS);
            cr_expect_eq(json_integer_value(json_object_get(one, "data_bytes")),
                         (json_int_t)data_bytes);
            cr_expect_eq(json_integer_value(json_object_get(one, "largest_element")), MEMBERS + 17);
        }
    }
}

Test(large_tables, damage_in_the_last_member_is_found)
{
    static const struct {
        uint8_t type;
        const char *member, *message;
    } cases[] = {
        { RDB_TYPE_ZSET_2, "01 'z' 000000000000f87f", "not a number" },
        { RDB_TYPE_SET, "c3 02 09 e000", "LZF" },
        { RDB_TYPE_HASH, "01 'f' c3 02 09 e000", "LZF" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer dump;
        add_table(&dump, cases[i].type, false, 1);
        dump_hex(&dump, cases[i].member);
        dump_save(&dump, "dump.rdb");
        struct outcome outcome = shell("rdblens dump.rdb");
        cr_assert_eq(outcome.status, 3, "case %zu", i);
        assert_contains(outcome.err, cases[i].message);
    }
}
