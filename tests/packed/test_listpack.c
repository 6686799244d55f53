#include <rdblens/listpack.h>

#include "encodings.h"

static struct blob held;
static rdblens_listpack pack;
static rdblens_entry e;

static void release(void)
{
    free(held.data);
}

TestSuite(listpack, .fini = release);

static rdblens_status open_pack(struct blob next, rdblens_error *error)
{
    release();
    held = next;
    return rdblens_listpack_open(&pack, held.data, held.len, error);
}

static const char hash[] = "1b000000 0400 84'name'05 84'jack'05 83'age'04 c3e802 ff";

Test(listpack, walks_both_ways)
{
    cr_assert_eq(open_pack(blob_hex("0c000000 0200 816102 0701 ff"), NULL), RDBLENS_OK);
    cr_expect(pack.len == 12 && pack.header_count == 2 && pack.count == 2);
    cr_assert(rdblens_listpack_first(&pack, &e));
    cr_expect_not(rdblens_listpack_previous(&pack, &e));
    cr_expect(entry_holds(&e, slice_of("a")));
    cr_assert(rdblens_listpack_next(&pack, &e));
    cr_expect_not(rdblens_listpack_next(&pack, &e));
    cr_expect(e.offset == 9 && e.size == 2 && e.integer == 7);
    cr_assert(rdblens_listpack_previous(&pack, &e));
    cr_expect(e.offset == 6 && e.size == 3);
}

Test(listpack, indexes_from_either_end)
{
    static const size_t offsets[] = { 6, 12, 18, 23 };
    cr_assert_eq(open_pack(blob_hex(hash), NULL), RDBLENS_OK);
    for (int i = -4; i < 4; i++) {
        cr_assert(rdblens_listpack_get(&pack, i, &e));
        cr_expect_eq(e.offset, offsets[(i + 4) % 4]);
    }
    cr_expect_not(rdblens_listpack_get(&pack, 4, &e));
    cr_expect_not(rdblens_listpack_get(&pack, -5, &e));
}

Test(listpack, finds_fields_and_values)
{
    cr_assert_eq(open_pack(blob_hex(hash), NULL), RDBLENS_OK);
    cr_assert(rdblens_listpack_first(&pack, &e));
    cr_expect_not(rdblens_listpack_find(&pack, "jack", 4, 1, &e));
    cr_assert(rdblens_listpack_find(&pack, "age", 3, 1, &e));
    cr_expect_eq(e.offset, 18);
    cr_assert(rdblens_listpack_find(&pack, "1000", 4, 0, &e));
    cr_expect_eq(e.offset, 23);
}

Test(listpack, an_empty_one_has_no_entry)
{
    cr_assert_eq(open_pack(blob_hex("07000000 0000 ff"), NULL), RDBLENS_OK);
    cr_expect_not(rdblens_listpack_first(&pack, &e));
    cr_expect_not(rdblens_listpack_last(&pack, &e));
}

Test(listpack, reads_the_edges_of_each_encoding)
{
    for (size_t i = 0; i < COUNT_OF(listpack_encodings); i++) {
        struct buffer b = encoding_bytes(&listpack_encodings[i], "");
        size_t len = b.len;
        if (len > 127)
            dump_le(&b, len >> 7, 1);
        dump_le(&b, len > 127 ? (len & 127) | 128 : len, 1);
        cr_assert_eq(open_pack(listpack_around(&b, 1), NULL), RDBLENS_OK);
        cr_assert(rdblens_listpack_last(&pack, &e));
        expect_encoding(&e, &listpack_encodings[i]);
    }
}

Test(listpack, takes_the_wide_backlen_only_where_a_server_writes_it)
{
    static const struct {
        size_t len;
        const char *backlen;
        size_t width; /* 0 if it is refused */
    } cases[] = {
        { 127, "7f", 1 },         { 127, "00ff", 0 },         { 128, "0180", 2 },
        { 16382, "7ffe", 2 },     { 16382, "00fffe", 0 },     { 16383, "7fff", 2 },
        { 16383, "00ffff", 3 },   { 16383, "00ff", 0 },       { 16384, "018080", 3 },
        { 2097151, "7fffff", 3 }, { 2097151, "00ffffff", 4 }, { 2097152, "01808080", 4 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer b = { 0 };
        dump_hex(&b, "0101 f0");
        dump_le(&b, cases[i].len - 5, 4);
        add_filler(&b, cases[i].len - 5);
        dump_hex(&b, cases[i].backlen);
        dump_hex(&b, "0701");
        rdblens_error error = { 0 };
        rdblens_status status = open_pack(listpack_around(&b, 3), &error);
        if (cases[i].width == 0) {
            expect_damage(&(struct damage){ cases[i].backlen, 8, "backlen" }, status, &error);
            continue;
        }
        cr_assert(rdblens_listpack_last(&pack, &e), "%s", cases[i].backlen);
        cr_assert(rdblens_listpack_previous(&pack, &e));
        cr_expect_eq(e.offset, 8);
        cr_expect_eq(e.link_bytes, cases[i].width);
    }
}

Test(listpack, counts_past_65535)
{
    struct buffer b = { 0 };
    for (size_t n = 0; n < 70000; n++)
        dump_le(&b, 0x100 | n % 100, 2);
    cr_assert_eq(open_pack(listpack_around(&b, 65535), NULL), RDBLENS_OK);
    cr_expect_eq(pack.header_count, 65535);
    cr_expect_eq(pack.count, 70000);
    cr_assert(rdblens_listpack_get(&pack, 65536, &e));
    cr_expect_eq(e.integer, 36);
}

Test(listpack, names_each_kind_of_damage)
{
    static const struct damage cases[] = {
        { "", 0, "0 bytes are too few" },
        { "06000000 0000", 0, "6 bytes are too few" },
        { "0b000000 0200 816102 0701 ff", 0, "says 11 bytes, but it has 12" },
        { "0c000000 0100 816102 0701 ff", 4, "counts 1 entries, but it has 2" },
        { "0c000000 0200 816102 0701 fe", 11, "no end mark" },
        { "0c000000 0200 816103 0701 ff", 6, "backlen" },
        { "0c000000 0200 816102 0781 ff", 9, "backlen" },
        { "0c000000 0200 816102 f501 ff", 9, "invalid encoding" },
        { "0c000000 0200 816102 ff01 ff", 9, "end mark before the end" },
        { "0b000000 0200 816102 07 ff", 9, "runs past the end" },
        { "0b000000 0200 816102 e0 ff", 9, "runs past the end" },
        { "0c000000 0200 816102 8161 ff", 9, "runs past the end" },
        { "0c000000 0200 816102 f401 ff", 9, "runs past the end" },
        { "0d000000 0100 f0ffffffff 04 ff", 6, "runs past the end" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        rdblens_error error = { 0 };
        pack.count = 1;
        expect_damage(&cases[i], open_pack(blob_hex(cases[i].hex), &error), &error);
        cr_expect_eq(pack.count, 0);
    }
}
