#include <criterion/criterion.h>

#include "base/words.h"

static const struct {
    const char *name;
    int other;
} rows[] = { { "report", 1 }, { NULL, 2 }, { "keys", 3 }, { "export", 4 }, { "explain", 5 } };

Test(words, finds_a_whole_word_in_any_case)
{
    cr_assert_eq(words_find(WORDS_OF(rows), "KEYS"), 2);
    cr_assert_eq(words_find(WORDS_OF(rows), "key"), -1);
    cr_assert_eq(words_find(WORDS_OF(rows), ""), -1);
}

Test(words, suggests_the_nearest)
{
    cr_assert_str_eq(words_nearest(WORDS_OF(rows), "reprot"), "report");
    cr_assert_str_eq(words_nearest(WORDS_OF(rows), "EXPLAN"), "explain");
    cr_assert_str_eq(words_nearest(WORDS_OF(rows), "key"), "keys");
    cr_assert_str_eq(words_nearest((struct words){ 0 }, "key"), "");
    char typed[500] = "export";
    memset(typed + 6, 'z', sizeof typed - 7);
    cr_assert_str_eq(words_nearest(WORDS_OF(rows), typed), "export");
}
