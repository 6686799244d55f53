#include "input/sniff.h"

#include "base/text.h"
#include "input/codec.h"
#include "input/crc64.h"
#include "input/input.h"

enum { MAGIC_BYTES = 9 };

#define TAKE_A_DUMP "redis-cli --rdb dump.rdb"
#define COPY_AS_BINARY "which cannot be undone; copy it again as binary, or run: " TAKE_A_DUMP

static struct slice after(struct slice bytes, size_t skipped)
{
    skipped = min_u64(skipped, bytes.len);
    return (struct slice){ bytes.data + skipped, bytes.len - skipped };
}

static bool has_at(struct slice bytes, size_t offset, const char *text)
{
    return slice_starts_with(after(bytes, offset), slice_of(text));
}

static size_t count_leading(struct slice bytes, const char *set)
{
    size_t count = 0;
    while (count < bytes.len && bytes.data[count] && strchr(set, bytes.data[count]))
        count++;
    return count;
}

static size_t count_digits(struct slice bytes)
{
    return count_leading(bytes, "0123456789");
}

static struct slice without_bom(struct slice bytes)
{
    return after(bytes, has_at(bytes, 0, "\xef\xbb\xbf") ? 3 : 0);
}

bool sniff_is_dump(struct slice start)
{
    return (has_at(start, 0, "REDIS") && count_digits(after(start, 5)) >= 4) ||
           (has_at(start, 0, "VALKEY") && count_digits(after(start, 6)) >= 3);
}

static bool is_text(struct slice start)
{
    /* The peek may end inside a character. */
    size_t slack = start.len == INPUT_PEEK_BYTES ? 3 : 0;
    while (start.len > slack) {
        size_t len = text_char_len(start);
        if (len == 0 || (start.data[0] < ' ' &&
                         !count_leading((struct slice){ start.data, 1 }, "\t\n\f\r\033")))
            return false;
        start = after(start, len);
    }
    return true;
}

static bool is_empty(struct slice start)
{
    return start.len == 0;
}

static bool is_zeros(struct slice start)
{
    return start.data[0] == 0 && memcmp(start.data, start.data + 1, start.len - 1) == 0;
}

static bool is_xz(struct slice start)
{
    return has_at(start, 0, "\3757zXZ");
}

static bool is_bzip2(struct slice start)
{
    return has_at(start, 0, "BZh") && count_digits(after(start, 3)) > 0;
}

static bool is_lz4(struct slice start)
{
    return has_at(start, 0, "\x04\x22\x4d\x18") || has_at(start, 0, "\x02\x21\x4c\x18");
}

static bool is_zip(struct slice start)
{
    return has_at(start, 0, "PK\3\4") || has_at(start, 0, "PK\5\6");
}

static bool is_tar(struct slice start)
{
    return has_at(start, 257, "ustar") && !is_text(start);
}

static bool is_gzip(struct slice start)
{
    return start.len >= CODEC_MAGIC_BYTES && codec_may_start_gzip(start);
}

static bool is_zstd(struct slice start)
{
    return start.len >= CODEC_MAGIC_BYTES && codec_may_start_zstd(start);
}

static bool is_valkey_compressed(struct slice start)
{
    return has_at(start, 0, "VCS") && !is_text(start);
}

/* "*2\r\n$6\r\nSELECT...", or a "#TS:1700000000\r\n" annotation before it. */
static bool is_commands(struct slice start)
{
    if (has_at(start, 0, "#TS:"))
        return count_digits(after(start, 4)) > 0;
    size_t digits = count_digits(after(start, 1));
    return has_at(start, 0, "*") && digits > 0 && has_at(start, 1 + digits, "\r\n$");
}

/* A type, a value, a 2-byte RDB version, and the checksum of them all. */
static bool has_payload_trailer(struct slice bytes)
{
    if (bytes.len < 12)
        return false;
    struct slice summed = { bytes.data, bytes.len - 8 };
    return load_le16(bytes.data + summed.len - 2) > 0 &&
           crc64_update(0, summed) == load_le64(bytes.data + summed.len);
}

/* redis-cli adds a line feed to a reply. */
static bool is_payload(struct slice start)
{
    return has_payload_trailer(start) ||
           (start.data[start.len - 1] == '\n' &&
            has_payload_trailer((struct slice){ start.data, start.len - 1 }));
}

static bool is_utf16_dump(struct slice start)
{
    size_t low = has_at(start, 0, "\xfe\xff"); /* which byte of a pair holds an ASCII letter */
    if (low || has_at(start, 0, "\xff\xfe"))
        start = after(start, 2);
    uint8_t magic[MAGIC_BYTES];
    if (start.len < 2 * sizeof magic)
        return false;
    for (size_t i = 0; i < sizeof magic; i++) {
        if (start.data[2 * i + 1 - low] != 0)
            return false;
        magic[i] = start.data[2 * i + low];
    }
    return sniff_is_dump((struct slice){ magic, sizeof magic });
}

