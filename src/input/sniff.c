#include "input/sniff.h"

#include "base/text.h"
#include "input/codec.h"
#include "input/crc64.h"
#include "input/path.h"

enum { MAGIC_BYTES = 9 };

/* On a server at maxmemory, its replication backlog can evict keys. */
#define TAKE_A_DUMP "run this on a server that is not full: redis-cli --rdb dump.rdb"
#define COPY_AS_BINARY "which cannot be undone; copy it again as binary, or " TAKE_A_DUMP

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

bool sniff_is_zeros(struct slice start)
{
    return start.len > 0 && start.data[0] == 0 &&
           memcmp(start.data, start.data + 1, start.len - 1) == 0;
}

static bool contains(struct slice bytes, const char *text)
{
    for (size_t at = 0; at < bytes.len; at++)
        if (bytes.data[at] == (uint8_t)*text && has_at(bytes, at, text))
            return true;
    return false;
}

bool sniff_is_manifest(struct slice start)
{
    return contains(start, "file ") && contains(start, " seq ");
}

static bool is_gzip(struct slice start)
{
    return start.len >= CODEC_MAGIC_BYTES && codec_may_start_gzip(start);
}

static bool is_zstd(struct slice start)
{
    return start.len >= CODEC_MAGIC_BYTES && codec_may_start_zstd(start);
}

static bool is_xz(struct slice start)
{
    return start.len >= CODEC_MAGIC_BYTES && codec_may_start_xz(start);
}

static bool is_bzip2(struct slice start)
{
    return start.len >= CODEC_MAGIC_BYTES && codec_may_start_bzip2(start);
}

static bool is_lz4(struct slice start)
{
    return start.len >= CODEC_MAGIC_BYTES && codec_may_start_lz4(start);
}

static bool is_legacy_lz4(struct slice start)
{
    return has_at(start, 0, "\x02\x21\x4c\x18");
}

static bool is_valkey_compressed(struct slice start)
{
    return has_at(start, 0, "VCS") && !is_text(start);
}

static bool is_7z_or_rar(struct slice start)
{
    return has_at(start, 0, "7z\xbc\xaf\x27\x1c") || has_at(start, 0, "Rar!\x1a\x07");
}

bool sniff_is_compressed(struct slice start)
{
    return is_gzip(start) || is_zstd(start) || is_xz(start) || is_bzip2(start) || is_lz4(start) ||
           is_legacy_lz4(start) || is_valkey_compressed(start) || is_7z_or_rar(start);
}

/* "PK\7\10" and "PK00" lead a zip that might have been split, and was not. */
static bool is_zip(struct slice start)
{
    size_t lead = has_at(start, 0, "PK\7\10") || has_at(start, 0, "PK00") ? 4 : 0;
    return has_at(start, lead, "PK\3\4") || has_at(start, 0, "PK\5\6");
}

/* The checksum is the sum of the header's bytes, its own eight taken as spaces, in octal. */
bool sniff_has_tar_checksum(struct slice start)
{
    enum { HEADER_BYTES = 512, CHECKSUM_AT = 148, CHECKSUM_BYTES = 8 };
    if (start.len < HEADER_BYTES)
        return false;
    struct slice field = { start.data + CHECKSUM_AT, CHECKSUM_BYTES };
    struct slice digits = after(field, count_leading(field, " "));
    unsigned stored = 0;
    for (size_t i = 0; i < count_leading(digits, "01234567"); i++)
        stored = stored * 8 + (digits.data[i] - (unsigned)'0');
    unsigned sum = 0;
    for (size_t i = 0; stored && i < HEADER_BYTES; i++)
        sum += i - CHECKSUM_AT < CHECKSUM_BYTES ? ' ' : start.data[i];
    return stored && stored == sum;
}

/* A tar starts with a file's name, which may look like a dump's magic. The oldest kind lacks
 * "ustar", and a damaged one lacks the checksum. */
static bool is_tar(struct slice start)
{
    bool has_magic = has_at(start, 257, "ustar");
    bool has_checksum = sniff_has_tar_checksum(start);
    if (has_magic && has_checksum)
        return true;
    return (has_magic || has_checksum) && !sniff_is_dump(start) && !is_zip(start) &&
           !is_text(start);
}

enum archive_format sniff_archive(struct slice start)
{
    if (is_tar(start))
        return ARCHIVE_TAR;
    return is_zip(start) ? ARCHIVE_ZIP : ARCHIVE_NONE;
}

/* "*2\r\n$6\r\nSELECT...", or a "#TS:1700000000\r\n" annotation before it. */
static bool is_commands_with(struct slice start, const char *line_end)
{
    bool is_time = has_at(start, 0, "#TS:");
    size_t lead = is_time ? 4 : 1;
    size_t digits = count_digits(after(start, lead));
    struct slice rest = after(start, lead + digits);
    return (is_time || has_at(start, 0, "*")) && digits > 0 && has_at(rest, 0, line_end) &&
           (is_time || has_at(rest, strlen(line_end), "$"));
}

