#include <criterion/criterion.h>
#include <regex.h>

#include "base/buffer.h"
#include "match/regex_table.h"
#include "support/random.h"

static struct regex_table table;

Test(regex_table, finds_what_posix_says)
{
    static const struct {
        const char *expression, *name;
        bool is_found;
    } cases[] = {
        { "a[0-9]+$", "xa12", true },
        { "a[0-9]+$", "xa12b", false },
        { "^ab", "cab", false },
        { "(^|:)id(:|$)", "a:id", true },
        { "(^|:)id(:|$)", "a:idle", false },
        { "^$", "", true },
        { "^$", "a", false },
        { "", "a", true },
        { "^a{2,3}$", "aaaa", false },
        { "^a{2,}$", "aaaa", true },
        { "^(ab|c){2}$", "cab", true },
        { "a\\.b", "axb", false },
        { "[]\\]x", "\\x", true },
        { "^[[:upper:]_]+$", "A_B", true },
        { "^[^a]$", "\xff", true },
        { "a^b", "a\nb", false },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_assert(regex_table_build(&table, cases[i].expression), "%s", cases[i].expression);
        cr_expect_eq(regex_table_finds(&table, slice_of(cases[i].name)), cases[i].is_found,
                     "%s in %s", cases[i].expression, cases[i].name);
    }
}

Test(regex_table, a_nul_is_in_a_negated_class_and_is_no_dot)
{
    struct slice name = { (const uint8_t *)"a\0b", 3 };
    cr_assert(regex_table_build(&table, "^a[^x]b$") && regex_table_finds(&table, name));
    cr_assert(regex_table_build(&table, "a.b") && !regex_table_finds(&table, name));
}

Test(regex_table, leaves_the_rest_to_regexec)
{
    static const char *const beyond[] = {
        "(a)\\1",  "\\bx",  "a**",
        "[[.a.]]", "x{70}", "a.{12}$",
        "(^a)*",   "a)",    "(((((((((((((((((a)))))))))))))))))"
    };
    for (size_t i = 0; i < COUNT_OF(beyond); i++)
        cr_expect_not(regex_table_build(&table, beyond[i]), "%s", beyond[i]);
}

Test(regex_table, agrees_with_regexec)
{
    static const char *const parts[] = {
        "a", "b", "a", "b", ":", ".",   "[ab]",  "[^a]", "\\.", "(", "(",      ")",
        ")", "|", "*", "+", "?", "{2}", "{0,2}", "{1,}", "^",   "$", "(a|b:)", "(ab?)"
    };
    uint64_t r = 17;
    size_t built = 0;
    for (size_t round = 0; round < 6000; round++) {
        struct buffer text = { 0 };
        regex_t regex;
        for (size_t count = 1 + random_below(&r, 8); count > 0; count--)
            buffer_add_text(&text, parts[random_below(&r, COUNT_OF(parts))]);
        if (regex_table_build(&table, buffer_text(&text))) {
            cr_assert_eq(regcomp(&regex, buffer_text(&text), REG_EXTENDED | REG_NOSUB), 0, "%s",
                         buffer_text(&text));
            built++;
            for (size_t i = 0; i < 30; i++) {
                char name[8] = { 0 };
                for (size_t at = random_below(&r, sizeof name); at-- > 0;)
                    name[at] = "aaabb:."[random_below(&r, 7)];
                if (regex_table_finds(&table, slice_of(name)) !=
                    (regexec(&regex, name, 0, NULL, 0) == 0))
                    cr_assert_fail("%s in %s", buffer_text(&text), name);
            }
            regfree(&regex);
        }
        buffer_free(&text);
    }
    cr_assert_gt(built, 1000);
}
