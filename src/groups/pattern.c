#include "groups/pattern.h"

#include <sodium.h>

#include "base/text.h"

enum {
    DIGIT = 1,
    LOWER = 2,
    UPPER = 4,
    ALPHANUMERIC = DIGIT | LOWER | UPPER,
    NOT_HEX = 8,
    SEPARATOR = 16,
    OPAQUE = 32, /* makes its whole segment variable: a control byte, or the @ of an address */
    NOT_ASCII = 64,
};

enum {
    LONGEST_SEGMENT = 64,
    SHORTEST_HASH = 8,
    SHORTEST_LETTER_HASH = 16,
    LONG_TOKEN = 20,
    UUID_LEN = 36
};

struct folding {
    struct buffer *out;
    const uint8_t *classes;
    const struct redaction_key *key; /* NULL to write stars */
};

static uint8_t class_of(unsigned byte)
{
    unsigned letter = (byte | 32) - 'a';
    if (byte - '0' <= 9)
        return DIGIT;
    if (letter < 26)
        return (byte & 32 ? LOWER : UPPER) | (letter < 6 ? 0 : NOT_HEX);
    if (byte >= 0x80)
        return NOT_HEX | NOT_ASCII;
    return byte < 0x20 || byte == 0x7f || byte == '@' ? NOT_HEX | OPAQUE : NOT_HEX;
}

bool pattern_takes_separators(const char *separators)
{
    for (const char *at = separators; *at; at++)
        if (*at == '*' || (class_of((uint8_t)*at) != NOT_HEX && *at != '@'))
            return false;
    return strlen(separators) <= SEPARATOR_LIMIT;
}

void pattern_rules_init(struct pattern_rules *rules, const char *separators, unsigned depth)
{
    for (unsigned byte = 0; byte < 256; byte++)
        rules->classes[byte] = class_of(byte);
    for (; *separators; separators++)
        rules->classes[(uint8_t)*separators] = SEPARATOR | NOT_HEX;
    rules->depth = depth;
}

size_t pattern_segment_len(const struct pattern_rules *rules, struct slice name)
{
    size_t len = 0;
    while (len < name.len && !(rules->classes[name.data[len++]] & SEPARATOR))
        ;
    return len;
}

static void add_variable(const struct folding *f, const uint8_t *start, const uint8_t *end,
                         const char *mark)
{
    if (!f->key) {
        buffer_add_text(f->out, mark);
        return;
    }
    uint8_t hash[crypto_shorthash_BYTES];
    crypto_shorthash(hash, start, (size_t)(end - start), f->key->bytes);
    text_add_hex(f->out, (struct slice){ hash, sizeof hash });
}

static bool starts_uuid(const struct folding *f, const uint8_t *start, const uint8_t *end)
{
    if (end - start < UUID_LEN)
        return false;
    for (size_t i = 0; i < UUID_LEN; i++) {
        bool is_dash = i == 8 || i == 13 || i == 18 || i == 23;
        if (is_dash ? start[i] != '-' : f->classes[start[i]] & NOT_HEX)
            return false;
    }
    return true;
}

static void add_with_numbers(const struct folding *f, const uint8_t *at, const uint8_t *end)
{
    while (at < end) {
        const uint8_t *start = at;
        unsigned is_digit = f->classes[*at] & DIGIT;
        while (at < end && (f->classes[*at] & DIGIT) == is_digit)
            at++;
        if (is_digit)
            add_variable(f, start, at, "*");
        else
            buffer_add(f->out, start, (size_t)(at - start));
    }
}

/* Takes the letters and digits at `start`, and returns where it got to. */
static const uint8_t *add_token(const struct folding *f, const uint8_t *start, const uint8_t *end)
{
    const uint8_t *at = start;
    unsigned seen = 0;
    size_t changes = 0; /* between digits, small letters and capitals */
    for (unsigned last = f->classes[*at]; at < end && f->classes[*at] & ALPHANUMERIC; at++) {
        changes += ((f->classes[*at] ^ last) & ALPHANUMERIC) != 0;
        last = f->classes[*at];
        seen |= last;
    }
    size_t len = (size_t)(at - start);
    bool is_jumbled = 3 * changes > len;
    if (len == SHORTEST_HASH && starts_uuid(f, start, end)) {
        at = start + UUID_LEN;
    } else if (seen & NOT_HEX || len < (seen & DIGIT ? SHORTEST_HASH : SHORTEST_LETTER_HASH)) {
        bool is_random = seen & DIGIT ? len >= LONG_TOKEN || (len >= SHORTEST_HASH && is_jumbled)
                                      : len >= LONG_TOKEN && is_jumbled;
        if (!is_random) {
            add_with_numbers(f, start, at);
            return at;
        }
        at = end; /* base64 goes on past a sign */
    }
    add_variable(f, start, at, "*");
    return at;
}

static void add_segment(const struct folding *f, const uint8_t *at, const uint8_t *end,
                        unsigned seen)
{
    struct slice whole = { at, (size_t)(end - at) };
    if (seen == DIGIT || seen & OPAQUE || whole.len > LONGEST_SEGMENT ||
        (seen & NOT_ASCII && !text_is_utf8(whole))) {
        add_variable(f, at, end, "*");
    } else if (!(seen & DIGIT) && whole.len < SHORTEST_LETTER_HASH) {
        buffer_add(f->out, at, whole.len);
    } else {
        while (at < end)
            if (f->classes[*at] & ALPHANUMERIC)
                at = add_token(f, at, end);
            else
                buffer_add_byte(f->out, *at++);
    }
}

static void add_name(const struct folding *f, unsigned depth, struct slice name)
{
    const uint8_t *at = name.data;
    const uint8_t *end = at + name.len;
    for (; at < end && depth > 0; depth--) {
        const uint8_t *start = at;
        unsigned seen = 0;
        for (; at < end && !(f->classes[*at] & SEPARATOR); at++)
            seen |= f->classes[*at];
        add_segment(f, start, at, seen);
        if (at < end)
            buffer_add_byte(f->out, *at++);
    }
    if (at < end)
        add_variable(f, at, end, PATTERN_REST);
}

void pattern_add(struct buffer *out, const struct pattern_rules *rules, struct slice name)
{
    add_name(&(struct folding){ out, rules->classes, NULL }, rules->depth, name);
}

void pattern_add_redacted(struct buffer *out, const struct pattern_rules *rules,
                          const struct redaction_key *key, struct slice name)
{
    add_name(&(struct folding){ out, rules->classes, key }, rules->depth, name);
}

struct redaction_key redaction_key_from(struct slice secret)
{
    uint8_t digest[crypto_hash_sha256_BYTES];
    struct redaction_key key;
    crypto_hash_sha256(digest, secret.data, secret.len);
    memcpy(key.bytes, digest, sizeof key.bytes);
    return key;
}
