/* A state says what may come next; json_cost knows which containers are open. Each step takes one
 * token, or as much of it as the piece has:
 *
 *   {      "a"          :      [      1            ,      tr      | ue           ]
 *   FIRST  COLON        VALUE  FIRST  AFTER_VALUE  VALUE  IN_WORD | AFTER_VALUE  AFTER_VALUE
 *
 * The bytes of a string are not checked, since its cost depends only on their count. */
#include "model/modules/json_text.h"

#include "base/number.h"

static inline bool is_digit(uint8_t byte)
{
    return (unsigned)(byte - '0') <= 9;
}

static inline bool is_in_word(uint8_t byte)
{
    return is_digit(byte) || (unsigned)((byte | 0x20) - 'a') < 26 || byte == '.' || byte == '-' ||
           byte == '+';
}

/* A number as `digits` x 10^`exponent`. Digits that do not fit 64 bits are dropped. */
struct json_decimal {
    uint64_t digits;
    int exponent;
    bool is_cut;
};

/* False if there are none. */
static inline bool take_digits(struct cursor *c, struct json_decimal *d, bool is_fraction)
{
    size_t start = c->pos;
    for (; c->pos < c->len && is_digit(c->data[c->pos]); c->pos++) {
        unsigned digit = c->data[c->pos] - (unsigned)'0';
        d->is_cut |= d->digits >= UINT64_MAX / 10 && d->digits > (UINT64_MAX - digit) / 10;
        if (!d->is_cut)
            d->digits = d->digits * 10 + digit;
        d->exponent += (int)d->is_cut - (int)is_fraction;
    }
    return c->pos > start;
}

static inline bool take_sign(struct cursor *c, uint8_t sign)
{
    bool is_there = c->pos < c->len && c->data[c->pos] == sign;
    c->pos += is_there;
    return is_there;
}

static bool take_exponent(struct cursor *c, struct json_decimal *d)
{
    enum { PAST_ANY_DOUBLE = 2000 };
    struct json_decimal power = { 0 };
    bool is_negative = !take_sign(c, '+') && take_sign(c, '-');
    if (!take_digits(c, &power, false))
        return false;
    d->exponent += (is_negative ? -1 : 1) * (int)min_u64(power.digits, PAST_ANY_DOUBLE);
    return true;
}

/* Near enough to tell which floats hold it, and far faster than strtod. */
static double approximate(struct json_decimal d)
{
    enum { STEP = 19 };
    double value = (double)d.digits;
    for (int left = d.exponent < 0 ? -d.exponent : d.exponent; left > 0; left -= STEP) {
        double power = (double)number_powers_of_ten[left < STEP ? left : STEP];
        value = d.exponent < 0 ? value / power : value * power;
    }
    return value;
}

static bool parse_number(struct slice word, struct json_number *n)
{
    struct cursor c = { word.data, word.len, 0 };
    struct json_decimal d = { 0 };
    *n = (struct json_number){ .is_negative = take_sign(&c, '-'), .text_len = word.len };
    if (!take_digits(&c, &d, false))
        return false;
    /* The modules read "-0" as a float. */
    n->is_integer = c.pos == c.len && !d.is_cut && (!n->is_negative || d.digits - 1 <= INT64_MAX);
    n->magnitude = d.digits;
    if (n->is_integer)
        return true;
    if ((take_sign(&c, '.') && !take_digits(&c, &d, true)) ||
        ((take_sign(&c, 'e') || take_sign(&c, 'E')) && !take_exponent(&c, &d)))
        return false;
    n->real = n->is_negative ? -approximate(d) : approximate(d);
    return c.pos == c.len;
}

static void end_word(struct json_text *t, struct json_cost *c, struct slice word)
{
    struct json_number number;
    if (parse_number(word, &number))
        json_cost_number(c, &number);
    else if (module_require(c->meter, slice_equal(word, slice_of("true")) ||
                                          slice_equal(word, slice_of("false")) ||
                                          slice_equal(word, slice_of("null"))))
        json_cost_constant(c);
    t->held_len = 0;
    t->state = TEXT_AFTER_VALUE;
}

static inline void take_word(struct json_text *t, struct json_cost *c, struct cursor *in)
{
    struct slice word = { in->data + in->pos, 0 };
    while (word.len < in->len - in->pos && is_in_word(word.data[word.len]))
        word.len++;
    in->pos += word.len;
    if (!module_require(c->meter, word.len <= JSON_WORD_LIMIT - t->held_len))
        return;
    if (UNLIKELY(t->held_len > 0 || in->pos == in->len)) {
        memcpy(t->held + t->held_len, word.data, word.len);
        t->held_len += word.len;
        word = (struct slice){ t->held, t->held_len };
    }
    if (in->pos < in->len)
        end_word(t, c, word);
    else
        t->state = TEXT_IN_WORD;
}

