#include <criterion/criterion.h>

#include "input/crc64.h"
#include "support/random.h"

static uint64_t crc_by_bits(uint64_t crc, struct slice bytes)
{
    for (size_t i = 0; i < bytes.len; i++) {
        crc ^= bytes.data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0x95ac9329ac4bc9b5U : 0);
    }
    return crc;
}

Test(crc64, gives_the_check_value)
{
    cr_assert_eq(crc64_update(0, slice_of("123456789")), 0xe9c6d914c4b8d9caU);
    cr_assert_eq(crc64_update_by_table(0, slice_of("123456789")), 0xe9c6d914c4b8d9caU);
    cr_assert_eq(crc64_update(crc64_update(0, slice_of("1234")), slice_of("56789")),
                 0xe9c6d914c4b8d9caU);
}

Test(crc64, no_bytes_change_nothing)
{
    cr_assert_eq(crc64_update(77, (struct slice){ NULL, 0 }), 77);
    cr_assert_eq(crc64_update_by_table(77, (struct slice){ NULL, 0 }), 77);
}

Test(crc64, every_table_entry_is_right)
{
    for (size_t i = 0; i < 4096; i++) {
        uint8_t block[16] = { 0 };
        block[i / 256] = (uint8_t)i;
        struct slice bytes = { block, sizeof block };
        cr_assert_eq(crc64_update_by_table(0, bytes), crc_by_bits(0, bytes), "entry %zu", i);
    }
}

/* Where ISA-L is built in, crc64_update is ISA-L. */
Test(crc64, all_agree_at_any_length_alignment_and_seed)
{
    uint64_t seed = 1;
    uint8_t data[1300];
    for (size_t i = 0; i < sizeof data; i++)
        data[i] = (uint8_t)random_next(&seed);
    for (size_t len = 0; len < 1200; len++) {
        struct slice bytes = { data + random_below(&seed, 64), len };
        uint64_t crc = random_next(&seed);
        uint64_t want = crc_by_bits(crc, bytes);
        cr_assert_eq(crc64_update_by_table(crc, bytes), want, "length %zu", len);
        cr_assert_eq(crc64_update(crc, bytes), want, "length %zu", len);
    }
}

Test(crc64, pieces_combine_into_the_whole)
{
    uint64_t seed = 2;
    static uint8_t data[70000];
    for (size_t i = 0; i < sizeof data; i++)
        data[i] = (uint8_t)random_next(&seed);
    uint64_t whole = crc_by_bits(0, (struct slice){ data, sizeof data });
    for (size_t cut = 0; cut <= sizeof data; cut += 875) {
        struct slice rest = { data + cut, sizeof data - cut };
        uint64_t first = crc64_update(0, (struct slice){ data, cut });
        cr_assert_eq(crc64_combine(first, crc64_update(0, rest), rest.len), whole, "at %zu", cut);
    }
}

/* The CRC of zeros is 0, so this reaches lengths that no test could hold. */
Test(crc64, twice_as_many_zeros_are_two_runs_of_zeros)
{
    uint64_t crc = 0xe9c6d914c4b8d9caU;
    for (uint64_t len = 1; len < UINT64_C(1) << 63; len *= 2)
        cr_assert_eq(crc64_combine(crc, 0, 2 * len),
                     crc64_combine(crc64_combine(crc, 0, len), 0, len));
}

Test(crc64, the_last_bytes_can_be_undone)
{
    cr_assert_eq(crc64_undo(0xe9c6d914c4b8d9caU, slice_of("56789")),
                 crc_by_bits(0, slice_of("1234")));
    cr_assert_eq(crc64_undo(0xe9c6d914c4b8d9caU, slice_of("123456789")), 0);
}
