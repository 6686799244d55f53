/* No value is parsed, which would cost several times the whole scan. A format is known by how it
 * opens and closes:
 *
 *   {"id":7}        json     an object's first key or its end, and a closing brace
 *   [INFO] up [ok]  text     no JSON value starts with I
 *   a:1:{i:0;i:7;}  php      a type letter and a count, and a closing brace
 *   80 04 ... 2e    pickle   PROTO with a known version, and STOP
 */
#include "inspect/content.h"

#include "base/number.h"
#include "base/text.h"

const char *const content_names[CONTENT_COUNT] = { "integer", "json", "text", "compressed",
                                                   "pickle",  "java", "php",  "binary" };

#define MAGIC(literal)                                                                             \
    {                                                                                              \
        (const uint8_t *)(literal), sizeof(literal) - 1                                            \
    }

static const struct {
    struct slice magic;
    enum content content;
} magics[] = {
    { MAGIC("\x1f\x8b\x08"), CONTENT_COMPRESSED },       /* gzip */
    { MAGIC("\x28\xb5\x2f\xfd"), CONTENT_COMPRESSED },   /* zstd */
    { MAGIC("\x04\x22\x4d\x18"), CONTENT_COMPRESSED },   /* LZ4 frame */
    { MAGIC("LZ4Block"), CONTENT_COMPRESSED },           /* lz4-java */
    { MAGIC("\xfd\x37zXZ\0"), CONTENT_COMPRESSED },      /* xz */
    { MAGIC("BZh"), CONTENT_COMPRESSED },                /* bzip2 */
    { MAGIC("\xff\x06\0\0sNaPpY"), CONTENT_COMPRESSED }, /* Snappy frames */
    { MAGIC("\x82SNAPPY\0"), CONTENT_COMPRESSED },       /* snappy-java */
    { MAGIC("\xac\xed\0\x05"), CONTENT_JAVA },           /* ObjectOutputStream */
};

static bool is_space(uint8_t byte)
{
    return byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t';
}

static bool is_digit(uint8_t byte)
{
    return byte >= '0' && byte <= '9';
}

/* UTF-8 with no control character but white space. */
static bool starts_as_text(struct slice s)
{
    size_t len = (size_t)min_u64(s.len, CONTENT_START_BYTES - 3); /* a character takes up to 4 */
    for (size_t at = 0; at < len;) {
        if (s.len - at >= 8 && at + 8 <= CONTENT_START_BYTES &&
            !word_has_unusual_byte(load_le64(s.data + at))) {
            at += 8;
            continue;
        }
        uint8_t byte = s.data[at];
        size_t step = byte < 0x80 ? byte >= ' ' || is_space(byte)
                                  : text_char_len((struct slice){ s.data + at, s.len - at });
        if (step == 0)
            return false;
        at += step;
    }
    return true;
}

static struct slice skip_spaces(struct slice s, size_t from)
{
    while (from < s.len && is_space(s.data[from]))
        from++;
    return (struct slice){ s.data + from, s.len - from };
}

static bool is_json(struct slice start, struct slice end)
{
    static const char *const words[] = { "true", "false", "null" };
    struct slice open = skip_spaces(start, 0);
    if (open.len < 2 || (*open.data != '{' && *open.data != '['))
        return false;
    size_t last = end.len - 1;
    while (last > 0 && end.len - last < CONTENT_END_BYTES && is_space(end.data[last]))
        last--;
    struct slice first = skip_spaces(open, 1);
    if (first.len == 0 || end.data[last] != (*open.data == '{' ? '}' : ']'))
        return false;
    if (*first.data == '"' || *first.data == end.data[last])
        return true;
    if (*open.data == '{')
        return false;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (slice_starts_with(first, slice_of(words[i])))
            return true;
    return is_digit(*first.data) || *first.data == '-' || *first.data == '{' || *first.data == '[';
}

/* serialize(): N; or a type letter, a colon and a number. A session puts "name|" before that. */
static bool is_php(struct slice s, uint8_t last)
{
    if (last != ';' && last != '}')
        return false;
    size_t name_len = 0;
    while (name_len < min_u64(s.len, 64) && s.data[name_len] > '-' && s.data[name_len] != ':' &&
           s.data[name_len] < '{')
        name_len++;
    if (name_len > 0 && name_len < s.len && s.data[name_len] == '|')
        s = (struct slice){ s.data + name_len + 1, s.len - name_len - 1 };
    return slice_equal(s, slice_of("N;")) ||
           (s.len >= 4 && s.data[1] == ':' && s.data[0] && strchr("aOCEsidb", s.data[0]) &&
            (is_digit(s.data[2]) || s.data[2] == '-'));
}

/* RFC 1950: deflate with the usual 32 KiB window and no dictionary, and a check on both bytes. */
static bool is_zlib(struct slice s)
{
    return s.len >= 8 && s.data[0] == 0x78 && !(s.data[1] & 0x20) && (0x7800 + s.data[1]) % 31 == 0;
}

/* Protocols 2 to 5 announce themselves. 0 and 1 mostly open with a dictionary, a list or a class.
 */
static bool is_pickle(struct slice s, uint8_t last)
{
    static const struct slice old_openings[] = { MAGIC("(dp"), MAGIC("(lp"), MAGIC("}q"),
                                                 MAGIC("]q"), MAGIC("ccopy_reg\n") };
    if (last != '.' || s.len < 4)
        return false;
    for (size_t i = 0; i < COUNT_OF(old_openings); i++)
        if (slice_starts_with(s, old_openings[i]))
            return true;
    return s.data[0] == 0x80 && s.data[1] >= 2 && s.data[1] <= 5;
}

enum content content_of_ends(struct slice start, struct slice end)
{
    int64_t integer = 0;
    if (start.len == 0)
        return CONTENT_TEXT;
    if (number_parse(start, &integer))
        return CONTENT_INTEGER;
    uint8_t last = end.data[end.len - 1];
    if (is_php(start, last))
        return CONTENT_PHP;
    if (is_pickle(start, last))
        return CONTENT_PICKLE;
    if (starts_as_text(start))
        return is_json(start, end) ? CONTENT_JSON : CONTENT_TEXT;
    for (size_t i = 0; i < COUNT_OF(magics); i++)
        if (*start.data == *magics[i].magic.data && slice_starts_with(start, magics[i].magic))
            return magics[i].content;
    return is_zlib(start) ? CONTENT_COMPRESSED : CONTENT_BINARY;
}

/* SETBIT knows nothing of bytes, so a bitmap has about as many ones at each of a byte's eight
 * places. Text and serialised data favour some places. Offsets that are multiples of 8 favour one
 * too, but then most bytes are zero. */
bool content_may_be_bitmap(struct slice bytes)
{
    /* Pearson's chi-squared for 7 degrees of freedom passes this once in 10,000 times. */
    static const double most_uneven = 30;
    double ones[8] = { 0 };
    double mean = 0;
    size_t zeros = 0;
    for (size_t at = 0; at < bytes.len; at++) {
        zeros += bytes.data[at] == 0;
        for (unsigned place = 0; place < 8; place++)
            ones[place] += bytes.data[at] >> place & 1;
    }
    for (unsigned place = 0; place < 8; place++)
        mean += ones[place] / 8;
    double squares = 0;
    for (unsigned place = 0; place < 8; place++)
        squares += (ones[place] - mean) * (ones[place] - mean);
    return zeros >= bytes.len / 4 * 3 ||
           squares <= most_uneven * mean * (1 - mean / (double)bytes.len);
}