bool sniff_is_commands(struct slice start)
{
    return is_commands_with(start, "\r\n");
}

/* As git, FTP or an editor leaves an AOF, on Unix or on Windows. */
static bool is_commands_with_other_line_ends(struct slice start)
{
    return is_commands_with(start, "\n") || is_commands_with(start, "\r\r\n");
}

/* A server that finds no AOF of the name that it expects starts empty, and says nothing. */
bool sniff_refuse_commands(const char *in_folder, rdblens_error *error)
{
    bool has_own_name = in_folder && !has_at(slice_of(path_name(in_folder)), 0, "appendonly.aof");
    return error_set(error, RDBLENS_ERR_FOREIGN, 0,
                     "not an RDB dump: it is an AOF of commands only. To make replay/dump.rdb of "
                     "it, run this, and press Ctrl-C once the server is ready: mkdir replay && cp "
                     "%s && redis-server --dir replay --port 0 --unixsocket redis.sock "
                     "--appendonly yes%s",
                     in_folder ? "-r AOF_FOLDER replay/appendonlydir"
                               : "FILE replay/appendonly.aof",
                     has_own_name ? " --appendfilename NAME" : "");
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

/* The byte after the magic is an opcode, fa or fe. Read as UTF-8, it becomes U+FFFD; read as
 * Latin-1, the two bytes of a letter; and read as ASCII, a question mark. */
bool sniff_is_reencoded_dump(struct slice start)
{
    static const char *const forms[] = { "\xef\xbf\xbd", "\xc3\xba", "\xc3\xbe", "?\tredis-ver",
                                         "?\nvalkey-ver" };
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        if (has_at(start, MAGIC_BYTES, forms[i]))
            return sniff_is_dump(start);
    return false;
}

static bool is_dump_with_bom(struct slice start)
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
    { is_empty, "the input is empty; to take a dump, " TAKE_A_DUMP },
    { sniff_is_zeros, "it starts with only zero bytes, as an unfinished copy may; copy it again" },
    { is_payload,
      "it is the DUMP payload of one key; RESTORE it into a server, then " TAKE_A_DUMP },
    { is_tar, "it is a tar archive; try: tar -xOf FILE --wildcards '*.rdb' | rdblens -" },
    { is_xz, "it is compressed with xz; try: xz -dc FILE | rdblens -" },
    { is_bzip2, "it is compressed with bzip2; try: bzip2 -dc FILE | rdblens -" },
    { is_zip, "it is a zip archive; try: unzip -p FILE '*.rdb' | rdblens -" },
    { is_zstd, "it is compressed with zstd; try: zstd -dc FILE | rdblens -" },
    { is_lz4, "it is compressed with lz4; try: lz4 -dc FILE | rdblens -" },
    { is_legacy_lz4, "it is compressed in lz4's legacy format; try: lz4 -dc FILE | rdblens -" },
    { is_7z_or_rar, "it is a 7z or RAR archive; try: 7z x -so FILE '-ir!*.rdb' | rdblens -" },
    { is_valkey_compressed,
      HAVE_LZ4
          ? "it is a compressed Valkey file (VCS), but is cut short, or of a version, codec or "
            "kind that this build cannot read"
          : "it is a compressed Valkey file (VCS); try: tail -c +8 FILE | lz4 -dc | rdblens -" },
    { is_commands_with_other_line_ends,
      "it is an AOF of commands whose line ends (CRLF) were converted, as by git or a copy in text "
      "mode, so no server can load it either; copy it again as binary" },
    { is_utf16_dump, "it was re-encoded as text (UTF-16, as by PowerShell's >), " COPY_AS_BINARY },
    { sniff_is_reencoded_dump,
      "it was re-encoded as text (its bytes above 127 were replaced), " COPY_AS_BINARY },
    { is_dump_with_bom, "it was re-encoded as text (UTF-8), " COPY_AS_BINARY },
    { is_json, "it is a JSON document; for a saved report, use rdblens diff or rdblens merge" },
    { is_any_text, "it is text; to take a dump, " TAKE_A_DUMP },
};

/* Where a dump starts behind other bytes, such as a tool's messages; or 0. */
static size_t find_buried_dump(struct slice start)
{
    for (size_t at = 1; at < start.len; at++)
        if (sniff_is_dump(after(start, at)) && has_at(start, at + MAGIC_BYTES, "\xfa"))
            return at;
    return 0;
}

bool sniff_refuse(struct slice start, const char *path, rdblens_error *error)
{
    bool is_part = path && (path_ends_with(path, ".base.aof") || path_ends_with(path, ".incr.aof"));
    if (sniff_is_commands(start) || (is_part && is_empty(start)))
        return sniff_refuse_commands(is_part ? path : NULL, error);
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
        if (at < start.len && start.data[at] == 0xfa &&
            (has_at(start, at, "\xfa\r\nredis-bits") || has_at(start, at, "\xfa\rredis-bits")))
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