static bool is_utf8_dump(struct slice start)
{
    return sniff_is_dump(without_bom(start));
}

static bool is_json(struct slice start)
{
    static const char spaces[] = " \t\r\n";
    struct slice rest = without_bom(start);
    rest = after(rest, count_leading(rest, spaces));
    struct slice inner = after(rest, 1 + count_leading(after(rest, 1), spaces));
    return is_text(start) && ((has_at(rest, 0, "{") && count_leading(inner, "\"}")) ||
                              (has_at(rest, 0, "[") && count_leading(inner, "\"{[]")));
}

static bool is_any_text(struct slice start)
{
    return is_text(start) || has_at(start, 0, "\xff\xfe") || has_at(start, 0, "\xfe\xff");
}

/* The first that fits is the answer. */
static const struct {
    bool (*fits)(struct slice start);
    const char *text;
} kinds[] = {
    { is_empty, "the input is empty; to take a dump, run: " TAKE_A_DUMP },
    { is_zeros, "it starts with only zero bytes, as an unfinished copy may; copy it again" },
    { is_payload,
      "it is the DUMP payload of one key; RESTORE it into a server, then run: " TAKE_A_DUMP },
    { is_tar, "it is a tar archive; try: tar -xOf FILE --wildcards '*.rdb' | rdblens -" },
    { is_xz, "it is compressed with xz; try: xz -dc FILE | rdblens -" },
    { is_bzip2, "it is compressed with bzip2; try: bzip2 -dc FILE | rdblens -" },
    { is_lz4, "it is compressed with lz4; try: lz4 -dc FILE | rdblens -" },
    { is_zip, "it is a zip archive; try: unzip -p FILE '*.rdb' | rdblens -" },
    { is_gzip, "it is compressed twice, with gzip inside; undo the outer layer, as in: "
               "gzip -dc FILE | rdblens -" },
    { is_zstd, "it is compressed twice, with zstd inside; undo the outer layer, as in: "
               "zstd -dc FILE | rdblens -" },
    { is_valkey_compressed, "it seems to be a compressed Valkey file (VCS); try: "
                            "tail -c +8 FILE | lz4 -dc | rdblens -" },
    { is_commands, "it is an AOF of commands only, with no snapshot in it; load it into a server, "
                   "then run: " TAKE_A_DUMP },
    { is_utf16_dump, "it was re-encoded as UTF-16 text, as by PowerShell's >, " COPY_AS_BINARY },
    { is_utf8_dump, "it was re-encoded as UTF-8 text, " COPY_AS_BINARY },
    { is_json, "it is a JSON document; for a saved report, use rdblens diff or rdblens merge" },
    { is_any_text, "it is text; to take a dump, run: " TAKE_A_DUMP },
};

/* Where a dump starts behind other bytes, such as a tool's messages; or 0. */
static size_t find_buried_dump(struct slice start)
{
    for (size_t at = 1; at < start.len; at++)
        if (sniff_is_dump(after(start, at)) && has_at(start, at + MAGIC_BYTES, "\xfa"))
            return at;
    return 0;
}

bool sniff_refuse(struct slice start, rdblens_error *error)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (kinds[i].fits(start))
            return error_set(error, RDBLENS_ERR_FOREIGN, 0, "not an RDB dump: %s", kinds[i].text);
    size_t buried = find_buried_dump(start);
    if (buried)
        return error_set(error, RDBLENS_ERR_FOREIGN, 0,
                         "not an RDB dump, but one seems to start at byte %zu; try: "
                         "tail -c +%zu FILE | rdblens -",
                         buried, buried + 1);
    return error_set(error, RDBLENS_ERR_FOREIGN, 0,
                     "not an RDB dump: it is binary data that does not start with REDIS or VALKEY; "
                     "to see what it is, try: file FILE");
}

/* From Redis 3.2 the header has the field "redis-bits", whose length, 10, is a line feed: that one
 * byte settles it. In an older dump, go by all the line feeds. */
bool sniff_has_mangled_line_ends(struct slice start)
{
    enum { HEADER_BYTES = 96, ENOUGH_LINE_FEEDS = 4 };
    for (size_t at = 0; at < HEADER_BYTES; at++)
        if (has_at(start, at, "\xfa\r\nredis-bits") || has_at(start, at, "\xfa\rredis-bits"))
            return true;
    size_t line_feeds = 0;
    for (size_t at = 0; at < start.len; at++) {
        if (start.data[at] != '\n')
            continue;
        if (at == 0 || start.data[at - 1] != '\r')
            return false;
        line_feeds++;
    }
    return line_feeds >= ENOUGH_LINE_FEEDS;
}
