#include "groups/pattern.h"

#include "match/glob.h"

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
    return glob_split(pattern, name, GLOB_WHOLE, NULL, 0);
}

int pattern_compare_ranks(struct slice a, struct slice b)
{
    size_t starts[2] = { pattern_start(a).len, pattern_start(b).len };
    size_t stars[2] = { pattern_count_stars(a), pattern_count_stars(b) };
    if ((stars[0] == 0) != (stars[1] == 0))
        return stars[0] == 0 ? -1 : 1;
    if (starts[0] != starts[1])
        return starts[0] > starts[1] ? -1 : 1;
    if (a.len - stars[0] != b.len - stars[1])
        return a.len - stars[0] > b.len - stars[1] ? -1 : 1;
    return stars[0] != stars[1] ? (stars[0] < stars[1] ? -1 : 1) : slice_compare(a, b);
}

static bool ends_differ(struct slice a, struct slice b)
{
    size_t len = (size_t)min_u64(a.len, b.len);
    for (size_t i = 0; i < len && a.data[i] != '*' && b.data[i] != '*'; i++)
        if (a.data[i] != b.data[i])
            return true;
    for (size_t i = 1; i <= len && a.data[a.len - i] != '*' && b.data[b.len - i] != '*'; i++)
        if (a.data[a.len - i] != b.data[b.len - i])
            return true;
    return false;
}

static bool star_holds(struct star_pattern p, size_t star, uint8_t byte)
{
    return !p.allows || p.allows(p.context, star, byte);
}

/* `can[j]` says that some text leads to place j of `b`, and to the current place of `a`. Moves it
 * on to each place of `b` that can be reached without leaving that of `a`, which is `star` or, if
 * that is SIZE_MAX, no star. */
static void advance_other(bool *can, struct star_pattern a, size_t star, struct slice b)
{
    for (size_t j = 0; j < b.len; j++)
        can[j + 1] |=
            can[j] && (b.data[j] == '*' || (star != SIZE_MAX && star_holds(a, star, b.data[j])));
}

/* Moves `can` past a fixed byte of the other pattern. False if no place is left. */
static bool advance_both(bool *can, uint8_t byte, struct star_pattern b)
{
    bool is_any = false;
    bool comes = false; /* from the place before */
    for (size_t j = 0, star = 0; j <= b.text.len; j++) {
        bool is_star = j < b.text.len && b.text.data[j] == '*';
        bool could = can[j];
        can[j] = comes || (could && is_star && star_holds(b, star, byte));
        comes = could && !is_star && j < b.text.len && b.text.data[j] == byte;
        star += is_star;
        is_any |= can[j];
    }
    return is_any;
}

bool patterns_overlap(struct star_pattern a, struct star_pattern b)
{
    if (ends_differ(a.text, b.text))
        return false;
    if (a.text.len > LONGEST_NAME || b.text.len > LONGEST_NAME)
        return true;
    bool can[LONGEST_NAME + 1];
    memset(can, 0, b.text.len + 1);
    can[0] = true;
    for (size_t i = 0, star = 0; i < a.text.len; i++) {
        bool is_star = a.text.data[i] == '*';
        advance_other(can, a, is_star ? star++ : SIZE_MAX, b.text);
        if (!is_star && !advance_both(can, a.text.data[i], b))
            return false;
    }
    advance_other(can, a, SIZE_MAX, b.text);
    return can[b.text.len];
}

size_t pattern_count_dividers(const struct pattern_rules *rules, struct slice text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.len; i++)
        count += (rules->classes[text.data[i]] & BYTE_DIVIDER) != 0;
    return count;
}

bool pattern_fits_fields(const struct pattern_rules *rules, struct slice pattern, struct slice name)
{
    return pattern_fits(pattern, name) &&
           pattern_count_dividers(rules, pattern) == pattern_count_dividers(rules, name);
}
