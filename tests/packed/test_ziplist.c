#include <rdblens/ziplist.h>

#include "encodings.h"

static struct blob blob;
static rdblens_ziplist list;
static rdblens_entry e;

static void free_blob(void)
{
    free(blob.data);
}

TestSuite(ziplist, .fini = free_blob);

static void open_blob(struct blob next)
{
    free_blob();
    blob = next;
    cr_assert_eq(rdblens_ziplist_open(&list, blob.data, blob.len, NULL), RDBLENS_OK);
}

static void expect_values(const char *const *want, int count)
{
    cr_assert_eq(list.count, (size_t)count);
    rdblens_entry back;
    for (int i = 0; i < count; i++) {
        cr_assert((i ? rdblens_ziplist_next : rdblens_ziplist_first)(&list, &e));
        cr_expect(entry_holds(&e, slice_of(want[i])));
        cr_assert((i ? rdblens_ziplist_previous : rdblens_ziplist_last)(&list, &back));
        cr_expect(entry_holds(&back, slice_of(want[count - 1 - i])));
    }
    cr_expect_not(rdblens_ziplist_next(&list, &e));
    cr_expect_not(rdblens_ziplist_previous(&list, &back));
    cr_expect_eq(e.offset, list.tail_offset);
    cr_expect_eq(back.offset, 10);
    for (int i = -count; i < count; i++) {
        cr_assert(rdblens_ziplist_get(&list, i, &e));
        cr_expect(entry_holds(&e, slice_of(want[(i + count) % count])), "index %d", i);
    }
    const int64_t outside[] = { count, -count - 1, INT64_MAX, INT64_MIN };
    for (size_t i = 0; i < COUNT_OF(outside); i++)
        cr_expect_not(rdblens_ziplist_get(&list, outside[i], &e));
}

/* The offset of the match, or 0. */
static size_t find(int from, const char *value, size_t skip)
{
    cr_assert(rdblens_ziplist_get(&list, from, &e));
    size_t start = e.offset;
    if (rdblens_ziplist_find(&list, value, strlen(value), skip, &e))
        return e.offset;
    cr_expect_eq(e.offset, start);
    return 0;
}

Test(ziplist, reads_two_and_five)
{
    open_blob(blob_hex("0f000000 0c000000 0200 00f3 02f6 ff"));
    cr_expect_eq(list.len, 15);
    cr_expect_eq(list.tail_offset, 12);
    cr_expect_eq(list.header_count, 2);
    expect_values((const char *[]){ "2", "5" }, 2);
}

Test(ziplist, reads_a_list)
{
    open_blob(blob_hex("23000000 1b000000 0600 00f2 02f4 02f6 02c06627 "
                       "0405'hello' 0705'world' ff"));
    expect_values((const char *[]){ "1", "3", "5", "10086", "hello", "world" }, 6);
    cr_expect_eq(find(0, "10086", 0), 16);
    cr_expect_eq(find(0, "010086", 0), 0);
    cr_expect_eq(find(0, "world", 0), 27);
    cr_expect_eq(find(0, "worl", 0), 0);
    cr_expect_eq(find(0, "0", 0), 0);
    cr_expect_eq(find(1, "1", 0), 0);
    cr_expect_eq(find(0, "1", SIZE_MAX), 10);
    cr_expect_eq(find(0, "3", SIZE_MAX), 0);
}

Test(ziplist, reads_a_hash)
{
    open_blob(blob_hex("30000000 23000000 0600 0004'name' 0604'jack' 0603'age' 05fe1c "
                       "0303'job' 050a'Programmer' ff"));
    expect_values((const char *[]){ "name", "jack", "age", "28", "job", "Programmer" }, 6);
    cr_expect_eq(find(0, "job", 1), 30);
    cr_expect_eq(find(0, "jack", 1), 0);
    cr_expect_eq(find(1, "28", 1), 27);
}

Test(ziplist, finds_digits_stored_as_text_and_the_empty_string)
{
    open_blob(blob_hex("12000000 0f000000 0300 00f1 0201'7' 0300 ff"));
    cr_expect_eq(find(0, "7", 0), 12);
    cr_expect_eq(find(0, "", 0), 15);
}

Test(ziplist, an_empty_one_has_no_entry)
{
    open_blob(blob_hex("0b000000 0a000000 0000 ff"));
    cr_expect_eq(list.count, 0);
    cr_expect_not(rdblens_ziplist_first(&list, &e));
    cr_expect_not(rdblens_ziplist_last(&list, &e));
}

