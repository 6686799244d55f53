/* Ways in which one release differs from the next. Each figure is what the named server said
 * after loading the dump: MEMORY USAGE, or the median growth of used_memory. */
#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/dump.h"
#include "support/shell.h"

#include "model/cluster.h"

enum {
    STRING = 0,
    HASH = 4,
    ZSET = 5,
    STREAM = 15,
    VALKEY_TIMED_HASH = 22,
    TIMED_HASH = 24,
    IDEMPOTENT_STREAM = 26
};

#define YEAR_2100_MS 4102444800000ULL

static void add_numbered(struct buffer *dump, const char *start, unsigned number)
{
    char text[32];
    (void)snprintf(text, sizeof text, "%s%u", start, number);
    dump_text(dump, text);
}

static void add_key(struct buffer *dump, uint8_t type, unsigned number)
{
    buffer_add_byte(dump, type);
    add_numbered(dump, "k", number);
}

static void assert_total(const char *flags, double growth)
{
    double total = strtod(shell_ok("rdblens dump.rdb %s | jq .total.bytes", flags), NULL);
    cr_expect(total > growth * 0.998 && total < growth * 1.002, "%.0f bytes, not %.0f", total,
              growth);
}

static const char *usages(const char *flags)
{
    return shell_ok(
        "rdblens keys dump.rdb %s | jq -r '\"\\(.encoding) \\(.memory_usage)\"' | paste -sd ,",
        flags);
}

Test(releases, valkey_9_1_joins_a_string_to_its_name_up_to_128_bytes)
{
    static const struct {
        size_t name_len, len;
        bool expires;
    } cases[] = { { 6, 2, false },  { 10, 103, false }, { 11, 103, false },
                  { 12, 93, true }, { 13, 93, true },   { 108, 3, true } };
    struct buffer dump = dump_start("REDIS0011", "7.2.6");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (cases[i].expires) {
            dump_hex(&dump, "fc");
            dump_le(&dump, YEAR_2100_MS, 8);
        }
        buffer_add_byte(&dump, STRING);
        dump_filled(&dump, cases[i].name_len);
        dump_filled(&dump, cases[i].len);
    }
    dump_save(&dump, "dump.rdb");
    assert_text(usages("--as valkey-9.1"),
                "embstr 32,embstr 128,raw 144,embstr 128,raw 152,embstr 160");
}

Test(releases, valkey_9_1_keeps_a_member_in_its_node_and_the_head_in_the_skiplist)
{
    struct buffer dump = dump_start("REDIS0011", "7.2.6");
    for (unsigned key = 0; key < 1000; key++) {
        add_key(&dump, ZSET, key);
        dump_length(&dump, 3);
        for (size_t len = 77; len < 80; len++) {
            dump_filled(&dump, len);
            dump_le(&dump, 0, 8);
        }
    }
    dump_save(&dump, "dump.rdb");
    assert_total("--as valkey-9.0", 1298680);
    assert_total("--as valkey-9.1", 1251616);
}

/* A stream of one entry, up to its count of groups. */
static void add_stream_node(struct buffer *dump)
{
    dump_hex(dump,
             "01 10 0000000000000001 0000000000000000 1c 1c000000 0a00 0101 0001 0101 81 'f' 02 "
             "0001 0201 0001 0001 0701 0401 ff  01 01 00");
}

Test(releases, early_patches_count_a_stream_node_unrounded)
{
    static const char *const cases[][2] = { { "6.2.6", "stream 620" },
                                            { "7.0.0", "stream 660" },
                                            { "7.0.15", "stream 664" } };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer dump = dump_start("REDIS0009", cases[i][0]);
        add_key(&dump, STREAM, 0);
        add_stream_node(&dump);
        dump_hex(&dump, "00");
        dump_save(&dump, "dump.rdb");
        assert_text(usages(""), cases[i][1]);
    }
}

static void save_idempotent_streams(const char *version)
{
    struct buffer dump = dump_start("REDIS0013", version);
    for (unsigned key = 0; key < 1000; key++) {
        add_key(&dump, IDEMPOTENT_STREAM, key);
        add_stream_node(&dump);
        dump_hex(&dump, "01 00 00 00 01  00  3c 3c  01 01 'p' 01 02 'id'");
        dump_length(&dump, YEAR_2100_MS);
        dump_hex(&dump, "00  01 00");
    }
    dump_save(&dump, "dump.rdb");
}

Test(releases, idempotent_streams_are_listed_by_name_from_8_6_2)
{
    save_idempotent_streams("8.6.1");
    assert_total("", 552384);
    save_idempotent_streams("8.6.2");
    assert_total("", 608592);
    assert_total("--as redis-8.8", 588128);
    assert_text(usages("--match k0"), "stream 356");
    assert_text(usages("--match k0 --as redis-8.8"), "stream 420");
}

