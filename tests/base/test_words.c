#include <criterion/criterion.h>

#include "base/words.h"

static const struct {
    const char *name;
    int other;
} rows[] = { { "report", 1 }, { NULL, 2 }, { "keys", 3 }, { "export", 4 }, { "explain", 5 } };

static const char *const flags[] = { "--set", "--top", "--top-by", "--threads", "--db", NULL };

Test(words, finds_a_whole_word_in_any_case)
{
    cr_assert_eq(words_find(WORDS_OF(rows), "KEYS"), 2);
    cr_assert_eq(words_find(WORDS_OF(rows), "key"), -1);
    cr_assert_eq(words_find(WORDS_OF(rows), ""), -1);
}

Test(words, suggests_a_close_word_a_synonym_or_the_rest_of_a_word)
{
    cr_assert_str_eq(words_suggest(WORDS_OF(rows), "reprot"), "report");
    cr_assert_str_eq(words_suggest(WORDS_OF(rows), "EXPLAN"), "explain");
    cr_assert_str_eq(words_suggest(WORDS_OF(rows), "key"), "keys");
    cr_assert_str_eq(words_suggest(WORDS_OF(rows), "rep"), "report");
    cr_assert_str_eq(words_suggest(WORDS_OF(flags), "--limit"), "--top");
    cr_assert_str_eq(words_suggest(WORDS_OF(flags), "--SORT"), "--top-by");
    cr_assert_str_eq(words_suggest(WORDS_OF(flags), "--treads"), "--threads");
}

Test(words, suggests_nothing_that_is_far)
{
    char long_word[500] = "export";
    memset(long_word + 6, 'z', sizeof long_word - 7);
    const char *typed[] = { "", "exp", "size", "--seed", "-o", "--tp", "--limi", long_word };
    for (size_t i = 0; i < COUNT_OF(typed); i++) {
        cr_expect_null(words_suggest(WORDS_OF(rows), typed[i]), "%s", typed[i]);
        cr_expect_null(words_suggest(WORDS_OF(flags), typed[i]), "%s", typed[i]);
    }
    cr_assert_null(words_suggest((struct words){ 0 }, "key"));
}

Test(words, a_hint_lists_the_words_if_none_is_close)
{
    cr_assert_str_eq(words_hint(WORDS_OF(rows), "kyes").text, "did you mean keys?");
    cr_assert_str_eq(words_hint(WORDS_OF(flags), "x").text,
                     "use --set, --top, --top-by, --threads or --db");
    char long_word[200] = { 0 };
    memset(long_word, 'a', sizeof long_word - 1);
    const char *many[] = { "b", "b", long_word, long_word + 1, "c" };
    struct hint hint = words_hint(WORDS_OF(many), "x");
    cr_assert_eq(strlen(hint.text), strlen("use b, ") + 199 + strlen(", ..."));
}
