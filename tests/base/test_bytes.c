#include <criterion/criterion.h>

#include "base/bytes.h"

Test(bytes, slices_compare_as_unsigned_bytes_with_the_shorter_first)
{
    struct slice none = { NULL, 0 };
    cr_assert_lt(slice_compare(slice_of("ab"), slice_of("abc")), 0);
    cr_assert_gt(slice_compare(slice_of("\xff"), slice_of("abc")), 0);
    cr_assert_eq(slice_compare(none, slice_of("")), 0);
    cr_assert(slice_equal(none, none));
    cr_assert_not(slice_equal(slice_of("abc"), slice_of("ab")));
    cr_assert(slice_starts_with(slice_of("abc"), slice_of("ab")));
    cr_assert_not(slice_starts_with(slice_of("ab"), slice_of("abc")));
}

Test(bytes, a_cursor_never_passes_the_end)
{
    static const uint8_t data[] = { 1, 2, 3 };
    struct cursor c = { data, 3, 0 };
    cr_assert_eq(cursor_take(&c, 2), data);
    cr_assert_null(cursor_take(&c, 2));
    cr_assert_null(cursor_take(&c, UINT64_MAX));
    cr_assert_eq(cursor_take(&c, 1), data + 2);
    cr_assert_eq(cursor_take(&c, 0), data + 3);
}

Test(bytes, loads_and_stores_in_both_orders)
{
    static const uint8_t data[] = { 0x81, 0x82, 0x03, 0x84, 5, 6, 7, 0x88 };
    cr_assert_eq(load_le16(data), 0x8281);
    cr_assert_eq(load_le32(data), 0x84038281U);
    cr_assert_eq(load_be32(data), 0x81820384U);
    cr_assert_eq(load_le64(data), 0x8807060584038281U);
    cr_assert_eq(load_be64(data), 0x8182038405060788U);
    uint8_t out[6] = { 0 };
    store_le(out, 0xff010203, 3);
    store_be(out + 3, 0xff0405, 2);
    cr_assert_arr_eq(out, "\3\2\1\4\5", 6);
}

Test(bytes, signed_loads_extend_the_sign)
{
    cr_assert_eq(load_signed((const uint8_t *)"\x80", 1), -128);
    cr_assert_eq(load_signed((const uint8_t *)"\xff\xff\x7f", 3), 8388607);
    cr_assert_eq(load_signed((const uint8_t *)"\0\0\x80", 3), -8388608);
    cr_assert_eq(load_signed((const uint8_t *)"\0\0\0\0\0\0\0\x80", 8), INT64_MIN);
}
