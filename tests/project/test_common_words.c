#include <criterion/criterion.h>

#include "groups/common_words.h"
#include "support/shell.h"

Test(common_words, the_search_finds_every_one)
{
    const char *at = shell_ok("sed -n '/^static const char stems/,/^}/p' "
                              "$ROOT/src/groups/common_words.c | grep -oP '\"\\K[a-z]+'");
    size_t count = 0;
    for (size_t len = 0; (len = strcspn(at, "\n")) > 0; at += len + (at[len] != 0), count++)
        cr_expect(word_is_common((struct slice){ (const uint8_t *)at, len }), "%.20s", at);
    cr_assert_gt(count, 1000);
    cr_assert(word_is_common(slice_of("xrefCached")) && word_is_common(slice_of("JOBS2")));
    cr_assert_not(word_is_common(slice_of("jobim")) || word_is_common(slice_of("zzzz")));
}
