#include "groups/pattern.h"

static uint8_t class_of(unsigned byte)
{
    unsigned letter = (byte | 32) - 'a';
    if (byte - '0' <= 9)
        return BYTE_DIGIT | BYTE_HEX;
    if (letter < 26)
        return (byte & 32 ? BYTE_LOWER : BYTE_UPPER) | (letter < 6 ? BYTE_HEX : 0);
    if (byte >= 0x80)
        return BYTE_HIGH;
    return byte < 0x20 || byte == 0x7f ? BYTE_CONTROL : 0;
}

bool pattern_takes_separators(const char *separators)
{
    for (const char *at = separators; *at; at++)
        if (*at == '*' || class_of((uint8_t)*at) != 0)
            return false;
    return strlen(separators) <= SEPARATOR_LIMIT;
}

void pattern_rules_init(struct pattern_rules *rules, const char *separators, unsigned depth)
{
    for (unsigned byte = 0; byte < 256; byte++)
        rules->classes[byte] = class_of(byte);
    for (const char *at = ":|#}"; *at; at++)
        rules->classes[(uint8_t)*at] = BYTE_DIVIDER;
    for (; *separators; separators++)
        rules->classes[(uint8_t)*separators] = BYTE_SEPARATOR | BYTE_DIVIDER;
    rules->depth = depth;
}

size_t pattern_segment_len(const struct pattern_rules *rules, struct slice name)
{
    size_t len = 0;
    while (len < name.len && !(rules->classes[name.data[len++]] & BYTE_SEPARATOR))
        ;
    return len;
}

size_t pattern_kept_len(const struct pattern_rules *rules, struct slice name)
{
    size_t len = rules->depth ? 0 : name.len;
    for (unsigned i = 0; i < rules->depth; i++)
        len += pattern_segment_len(rules, (struct slice){ name.data + len, name.len - len });
    return len;
}

struct slice pattern_start(struct slice pattern)
{
    const uint8_t *star = memchr(pattern.data, '*', pattern.len);
    return (struct slice){ pattern.data, star ? (size_t)(star - pattern.data) : pattern.len };
}

size_t pattern_count_stars(struct slice pattern)
{
    size_t count = 0;
    for (size_t i = 0; i < pattern.len; i++)
        count += pattern.data[i] == '*';
    return count;
}

bool pattern_is_catch_all(struct slice pattern)
{
    size_t len = strlen(PATTERN_REST);
    return pattern.len >= len && memcmp(pattern.data + pattern.len - len, PATTERN_REST, len) == 0;
}

bool pattern_fits(struct slice pattern, struct slice name)
{
    size_t at = 0;
    size_t after_star = 0; /* in the pattern; 0 until there was one */
    size_t star_end = 0;   /* in the name */
    for (size_t i = 0; i < name.len;) {
        if (at < pattern.len && pattern.data[at] == '*') {
            after_star = ++at;
            star_end = i;
        } else if (at < pattern.len && pattern.data[at] == name.data[i]) {
            at++;
            i++;
        } else if (after_star > 0) {
            at = after_star;
            i = ++star_end;
        } else {
            return false;
        }
    }
    while (at < pattern.len && pattern.data[at] == '*')
        at++;
    return at == pattern.len;
}

static size_t count_dividers(const struct pattern_rules *rules, struct slice text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.len; i++)
        count += (rules->classes[text.data[i]] & BYTE_DIVIDER) != 0;
    return count;
}

bool pattern_fits_fields(const struct pattern_rules *rules, struct slice pattern, struct slice name)
{
    return pattern_fits(pattern, name) &&
           count_dividers(rules, pattern) == count_dividers(rules, name);
}
