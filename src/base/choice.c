#include "base/choice.h"

#include <inttypes.h>

#include "base/number.h"
#include "base/units.h"

bool choice_of_word(const char *name, const char *text, struct words words, int64_t *index,
                    rdblens_error *error)
{
    *index = words_find(words, text);
    return *index >= 0 || error_of_choice(error, "%s cannot be \"%.60s\"; %s", name, text,
                                          words_hint(words, text).text);
}

bool choice_of_number(const char *name, const char *text, int64_t least, int64_t most,
                      int64_t *value, rdblens_error *error)
{
    if (number_parse(slice_of(text), value) && *value >= least && *value <= most)
        return true;
    if (most == INT64_MAX)
        return error_of_choice(error, "%s takes a whole number from %" PRId64 " up, not \"%.60s\"",
                               name, least, text);
    return error_of_choice(error,
                           "%s takes a whole number from %" PRId64 " to %" PRId64 ", not \"%.60s\"",
                           name, least, most, text);
}

bool choice_of_duration(const char *name, const char *text, uint64_t *seconds, rdblens_error *error)
{
    return units_parse_duration(text, seconds) ||
           error_of_choice(error, "%s takes a duration such as 90s, 15m, 12h or 7d, not \"%.60s\"",
                           name, text);
}
