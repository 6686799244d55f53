/* What varies is learned from a name's siblings, in learn.c. The forms known here serve two smaller
 * ends: a family of two or three keys still gets its star, and the colons inside one value do not
 * cut it up.
 *
 *   rl    :        2001:db8::7f   :        v2     -      9f86d081
 *   word  divider  id             divider  word   sign   id
 */
#include "groups/token.h"

#include "base/text.h"
#include "groups/thresholds.h"

enum {
    UUID_LEN = 36,
    MAC_LEN = 17,
    LONGEST_GROUP = 16, /* of an address, with any number that is joined to its end */
};

/* What is left of a name. */
struct rest {
    const uint8_t *classes, *data;
    unsigned len;
};

static unsigned class_at(const struct rest *r, unsigned at)
{
    return at < r->len ? r->classes[r->data[at]] : 0;
}

static bool is_at(const struct rest *r, unsigned at, char byte)
{
    return at < r->len && r->data[at] == (uint8_t)byte;
}

static unsigned skip(const struct rest *r, unsigned at, unsigned classes)
{
    while (class_at(r, at) & classes)
        at++;
    return at;
}

/* In `form`, 9 stands for a digit and x for a hex digit. */
static bool has_form(const struct rest *r, unsigned at, const char *form)
{
    for (; *form; form++, at++) {
        unsigned wanted = *form == '9' ? BYTE_DIGIT : *form == 'x' ? BYTE_HEX : 0;
        if (wanted ? !(class_at(r, at) & wanted) : !is_at(r, at, *form))
            return false;
    }
    return true;
}

/* A hex group of an address. In a report of rdblens 0.1 its digits are stars. */
static unsigned skip_hex_group(const struct rest *r, unsigned at)
{
    unsigned end = at;
    while (end - at <= LONGEST_GROUP && (class_at(r, end) & BYTE_HEX || is_at(r, end, '*')))
        end++;
    return class_at(r, end) & BYTE_ALPHANUMERIC || end - at > LONGEST_GROUP ? at : end;
}

/* An IPv6 or MAC address; 0 if there is none. */
static unsigned address_len(const struct rest *r)
{
    unsigned end = skip_hex_group(r, 0);
    if (end == 0 || end > 4 || !is_at(r, end, ':'))
        return 0;
    bool starts_right =
        r->data[0] == '*' ||
        (end == 4 && (r->data[0] == '2' || has_form(r, 0, "fe80") || has_form(r, 0, "fd")));
    bool has_digit = end == 4 && skip(r, 0, BYTE_LETTER) < end; /* unlike the word "feed" */
    unsigned groups = 1;
    bool has_gap = false;
    bool has_letters = false;
    while (groups < 8 && is_at(r, end, ':')) {
        bool is_gap = is_at(r, end + 1, ':') && !has_gap;
        unsigned start = end + 1 + is_gap;
        unsigned next = skip_hex_group(r, start);
        has_gap |= is_gap;
        if (next == start) {
            end += is_gap && !(class_at(r, start) & BYTE_ALPHANUMERIC) ? 2 : 0;
            break;
        }
        has_letters |= skip(r, start, BYTE_DIGIT) < next;
        end = next;
        groups++;
    }
    bool is_short_form = has_gap && starts_right && groups >= 2;
    bool is_long_form = groups >= 6 && (has_letters || groups == 8) && (starts_right || has_digit);
    bool is_mac = groups == 6 && end == MAC_LEN && is_at(r, 2, ':');
    return is_short_form || is_long_form || is_mac ? end : 0;
}

/* 2025-03-14T10:30:00; 0 if there is none. */
static unsigned time_len(const struct rest *r)
{
    if (!has_form(r, 0, "9999-99-99") || !(has_form(r, 10, "T99") || has_form(r, 10, " 99:99")))
        return 0;
    unsigned end = 13;
    while (has_form(r, end, ":99") && end < 19)
        end += 3;
    if (has_form(r, end, ".9"))
        end = skip(r, end + 1, BYTE_DIGIT);
    if (has_form(r, end, "+99:99") || has_form(r, end, "-99:99"))
        end += 6;
    return skip(r, end, BYTE_ALPHANUMERIC);
}

/* It ends where the name goes on with a field of its own, as in page:https://a.b/c:html. */
static unsigned url_len(const struct rest *r, unsigned at)
{
    while (at < r->len && r->data[at] != '|' &&
           !(r->data[at] == ':' && class_at(r, at + 1) & BYTE_LETTER))
        at++;
    return at;
}

/* `changes` are between digits, small letters and capitals, and `numbers` are runs of digits. A
 * word such as OAuth2AuthorizedClient has few of both. */
static bool looks_random(unsigned len, unsigned changes, unsigned numbers)
{
    if (len >= LONG_WORD)
        return numbers > 1 || 5 * changes > 2 * len;
    return len >= SHORTEST_HASH && numbers > 0 && 3 * changes > len;
}

