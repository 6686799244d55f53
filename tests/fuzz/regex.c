/* Holds the table of a --regex against regexec. The first line is the expression, and each other
 * line a name. */
#include <regex.h>
#include <stdlib.h>

#include "fuzz.h"
#include "match/regex_table.h"

/* glibc's regcomp can take time that is exponential in the number of choices, once a repeated group
 * is written out, as in (|||a){46,}. This counts them, too high if anything. */
static bool has_many_choices(const char *expression)
{
    enum { MOST_CHOICES = 24 };
    double choices = 0;
    double copies = 1;
    for (const char *at = expression; *at; at++) {
        choices += strchr("|?*+{", *at) != NULL;
        if (at[0] == ')' && at[1] == '+')
            copies *= 2;
        if (at[0] == ')' && at[1] == '{') {
            char *end = NULL;
            unsigned long least = strtoul(at + 2, &end, 10);
            copies *= 1 + (double)max_u64(least, *end == ',' ? strtoul(end + 1, NULL, 10) : 0);
        }
    }
    return choices * copies > MOST_CHOICES;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct regex_table table;
    char *text = (char *)fuzz_copy((struct slice){ data, size }, 1);
    text[size] = '\0';
    char *rest = NULL;
    const char *expression = strtok_r(text, "\n", &rest);
    regex_t regex;
    /* In this order, since regcomp can take minutes over repeats that no table would hold. */
    if (expression && !has_many_choices(expression) && regex_table_build(&table, expression) &&
        regcomp(&regex, expression, REG_EXTENDED | REG_NOSUB) == 0) {
        for (const char *name = ""; name; name = strtok_r(NULL, "\n", &rest))
            REQUIRE(regex_table_finds(&table, slice_of(name)) ==
                    (regexec(&regex, name, 0, NULL, 0) == 0));
        regfree(&regex);
    }
    free(text);
    return 0;
}