/* The bytes before the next quote or backslash. */
static inline size_t plain_len(const uint8_t *p, size_t len)
{
    const uint64_t ones = UINT64_MAX / 255;
    size_t at = 0;
    for (; len - at >= 8; at += 8) {
        /* Taking 1 from each byte sets the top bit of the lowest that is zero. */
        uint64_t quotes = load_le64(p + at) ^ ones * '"';
        uint64_t slashes = load_le64(p + at) ^ ones * '\\';
        uint64_t found = (((quotes - ones) & ~quotes) | ((slashes - ones) & ~slashes)) & ones << 7;
        if (found)
            return at + (size_t)__builtin_ctzll(found) / 8;
    }
    while (at < len && p[at] != '"' && p[at] != '\\')
        at++;
    return at;
}

static inline void take_string(struct json_text *t, struct json_cost *c, struct cursor *in)
{
    struct slice part = { in->data + in->pos, plain_len(in->data + in->pos, in->len - in->pos) };
    in->pos += part.len;
    const uint8_t *stop = cursor_take(in, 1);
    if (LIKELY(stop && *stop == '"')) {
        t->state = json_cost_wants_name(c) ? TEXT_COLON : TEXT_AFTER_VALUE;
        json_cost_string(c, part);
    } else {
        t->state = stop ? TEXT_IN_ESCAPE : TEXT_IN_STRING;
        json_cost_string_part(c, part);
    }
}

/* Writes \uXXXX in UTF-8, and returns its length; 0 if it is not that. Each half of a surrogate
 * pair stands for two of its character's four bytes. */
static size_t unescape_unit(const uint8_t hex[4], uint8_t out[3])
{
    unsigned unit = 0;
    for (size_t i = 0; i < 4; i++) {
        unsigned letter = (unsigned)(hex[i] | 0x20) - 'a';
        if (!is_digit(hex[i]) && letter >= 6)
            return 0;
        unit = unit << 4 | (is_digit(hex[i]) ? hex[i] - (unsigned)'0' : letter + 10);
    }
    bool is_surrogate = unit >> 11 == 0xd800 >> 11;
    size_t len = unit < 0x80 ? 1 : unit < 0x800 || is_surrogate ? 2 : 3;
    unsigned low = (unit << 2 & 0x3f00) | (unit & 0x3f);
    store_be(out,
             len == 1 || is_surrogate ? unit
             : len == 2               ? 0xc080 | low
                                      : 0xe08080 | (unit >> 12) << 16 | low,
             len);
    return len;
}

static void take_escape_byte(struct json_text *t, struct json_cost *c, uint8_t byte)
{
    static const uint8_t meanings[256] = {
        ['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
        ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'
    };
    t->held[t->held_len++] = byte;
    if (t->held[0] == 'u' && t->held_len < 5)
        return;
    uint8_t out[3] = { meanings[byte] };
    size_t len = t->held[0] == 'u' ? unescape_unit(t->held + 1, out) : out[0] != 0;
    if (module_require(c->meter, len > 0))
        json_cost_string_part(c, (struct slice){ out, len });
    t->held_len = 0;
    t->state = TEXT_IN_STRING;
}

static inline void take_token(struct json_text *t, struct json_cost *c, struct cursor *in)
{
    bool wants_value = t->state == TEXT_VALUE || t->state == TEXT_FIRST;
    uint8_t byte = in->data[in->pos++];
    switch (byte) {
    case '"':
        if (module_require(c->meter, wants_value))
            take_string(t, c, in);
        break;
    case ':':
    case ',':
        module_require(c->meter,
                       c->depth > 0 && t->state == (byte == ':' ? TEXT_COLON : TEXT_AFTER_VALUE));
        t->state = TEXT_VALUE;
        break;
    case '{':
    case '[':
        if (module_require(c->meter, wants_value))
            json_cost_open(c, byte == '{', JSON_COUNT_UNKNOWN);
        t->state = TEXT_FIRST;
        break;
    case '}':
    case ']':
        if (module_require(c->meter, c->depth > 0 && json_cost_in_object(c) == (byte == '}') &&
                                         (t->state == TEXT_FIRST || t->state == TEXT_AFTER_VALUE)))
            json_cost_close(c);
        t->state = TEXT_AFTER_VALUE;
        break;
    case ' ':
    case '\t':
    case '\n':
    case '\r':
        break;
    default:
        in->pos--;
        if (module_require(c->meter, wants_value))
            take_word(t, c, in);
    }
}

void json_text_feed(struct json_text *t, struct json_cost *c, struct slice piece)
{
    struct cursor in = { piece.data, piece.len, 0 };
    while (in.pos < in.len && !c->meter->fault) {
        if (LIKELY(t->state < TEXT_IN_STRING))
            take_token(t, c, &in);
        else if (t->state == TEXT_IN_STRING)
            take_string(t, c, &in);
        else if (t->state == TEXT_IN_WORD)
            take_word(t, c, &in);
        else
            take_escape_byte(t, c, in.data[in.pos++]);
    }
}

void json_text_finish(struct json_text *t, struct json_cost *c)
{
    if (t->state == TEXT_IN_WORD)
        end_word(t, c, (struct slice){ t->held, t->held_len });
    module_require(c->meter, t->state == TEXT_AFTER_VALUE && json_cost_is_whole(c));
}