Test(ziplist, reads_a_wide_prevlen)
{
    struct buffer b = { 0 };
    dump_hex(&b, "00 6763");
    add_filler(&b, 10083);
    dump_hex(&b, "fe66270000 f2");
    open_blob(ziplist_around(&b, 6, 2));
    cr_assert(rdblens_ziplist_last(&list, &e));
    cr_expect_eq(e.prevlen, 10086);
    cr_expect_eq(e.link_bytes, 5);
    cr_assert(rdblens_ziplist_previous(&list, &e));
    cr_expect_eq(e.size, 10086);
}

Test(ziplist, a_wide_prevlen_may_hold_a_small_size)
{
    open_blob(blob_hex("17000000 10000000 0200 fe00000000f3 fe06000000f6 ff"));
    expect_values((const char *[]){ "2", "5" }, 2);
}

Test(ziplist, reads_the_edges_of_each_encoding)
{
    for (size_t i = 0; i < COUNT_OF(ziplist_encodings); i++) {
        struct buffer b = encoding_bytes(&ziplist_encodings[i], "00");
        open_blob(ziplist_around(&b, b.len, 1));
        cr_assert(rdblens_ziplist_last(&list, &e));
        expect_encoding(&e, &ziplist_encodings[i]);
    }
}

Test(ziplist, walks_for_the_count_when_zllen_is_saturated)
{
    static const size_t counts[] = { 1, 65534, 65535, 65536, 70000 };
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        struct buffer b = { 0 };
        for (size_t n = 0; n < counts[i]; n++) {
            dump_hex(&b, n ? "05 f0" : "00 f0");
            dump_le(&b, n, 3);
        }
        open_blob(ziplist_around(&b, 5, 65535));
        cr_expect_eq(list.header_count, 65535);
        cr_expect_eq(list.count, counts[i]);
        cr_assert(rdblens_ziplist_get(&list, (int64_t)counts[i] * 2 / 3, &e));
        cr_expect_eq(e.integer, (int64_t)counts[i] * 2 / 3);
    }
}

Test(ziplist, names_each_kind_of_damage)
{
    static const struct damage cases[] = {
        { "", 0, "0 bytes are too few" },
        { "0a000000 0a000000 0000", 0, "10 bytes are too few" },
        { "10000000 0c000000 0200 00f3 02f6 ff", 0, "says 16 bytes, but it has 15" },
        { "0f000000 0a000000 0200 00f3 02f6 ff", 4, "zltail is 10" },
        { "0b000000 ffffffff 0000 ff", 4, "zltail is 4294967295" },
        { "0f000000 0c000000 0300 00f3 02f6 ff", 8, "counts 3 entries, but it has 2" },
        { "0f000000 0c000000 0200 01f3 02f6 ff", 10, "prevlen is 1" },
        { "0f000000 0c000000 0200 00f3 03f6 ff", 12, "prevlen is 3" },
        { "13000000 0c000000 0200 00f3 fe02000001f6 ff", 12, "prevlen is 16777218" },
        { "0f000000 0c000000 0200 00f3 02f6 00", 14, "no end mark" },
        { "0f000000 0c000000 0200 00f3 fff6 ff", 12, "end mark before the end" },
        { "0f000000 0c000000 0200 00f3 02c1 ff", 12, "invalid encoding" },
        { "0f000000 0c000000 0200 00f3 02ff ff", 12, "invalid encoding" },
        { "0e000000 0c000000 0200 00f3 02 ff", 12, "runs past the end" },
        { "0f000000 0c000000 0200 00f3 0201 ff", 12, "runs past the end" },
        { "0f000000 0c000000 0200 00f3 0240 ff", 12, "runs past the end" },
        { "0f000000 0c000000 0200 00f3 02fe ff", 12, "runs past the end" },
        { "10000000 0a000000 0100 fe00000000 ff", 10, "runs past the end" },
        { "11000000 0a000000 0100 00 80ffffffff ff", 10, "runs past the end" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct blob bad = blob_hex(cases[i].hex);
        rdblens_error error = { 0 };
        list.count = 1;
        expect_damage(&cases[i], rdblens_ziplist_open(&list, bad.data, bad.len, &error), &error);
        cr_expect_not(rdblens_ziplist_last(&list, &e));
        free(bad.data);
    }
}

Test(ziplist, only_encodings_have_names)
{
    // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): a caller's mistake
    cr_expect_null(rdblens_entry_encoding_name((rdblens_entry_encoding)12));
}
