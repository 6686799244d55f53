#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/scanning.h"

static bool note_name(struct part *part, const struct key *key)
{
    buffer_printf(&part->out, "[%.*s]", (int)key->name.len, key->name.data);
    return true;
}

/* With a seam at every place, since the zeros may start in the batch after their key. */
static void expect_keys(const char *hex, const char *want, uint64_t damage_at)
{
    struct buffer dump = dump_start("REDIS0009", NULL);
    dump_hex(&dump, hex);
    for (size_t batch_bytes = 0; batch_bytes < 60; batch_bytes += batch_bytes ? 1 : 12) {
        struct scan_options options = scan_defaults();
        options.partial = true;
        options.framer.batch_bytes = batch_bytes;
        struct buffer names = { 0 };
        rdblens_error error =
            scan_into(&names, buffer_slice(&dump), &options, (struct sink){ .key = note_name });
        cr_assert_str_eq(buffer_text(&names), want, "%s in batches of %zu", hex, batch_bytes);
        cr_assert_eq(error.code, damage_at ? RDBLENS_ERR_CORRUPT : RDBLENS_OK, "%s", error.what);
        cr_assert(batch_bytes || !damage_at || error.offset == damage_at);
        buffer_free(&names);
    }
    buffer_free(&dump);
}

#define ZEROS " 00000000000000000000000000000000 "
#define NO_CHECKSUM " ff 0000000000000000"

Test(zeros, are_damage_and_cost_the_key_in_which_they_begin)
{
    expect_keys("00 01'a' 01'x'  00 01'b' 05'va'" ZEROS "00 01'c' 01'z'" NO_CHECKSUM, "[a]", 20);
    expect_keys("00 01'a' 01'x'  00 01'b' 01'y'" ZEROS, "[a][b]", 19);
    expect_keys("00 01'a' 01'x'  04 01'h' 03 01'f' 01'v'" ZEROS, "[a]", 22);
}

Test(zeros, one_key_with_an_empty_name_and_padding_are_fine)
{
    expect_keys("00 01'a' 00  00 00 00  00 01'b' 01'y'" NO_CHECKSUM ZEROS, "[a][][b]", 0);
}
