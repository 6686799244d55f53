#include <rdblens/zipmap.h>

#include "blobs.h"

static void expect_pair(rdblens_zipmap *map, const char *field, const char *value)
{
    rdblens_zipmap_pair pair;
    cr_assert(rdblens_zipmap_next(map, &pair));
    cr_expect(slice_equal((struct slice){ pair.field, pair.field_len }, slice_of(field)));
    cr_expect(slice_equal((struct slice){ pair.value, pair.value_len }, slice_of(value)));
}

Test(zipmap, reads_pairs_and_passes_over_slack)
{
    struct blob blob = blob_hex("03 03'foo' 0302'bar' ffff 00 0000 05'hello' 0500'world' ff");
    rdblens_zipmap map;
    cr_assert_eq(rdblens_zipmap_open(&map, blob.data, blob.len, NULL), RDBLENS_OK);
    cr_expect_eq(map.count, 3);
    expect_pair(&map, "foo", "bar");
    expect_pair(&map, "", "");
    expect_pair(&map, "hello", "world");
    cr_expect_not(rdblens_zipmap_next(&map, &(rdblens_zipmap_pair){ 0 }));
    free(blob.data);
}

Test(zipmap, a_size_is_wide_from_254)
{
    struct buffer b = { 0 };
    dump_hex(&b, "01 fd");
    add_filler(&b, 253);
    dump_hex(&b, "fefe000000 00");
    add_filler(&b, 254);
    dump_hex(&b, "ff");
    struct blob blob = blob_take(&b);
    rdblens_zipmap map;
    rdblens_zipmap_pair pair;
    cr_assert_eq(rdblens_zipmap_open(&map, blob.data, blob.len, NULL), RDBLENS_OK);
    cr_assert(rdblens_zipmap_next(&map, &pair));
    cr_expect(pair.field == blob.data + 2 && pair.field_len == 253);
    cr_expect(pair.value == blob.data + 261 && pair.value_len == 254);
    free(blob.data);
}

Test(zipmap, walks_for_the_count_from_254)
{
    static const size_t cases[][2] = { { 0, 0 }, { 253, 253 }, { 254, 1 }, { 254, 300 } };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer b = { 0 };
        dump_le(&b, cases[i][0], 1);
        for (size_t n = 0; n < cases[i][1]; n++)
            dump_hex(&b, "01'a' 0100'b'");
        dump_hex(&b, "ff");
        rdblens_zipmap map;
        cr_expect_eq(rdblens_zipmap_open(&map, b.data, b.len, NULL), RDBLENS_OK);
        cr_expect_eq(map.count, cases[i][1]);
        buffer_free(&b);
    }
}

Test(zipmap, names_each_kind_of_damage)
{
    static const struct damage cases[] = {
        { "00", 0, "too few" },
        { "02 0161 010062 ff", 0, "counts 2 pairs, but it has 1" },
        { "01 0161 010062 00", 6, "no end mark" },
        { "01 0161 010062 ff ff", 6, "runs past the end" },
        { "01 0161 ff", 1, "runs past the end" },
        { "01 0161 01 ff", 1, "runs past the end" },
        { "01 0161 020062 ff", 1, "runs past the end" },
        { "01 0161 010162 ff", 1, "runs past the end" },
        { "01 fe0100 ff", 1, "runs past the end" },
        { "01 0161 feffffffff 01 ff", 1, "runs past the end" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct blob bad = blob_hex(cases[i].hex);
        rdblens_zipmap map;
        rdblens_error error = { 0 };
        expect_damage(&cases[i], rdblens_zipmap_open(&map, bad.data, bad.len, &error), &error);
        cr_expect_not(rdblens_zipmap_next(&map, &(rdblens_zipmap_pair){ 0 }));
        free(bad.data);
    }
}
