/* Holds the table of a --regex against regexec. The first line is the expression, and each other
 * line a name. */
#include <regex.h>
#include <stdlib.h>

#include "fuzz.h"
#include "scan/regex_table.h"

/* glibc's regcomp takes exponential time over many copies of a group that can be empty, as in
 * (|||a){46,}. */
static bool copies_a_group_often(const char *expression)
{
    const char *first = strstr(expression, "){");
    if (!first)
        return false;
    size_t bounds_len = strcspn(first + 2, "}");
    return strchr(first + 2, '{') || strcspn(first + 2, ",}") > 1 || bounds_len > strlen("1,9");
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
    if (expression && !copies_a_group_often(expression) && regex_table_build(&table, expression) &&
        regcomp(&regex, expression, REG_EXTENDED | REG_NOSUB) == 0) {
        for (const char *name = ""; name; name = strtok_r(NULL, "\n", &rest))
            REQUIRE(regex_table_finds(&table, slice_of(name)) ==
                    (regexec(&regex, name, 0, NULL, 0) == 0));
        regfree(&regex);
    }
    free(text);
    return 0;
}