static struct token word_token(const struct rest *r)
{
    unsigned len = 0;
    unsigned any = 0;
    unsigned all = UINT8_MAX;
    unsigned changes = 0;
    unsigned numbers = 0;
    for (unsigned last = class_at(r, 0); class_at(r, len) & (BYTE_ALPHANUMERIC | BYTE_HIGH);
         len++) {
        unsigned class = class_at(r, len);
        numbers += class & BYTE_DIGIT && (len == 0 || !(last & BYTE_DIGIT));
        changes += ((class ^ last) & BYTE_ALPHANUMERIC) != 0;
        any |= class;
        all &= class;
        last = class;
    }
    if (all & BYTE_HEX) {
        bool is_uuid = len == 8 && has_form(r, len, "-xxxx-xxxx-xxxx-xxxxxxxxxxxx");
        unsigned id_len = is_uuid ? UUID_LEN : len > 4 ? 0 : time_len(r) + address_len(r);
        if (id_len > 0)
            return (struct token){ TOKEN_ID, id_len };
        if (all & BYTE_DIGIT)
            return (struct token){ TOKEN_NUMBER, len };
        if (len >= (any & BYTE_DIGIT ? SHORTEST_HASH : SHORTEST_LETTER_HASH))
            return (struct token){ TOKEN_ID, len };
    }
    if (has_form(r, len, "://"))
        return (struct token){ TOKEN_OPAQUE, url_len(r, len + 3) };
    bool is_random = !(any & BYTE_HIGH) && looks_random(len, changes, numbers);
    bool is_opaque = is_random || len > LONGEST_WORD || is_at(r, len, '@');
    return (struct token){ is_opaque ? TOKEN_OPAQUE : TOKEN_WORD, len };
}

static struct token star_token(const struct rest *r, const struct name_text *name, unsigned at)
{
    unsigned len = address_len(r);
    if (len > 0)
        return (struct token){ TOKEN_ID, len };
    while (is_at(r, len, '*'))
        len++;
    size_t stars = 0;
    for (unsigned i = 0; name->text_stars && star_bit(stars) && i < at; i++)
        stars += name->data[i] == '*';
    uint32_t bit = star_bit(stars);
    return (struct token){ name->text_stars & bit ? TOKEN_TEXT_STAR : TOKEN_ID_STAR, len };
}

struct token token_at(const struct pattern_rules *rules, const struct name_text *name, unsigned at)
{
    if (at >= name->binary_start && at < name->binary_end)
        return (struct token){ TOKEN_OPAQUE, name->binary_end - at };
    if (at >= name->len)
        return (struct token){ TOKEN_END, 0 };
    struct rest r = { rules->classes, name->data + at,
                      (at < name->binary_start ? name->binary_start : name->len) - at };
    unsigned class = class_at(&r, 0);
    if (class & (BYTE_ALPHANUMERIC | BYTE_HIGH))
        return word_token(&r);
    if (r.data[0] == '*')
        return star_token(&r, name, at);
    bool starts_field = at == 0 || rules->classes[r.data[-1]] & BYTE_DIVIDER;
    if (starts_field && has_form(&r, 0, "::ffff:9"))
        return (struct token){ TOKEN_ID, skip(&r, 7, BYTE_DIGIT) };
    if (starts_field && has_form(&r, 0, "-9") && !(class & BYTE_DIVIDER))
        return (struct token){ TOKEN_NUMBER, skip(&r, 1, BYTE_ALPHANUMERIC) };
    return (struct token){ class & BYTE_DIVIDER ? TOKEN_DIVIDER : TOKEN_SIGN, 1 };
}

/* Whether the text before `at` is the name's own, and not binary bytes that happen to print. */
static bool ends_text(const struct rest *r, unsigned at)
{
    if (class_at(r, at - 1) & (BYTE_ALPHANUMERIC | BYTE_HIGH))
        return false;
    bool is_divided = class_at(r, at - 1) & BYTE_DIVIDER;
    unsigned classes = is_divided ? BYTE_ALPHANUMERIC | BYTE_HIGH : BYTE_LOWER;
    unsigned start = at - 1;
    while (start > 0 && class_at(r, start - 1) & classes)
        start--;
    return at - 1 - start >= (!is_divided ? WORD_BESIDE_BINARY : start == 0 ? 1 : 3);
}

static bool starts_text(const struct rest *r, unsigned at)
{
    unsigned start = at + (class_at(r, at) & BYTE_DIVIDER ? 1 : 0);
    return skip(r, start, BYTE_LOWER) - start >= WORD_BESIDE_BINARY - (start > at);
}

/* From the first byte that is not text to the last, and on to where text clearly starts again. */
static void find_binary(const struct rest *r, struct name_text *name)
{
    unsigned start = r->len;
    unsigned end = 0;
    for (unsigned at = 0; at < r->len;) {
        unsigned class = class_at(r, at);
        size_t len = class & BYTE_HIGH ? text_char_len((struct slice){ r->data + at, r->len - at })
                                       : !(class & BYTE_CONTROL);
        if (len == 0) {
            start = start < at ? start : at;
            end = at + 1;
        }
        at += len ? (unsigned)len : 1;
    }
    if (end == 0)
        return;
    while (start > 0 && !ends_text(r, start))
        start--;
    /* Java's serializer, the default of Spring's RedisTemplate, puts a header before the text. */
    if (end <= 7 && r->len > 7 && memcmp(r->data, "\xac\xed\0\5t", 5) == 0 && r->data[7] < 0x80)
        end = 7;
    else
        while (end < r->len && !starts_text(r, end))
            end++;
    name->binary_start = start;
    name->binary_end = end;
}

struct name_text name_text_of(const struct pattern_rules *rules, struct slice text,
                              uint32_t text_stars)
{
    struct name_text name = { text.data, (unsigned)text.len, text_stars, 0, 0 };
    unsigned seen = 0;
    for (size_t i = 0; i < text.len; i++)
        seen |= rules->classes[text.data[i]];
    if (seen & (BYTE_HIGH | BYTE_CONTROL))
        find_binary(&(struct rest){ rules->classes, name.data, name.len }, &name);
    return name;
}

bool name_has_value(const struct pattern_rules *rules, const struct name_text *name, unsigned at)
{
    struct token token = token_at(rules, name, at);
    while (token.kind != TOKEN_END && !token_varies(token))
        token = token_at(rules, name, at += token.len);
    return token.kind != TOKEN_END;
}
