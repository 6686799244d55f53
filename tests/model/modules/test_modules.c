/* The sums are of jemalloc's size classes, worked out from each module's loader. */
#include <stdio.h>

#include "values.h"

#define BLOOM_FILTER(bitmap) " 100 0.01 7 9.58 1024 0 " bitmap " 3"

Test(modules, filters_and_sketches_cost_their_structs_and_buffers)
{
    static const struct {
        const char *type;
        unsigned version;
        const char *fields;
        uint64_t bytes, length;
    } cases[] = {
        { "MBbloom--", 4, "3 1 5 2" BLOOM_FILTER("s144"), 32 + 64 + 160, 3 },
        { "MBbloom--", 4, "9 3 5 2" BLOOM_FILTER("s144") BLOOM_FILTER("z5000") BLOOM_FILTER("s700"),
          32 + 192 + 160 + 5120 + 768, 9 },
        { "MBbloom--", 2, "3 1 5" BLOOM_FILTER("s144"), 32 + 64 + 160, 3 },
        { "MBbloom--", 1, "3 1" BLOOM_FILTER("s144"), 32 + 64 + 160, 3 },
        { "MBbloom--", 0, "3 1 100 0.01 7 9.58 s144 3", 32 + 64 + 160, 3 },
        { "MBbloomCF", 4, "2 512 70 1 2 20 1 512 s1024 512 z1024", 40 + 32 + 2048, 70 },
        { "MBbloomCF", 3, "1 512 70 s1024", 40 + 16 + 1024, 70 },
        { "CMSk-TYPE", 0, "2000 5 77 z40000", 32 + 40960, 77 },
        { "CMSk-TYPE", 0, "1 1 0xffffffffffffffff s4", 32 + 8, INT64_MAX },
        { "TopK-TYPE", 0, "3 8 7 0.9 s448 s72 s1 s6 s41", 2560 + 448 + 80 + 8 + 48, 2 },
        { "TDIS-TYPE", 0, "100.0 1.0 2.0 610 2 0 1 5.0 0.0 1.0 2.0 4.0 1.0", 80 + 2 * 5120, 5 },
        { "TDIS-TYPE", 0, "10.0 1.0 2.0 70 0 0 0 0.0 0.0", 80 + 2 * 640, 0 },
        { "bloomfltr", 1, "1 2 0.01 0.5 1 s165 100 7", 48 + 8 + 24 + 192 + 192, 7 },
        { "bloomfltr", 1, "2 2 0.01 0.5 1 s165 100 s330 200 7", 48 + 32 + 432 + 192 + 384, 107 },
        { "bloomfltr", 1, "2 2 0.01 0.5 1 100 s165 200 7 s330", 48 + 32 + 432 + 192 + 384, 107 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct priced got = price_value(cases[i].type, cases[i].version, cases[i].fields);
        assert_priced(&got, cases[i].bytes, cases[i].fields);
        cr_expect_eq(got.length, cases[i].length, "%s", cases[i].fields);
    }
}

/* Redis 8.8.0 saved this after VADD v VALUES 3 1 2 3 a M 4, and gave that MEMORY USAGE. */
Test(modules, a_vector_set_matches_the_server)
{
    struct buffer dump = start_dump("8.8.0");
    dump_hex(&dump, "07 01 'v' 81 bde72da2bb1eb400 0203 0201 024401 0200 0501 'a' 0503 2a557f 0206"
                    "0201 028001000000 0200 0208 0200 02813f4d41b2406f7751 00");
    struct priced got = price(&dump);
    assert_priced(&got, 112 + 1792 + (48 + 16 + 16) + (384 + 8 + 16 + 24 + 64), "one vector");
    cr_expect_eq(got.usage, 2269);
    cr_expect_eq(got.length, 1);
}

Test(modules, a_vector_set_has_layers_attributes_and_a_projection)
{
    /* M is 0, which means 16. The second node has two layers, and room for 40 links in one. */
    struct priced got = price_value("vectorset", 0,
                                    "2 2 0 3 10 s80"
                                    " 'b' '' s8 6 1 0 1 32 2 0"
                                    " 'a' s45 s8 10 2 0x1000001 1 40 1 0 0 4 0 0");
    assert_priced(&got,
                  112 + 1792 + 80 + (48 + 24 + 16 + 16) + (384 + 8 + 16 + 24 + 256) +
                      (384 + 8 + 16 + 24 + (16 + 56) + 320 + 128),
                  "two vectors");
}

Test(modules, the_names_of_a_large_vector_set_are_sampled)
{
    enum { COUNT = 300000, NODE = 384 + 8 + 16 + 32 + 64 };
    struct buffer dump = start_dump("8.8.0");
    start_value(&dump, "vectorset", 0);
    add_fields(&dump, "4 300000 0x401 0");
    for (unsigned i = 0; i < COUNT; i++) {
        char name[16];
        (void)snprintf(name, sizeof name, "doc:%06u", i * 7U % COUNT);
        dump_length(&dump, TAG_STRING);
        dump_text(&dump, name);
        dump_hex(&dump, "0504 00000000 0205 0201 0200 0200 0208 0200");
    }
    dump_length(&dump, TAG_END);
    struct priced got = price(&dump);
    /* A leaf takes 16 bytes, and each of the 33,333 forks of ten 96. */
    assert_near(got.bytes - (uint64_t)COUNT * NODE, 16 * COUNT + 96 * 33333, 0.2);
    cr_expect_eq(got.estimated_keys, 1);
}

#define COMPRESSED_CHUNK(time) " 4096 2 9 0 " time " 0 0 0 0 0 z4096"

Test(modules, a_series_costs_its_chunks_labels_and_rules)
{
    enum { SERIES = 160 + 24, ONE_CHUNK = 48 + 24 + 16 + 80 + 4096 };
    static const struct {
        unsigned version;
        const char *fields;
        uint64_t bytes;
    } cases[] = {
        { 9, "'k' 0 4096 2 5 1.0 2 0 0 0 0.0 0 0 1" COMPRESSED_CHUNK("5"), SERIES + 8 + ONE_CHUNK },
        /* Two plain chunks, whose times fork at their last byte, and a source. */
        { 9, "'k' 0 48 1 5 1.0 2 0 1 'source' 0 0.0 0 0 2 1 1 48 s48 2 1 48 s48",
          SERIES + 32 + 8 + (48 + 24 + 24 + 16 + 16) + 2 * (32 + 48) },
        /* Rules for the average and the time-weighted average. */
        { 9,
          "'k' 0 4096 2 5 1.0 2 0 0 0 0.0 0 2 'd' 60 0 4 0 1 1.0 1.0 0"
          " 'e' 60 0 13 0 1 1.0 0 1.0 0 0 0 0 0 0 0 1" COMPRESSED_CHUNK("5"),
          SERIES + 8 + ONE_CHUNK + (80 + 24 + 24) + (80 + 24 + 80) },
        { 8, "'k' 0 4096 2 5 1.0 2 0 0 0 0.0 0 1 'd' 60 0 3 0 1.0 1" COMPRESSED_CHUNK("5"),
          SERIES + 8 + ONE_CHUNK + 64 + 24 + 8 },
        { 5, "'k' 0 4096 2 5 1.0 2 0 0 0 1 'd' 60 1 0 1.0 1.0 s1 1" COMPRESSED_CHUNK("5"),
          SERIES + 8 + ONE_CHUNK + 64 + 24 + 16 },
        { 2, "'k' 0 4096 2 5 1.0 2 0 0 1 'd' 60 6 0 1.0 1" COMPRESSED_CHUNK("5"),
          SERIES + 8 + ONE_CHUNK + 64 + 24 + 16 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct priced got = price_value("TSDB-TYPE", cases[i].version, cases[i].fields);
        assert_priced(&got, cases[i].bytes, cases[i].fields);
        cr_expect_eq(got.length, 2);
        cr_expect_eq(got.shared.label_index_bytes, 0);
    }
}

static void add_series(struct buffer *dump, const char *key, const char *labels)
{
    char fields[200];
    (void)snprintf(fields, sizeof fields, "'%s' 0 48 1 0 0.0 0 0 0 0 0.0 %s 0 0", key, labels);
    add_value(dump, "TSDB-TYPE", 9, fields);
}

Test(modules, the_index_of_labels_belongs_to_the_keyspace)
{
    struct buffer dump = start_dump("8.8.0");
    add_series(&dump, "cpu:2", "1 'host' 'a'");
    add_series(&dump, "cpu:1", "1 'host' 'a'");
    struct priced got = price(&dump);
    /* "__" forks to "ndex_host=a" and "ey_index_host", and "cpu:" to "1" and "2". */
    enum { TERMS = 16 + 24 + 24 + 32, KEYS = 16 + 24, LEAF = 8, LEAF_WITH_DATA = 16, ROOT = 8 };
    cr_expect_eq(got.shared.label_index_bytes,
                 (TERMS + 2 * LEAF_WITH_DATA - ROOT) + (KEYS + 2 * LEAF_WITH_DATA - ROOT) +
                     2 * (48 + TERMS + 2 * LEAF) + 2 * (48 + KEYS + 2 * LEAF));
    assert_priced(&got, WRAPPER + 2 * (160 + 32 + 16 + 24 + 24 + 48 + 8), "two series");
}

/* 10 metrics on each of 10,000 hosts, named so that a sample sees each host once or twice. */
Test(modules, a_large_index_of_labels_is_estimated)
{
    struct buffer dump = start_dump("8.8.0");
    for (unsigned i = 0; i < 100000; i++) {
        unsigned n = i * 7919U % 100000;
        char key[16];
        char labels[64];
        (void)snprintf(key, sizeof key, "m%u:%04u", n / 10000, n % 10000);
        (void)snprintf(labels, sizeof labels, "2 'host' 'h%04u' 'metric' 'm%u'", n % 10000,
                       n / 10000);
        add_series(&dump, key, labels);
    }
    struct priced got = price(&dump);
    assert_warned(&got, "labels-sampled");
    assert_near(got.shared.label_index_bytes, 43734944, 2); /* from building each rax in full */
}

Test(modules, what_cannot_be_priced_counts_uncompressed_and_is_named)
{
    static const struct {
        const char *type;
        unsigned version;
        const char *fields;
        uint64_t bytes; /* 9 for the id, 1 for the end, and each field with its tag */
        const char *warning;
    } cases[] = {
        { "graphdata", 13, "1 s1000", 10 + 2 + 1003, "graphdata version 13, a module that" },
        { "graphdata", 13, "1 z1000", 10 + 2 + 1003, "graphdata version 13, a module that" },
        { "graphdata", 1, "z3000000", 10 + 3000006, "does not know (keys: 1).\",\"keys\":1" },
        { "MBbloom--", 5, "1", 10 + 2, "MBbloom-- (Bloom filter) version 5, a version that" },
        { "ReJSON-RL", 1000, "1", 10 + 2, "ReJSON-RL (JSON) version 1000, a version that" },
        { "TSDB-TYPE", 1, "1", 10 + 2, "version 1, a version that" },
        { "CMSk-TYPE", 0, "1 1 1", 10 + 6, "CMSk-TYPE (count-min sketch) version 0, not laid out" },
        { "CMSk-TYPE", 0, "1 1 1 s4 1", 10 + 14, "not laid out" },
        { "CMSk-TYPE", 0, "1 1 1.0 s4", 10 + 19, "not laid out" },
        { "CMSk-TYPE", 0, "", 10, "not laid out" },
        { "MBbloom--", 4, "0 0x400000000000000 0 0", 10 + 16, "not laid out" },
        { "TDIS-TYPE", 0, "1.0 1.0 1.0 0x100000000 0 0 0 0.0 0.0", 10 + 61, "not laid out" },
        { "vectorset", 0, "1 1 1 0 'a' s1 5 1 0 9 9", 10 + 24, "not laid out" },
        { "TSDB-TYPE", 9, "'k' 0 8 1 0 0.0 0 0 0 0 0.0 1 'a' 'b' 1 'd' 1 0 16 0 1", 10 + 60,
          "not laid out" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct priced got = price_value(cases[i].type, cases[i].version, cases[i].fields);
        cr_expect_eq(got.bytes, cases[i].bytes, "%s: %" PRIu64, cases[i].fields, got.bytes);
        cr_expect_eq(got.length + got.shared.label_index_bytes, 0);
        assert_warned(&got, cases[i].warning);
    }
}

Test(modules, a_value_that_does_not_fit_leaves_the_next_alone)
{
    struct buffer dump = start_dump("8.8.0");
    add_value(&dump, "CMSk-TYPE", 0, "1 1");
    add_value(&dump, "CMSk-TYPE", 0, "1 1 5 s4");
    struct priced got = price(&dump);
    cr_expect_eq(got.bytes, 14 + WRAPPER + 32 + 8);
    cr_expect_eq(got.length, 5);
}

Test(modules, the_warning_names_eight_and_counts_the_rest)
{
    struct buffer dump = start_dump("8.8.0");
    for (unsigned i = 0; i < 30; i++)
        add_value(&dump, "something", 9 - i % 10, "s20");
    struct priced got = price(&dump);
    assert_warned(&got,
                  "memory: something version 0, a module that rdblens does not know (keys: 3);");
    assert_warned(&got, "version 7, a module that rdblens does not know (keys: 3); and others "
                        "(keys: 6).\",\"keys\":30");
}

Test(modules, only_a_defined_search_index_is_warned_of)
{
    static const struct {
        const char *type, *fields;
        bool warns;
    } cases[] = {
        { "ft_index0", "1 2 'idx' s100", true },
        { "ft_index0", "1 0", false },
        { "scdtype00", "1 3", false },
        { "Vk-Search", "2 s100", true },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer dump = start_dump("8.8.0");
        buffer_add_byte(&dump, 247);
        add_module_id(&dump, cases[i].type, 1);
        add_fields(&dump, cases[i].fields);
        dump_length(&dump, TAG_END);
        struct priced got = price(&dump);
        cr_expect_eq(strstr(got.warnings, "may be larger than the data") != NULL, cases[i].warns,
                     "%s %s", cases[i].type, cases[i].fields);
    }
}

Test(modules, have_titles_for_people)
{
    cr_expect_str_eq(module_title("ReJSON-RL"), "JSON");
    cr_expect_str_eq(module_title("MBbloom--"), "Bloom filter");
    cr_expect_null(module_title("graphdata"));
}
