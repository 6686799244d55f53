#include "blobs.h"
#include "packed/intset.h"

Test(intset, reads_the_edges_of_each_width)
{
    static const struct {
        const char *hex;
        size_t width, count;
        int64_t members[3];
    } cases[] = {
        { "02000000 00000000", 2, 0, { 0 } },
        { "02000000 03000000 0080 ffff ff7f", 2, 3, { -32768, -1, 32767 } },
        { "04000000 03000000 00000080 07000000 ffffff7f", 4, 3, { INT32_MIN, 7, INT32_MAX } },
        { "08000000 02000000 0000000000000080 ffffffffffffff7f", 8, 2, { INT64_MIN, INT64_MAX } },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct blob blob = blob_hex(cases[i].hex);
        rdblens_intset set;
        int64_t member = 0;
        cr_assert_eq(rdblens_intset_open(&set, blob.data, blob.len, NULL), RDBLENS_OK);
        cr_expect_eq(set.width, cases[i].width);
        cr_expect_eq(set.count, cases[i].count);
        for (size_t n = 0; n < cases[i].count; n++)
            cr_expect(rdblens_intset_get(&set, n, &member) && member == cases[i].members[n]);
        cr_expect_not(rdblens_intset_get(&set, cases[i].count, &member));
        free(blob.data);
    }
}

Test(intset, knows_the_width_that_a_member_needs)
{
    static const int64_t cases[][2] = {
        { 32767, 2 },     { -32768, 2 },    { 32768, 4 },      { -32769, 4 },
        { INT32_MAX, 4 }, { INT32_MIN, 4 }, { 2147483648, 8 }, { -2147483649, 8 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_expect_eq(intset_width_for(cases[i][0]), cases[i][1]);
}

Test(intset, names_each_kind_of_damage)
{
    static const struct damage cases[] = {
        { "02000000 000000", 0, "7 bytes are too few" },
        { "03000000 01000000 010203", 0, "width is 3" },
        { "02000000 02000000 0100", 4, "cannot hold 2 members" },
        { "02000000 01000000 0100 00", 4, "cannot hold 1 members" },
        { "08000000 00000020", 4, "cannot hold 536870912 members" },
        { "02000000 02000000 0100 0100", 10, "ascending" },
        { "02000000 03000000 0100 0200 ffff", 12, "ascending" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct blob bad = blob_hex(cases[i].hex);
        rdblens_intset set;
        rdblens_error error = { 0 };
        expect_damage(&cases[i], rdblens_intset_open(&set, bad.data, bad.len, &error), &error);
        cr_expect_eq(set.count, 0);
        free(bad.data);
    }
}