Test(releases, a_dict_in_mid_rehash_keeps_the_links_of_what_waits)
{
    struct buffer dump = dump_start("REDIS0012", "7.4.1");
    for (unsigned key = 0; key < 100; key++) {
        add_key(&dump, TIMED_HASH, key);
        dump_le(&dump, YEAR_2100_MS, 8);
        dump_length(&dump, 600);
        for (unsigned field = 0; field < 600; field++) {
            dump_length(&dump, field == 0);
            add_numbered(&dump, "f", key * 600 + field);
            dump_text(&dump, "v");
        }
    }
    dump_save(&dump, "dump.rdb");
    assert_total("--as redis-8.8", 2529784);
}

Test(releases, buckets_end_up_fuller_where_a_dump_gives_no_count_of_keys)
{
    enum { KEYS = 13500 }; /* 2,048 buckets hold them, but are too few to ask for */
    for (int has_count = 0; has_count < 2; has_count++) {
        struct buffer dump = dump_start(has_count ? "REDIS0007" : "REDIS0006", NULL);
        if (has_count)
            dump_hex(&dump, "fb 74bc 00");
        for (unsigned key = 0; key < KEYS; key++) {
            add_key(&dump, STRING, key);
            dump_filled(&dump, 200);
        }
        dump_save(&dump, "dump.rdb");
        assert_total("--as valkey-9.1", has_count ? 3644040 : 3552840);
    }
}

/* In each of 500 slots, 20 hashes that have a field that expires. */
static void add_timed_hashes(struct buffer *dump, bool is_valkey)
{
    for (unsigned tag = 0; tag < 500; tag++) {
        char text[32];
        (void)snprintf(text, sizeof text, "{%u}", tag);
        unsigned slot = cluster_slot(slice_of(text));
        if (is_valkey) {
            char counts[32];
            (void)snprintf(counts, sizeof counts, "%u,20,0,20", slot);
            dump_aux(dump, "slot-info", counts);
        } else {
            dump_hex(dump, "f4");
            dump_length(dump, slot);
            dump_hex(dump, "14 00");
        }
        for (unsigned key = 0; key < 20; key++) {
            buffer_add_byte(dump, is_valkey ? VALKEY_TIMED_HASH : TIMED_HASH);
            add_numbered(dump, text, key);
            if (is_valkey)
                dump_hex(dump, "01 01 'f' 01 'v'");
            dump_le(dump, YEAR_2100_MS + key, 8);
            if (!is_valkey)
                dump_hex(dump, "01 01 01 'f' 01 'v'");
        }
    }
}

Test(releases, a_redis_cluster_node_has_more_for_each_slot_from_8_4)
{
    struct buffer dump = dump_start("REDIS0012", "7.4.1");
    add_timed_hashes(&dump, false);
    dump_save(&dump, "dump.rdb");
    assert_total("--as redis-7.4", 1247768);
    assert_total("--as redis-8.8", 1114720);
}

Test(releases, a_valkey_cluster_node_has_slots_in_every_database)
{
    struct buffer dump = dump_start("VALKEY080", NULL);
    dump_aux(&dump, "valkey-ver", "9.0.3");
    add_timed_hashes(&dump, true);
    dump_hex(&dump, "fe 01");
    add_timed_hashes(&dump, true);
    dump_save(&dump, "dump.rdb");
    assert_total("", 5629008);
    assert_total("--as valkey-9.1", 5943888);
    assert_text(shell_ok("for s in valkey-9.0 valkey-8.1; do rdblens dump.rdb --as $s | "
                         "jq 'any(.warnings[]; .id == \"cluster-databases\")'; done"),
                "false\ntrue");
}

Test(releases, a_cluster_node_with_too_many_databases_is_refused)
{
    struct buffer dump = dump_start("REDIS0011", "7.2.6");
    for (unsigned db = 0; db <= 256; db++) {
        dump_hex(&dump, "fe");
        dump_length(&dump, db);
        dump_hex(&dump, "00 01 'k' 01 'v'");
    }
    dump_save(&dump, "dump.rdb");
    assert_text(shell_ok("rdblens dump.rdb | jq .total.keys"), "257");
    struct outcome refusal = shell("rdblens dump.rdb --set cluster-enabled=yes");
    cr_assert_eq(refusal.status, 3);
    assert_contains(refusal.err, "more than 256 databases of a cluster node");
}

/* No such server was at hand, so this is a sum of the sizes in its source. */
Test(releases, valkey_9_2_keeps_a_large_sorted_set_in_a_btree)
{
    enum { MEMBERS = 10000 };
    struct buffer dump = dump_start("REDIS0011", "7.2.6");
    add_key(&dump, ZSET, 0);
    dump_length(&dump, MEMBERS);
    for (unsigned i = 0; i < MEMBERS; i++) {
        add_numbered(&dump, "member:", 100000 + i);
        buffer_add(&dump, &(double){ 0 }, sizeof(double));
    }
    dump_save(&dump, "dump.rdb");
    /* 24 bytes for each score and member, 96,256 of nodes and the tree's 24, where 9.1 has nodes of
     * 48 bytes and 16 for each further level, and a head of 640. The table is the same. */
    assert_text(shell_ok("for v in 9.1 9.2; do rdblens keys dump.rdb --as valkey-$v; done | "
                         "jq -sc '[.[].encoding, ((.[0].bytes - .[1].bytes) / 1000 | round)]'"),
                "[\"skiplist\",\"btree\",198]");
}
