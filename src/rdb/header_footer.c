#include "rdb/header_footer.h"

#include <inttypes.h>

#include "input/sniff.h"
#include "rdb/grammar.h"

enum { FIRST_CHECKSUM_VERSION = 5, DRAGONFLY_BLOCK_BYTES = 4096 };

static bool refuse_version(bool valkey, unsigned version, size_t offset, rdblens_error *error)
{
    const char *writer = grammar_version_writer(valkey, version);
    return error_set(error, RDBLENS_ERR_UNSUPPORTED, offset,
                     "%sRDB version %u, %s%s, cannot be read: this release reads Redis's 1 to %d "
                     "and Valkey's %d and %d",
                     valkey ? "Valkey " : "", version,
                     writer ? "written by " : "which no known server writes", writer ? writer : "",
                     NEWEST_REDIS_VERSION, FIRST_VALKEY_VERSION, NEWEST_VALKEY_VERSION);
}

bool header_refuse_dfs(rdblens_error *error)
{
    return error_set(
        error, RDBLENS_ERR_UNSUPPORTED, RDBLENS_NO_OFFSET,
        "this is one part of a snapshot in Dragonfly's own format (.dfs), which "
        "cannot be read; run SAVE RDB on the server, and read the file that it writes");
}

/* An older Dragonfly's summary is, by its bytes alone, a dump with no keys. */
static bool is_named_dfs(const char *path)
{
    const char *dot = path ? strrchr(path, '.') : NULL;
    return dot && strcmp(dot, ".dfs") == 0;
}

/* False if `start` does not begin as a magic does. */
static bool parse_magic(struct slice start, struct slice name, unsigned *version)
{
    for (size_t i = 0; i < min_u64(start.len, MAGIC_BYTES); i++) {
        unsigned digit = start.data[i] - (unsigned)'0';
        if (i < name.len ? start.data[i] != name.data[i] : digit > 9)
            return false;
        *version = i < name.len ? 0 : *version * 10 + digit;
    }
    return start.len > 0;
}

/* If a failure of the input left so few bytes, that is the cause to report. */
static void find_early_failure(struct input *input, struct slice start, rdblens_error *error)
{
    uint8_t unused[INPUT_PEEK_BYTES];
    if (start.len < sizeof unused)
        (void)input_read(input, unused, sizeof unused, error);
}

static bool refuse(struct input *input, rdblens_error *error)
{
    const struct input_metadata *file = input_metadata(input);
    if (file->is_in_manifest && sniff_is_commands(input_peek(input)))
        return sniff_refuse_commands(file->path, error);
    return sniff_refuse(input_peek(input), file->member ? file->member : file->path, error);
}

bool header_read(struct input *input, struct rdb_metadata *metadata, rdblens_error *error)
{
    struct slice start = input_peek(input);
    bool valkey = start.len > 0 && start.data[0] == 'V';
    struct slice name = slice_of(valkey ? "VALKEY" : "REDIS");
    unsigned version = 0;
    bool is_magic = parse_magic(start, name, &version);
    if (!is_magic || start.len < MAGIC_BYTES) {
        find_early_failure(input, start, error);
        return is_magic ? error_set(error, RDBLENS_ERR_TRUNCATED, start.len,
                                    "the dump is cut short inside its magic")
                        : refuse(input, error);
    }
    if (sniff_is_reencoded_dump(start))
        return refuse(input, error);
    if (!grammar_reads_version(valkey, version))
        return refuse_version(valkey, version, name.len, error);
    if (version == FORK_VERSION && is_named_dfs(input_metadata(input)->path))
        return header_refuse_dfs(error);
    metadata->has_aof_beside = input_metadata(input)->has_aof_beside;
    metadata->valkey_magic = valkey;
    metadata->version = version;
    metadata->looks_mangled = sniff_has_mangled_line_ends(start);
    return true;
}

struct footer footer_start(const struct rdb_metadata *metadata, uint64_t offset)
{
    struct footer footer = { .is_padding = true };
    footer.checksum_bytes = metadata->version >= FIRST_CHECKSUM_VERSION ? CHECKSUM_BYTES : 0;
    footer.rdb_bytes = offset + footer.checksum_bytes;
    /* Dragonfly writes whole blocks, from a buffer that it does not clear (AlignedBuffer::Flush).
     */
    if (metadata->dialect == DIALECT_DRAGONFLY)
        footer.stale_bytes = (0 - footer.rdb_bytes) % DRAGONFLY_BLOCK_BYTES;
    return footer;
}

void footer_add(struct footer *footer, struct slice bytes)
{
    size_t at = 0;
    while (at < bytes.len && footer->stored_len < footer->checksum_bytes)
        footer->stored[footer->stored_len++] = bytes.data[at++];
    for (; at < bytes.len && (footer->is_padding || footer->len < sizeof footer->start); at++) {
        uint8_t byte = bytes.data[at];
        if (footer->len < sizeof footer->start)
            footer->start[footer->len] = byte;
        if (footer->len++ >= footer->stale_bytes && byte != 0 && byte != '\r' && byte != '\n')
            footer->is_padding = false;
    }
    footer->len += bytes.len - at;
}

bool footer_check_sum(const struct footer *footer, uint64_t crc64, bool accepts_any,
                      struct rdb_metadata *metadata, rdblens_error *error)
{
    uint64_t stored = load_le64(footer->stored);
    metadata->crc64 = crc64;
    metadata->rdb_bytes = footer->rdb_bytes;
    if (footer->checksum_bytes == 0)
        metadata->checksum = CHECKSUM_ABSENT;
    else if (stored == 0 || accepts_any)
        metadata->checksum = CHECKSUM_DISABLED;
    else
        metadata->checksum = stored == crc64 ? CHECKSUM_OK : CHECKSUM_WRONG;
    return metadata->checksum != CHECKSUM_WRONG ||
           error_set(error, RDBLENS_ERR_CHECKSUM, footer->rdb_bytes - CHECKSUM_BYTES,
                     "the stored checksum is %016" PRIx64 ", but the bytes give %016" PRIx64
                     ": the dump is damaged",
                     stored, crc64);
}

/* What `redis-cli --rdb -` leaves after a diskless transfer. */
static bool is_transfer_mark(const struct footer *footer)
{
    for (size_t i = 0; i < TRANSFER_MARK_BYTES; i++)
        if (!footer->start[i] || !strchr("0123456789abcdef", footer->start[i]))
            return false;
    return footer->len == TRANSFER_MARK_BYTES;
}

/* A command, or the time mark that may lead one. */
static bool starts_commands(const uint8_t start[TRANSFER_MARK_BYTES])
{
    return (start[0] == '*' && start[1] >= '1' && start[1] <= '9') || memcmp(start, "#TS:", 4) == 0;
}

bool footer_finish(const struct footer *footer, const struct input_metadata *input,
                   struct rdb_metadata *metadata, rdblens_error *error)
{
    metadata->later_command_bytes = input->later_command_bytes;
    if (footer->len == 0 || is_transfer_mark(footer))
        return true;
    if (!footer->is_padding && footer->checksum_bytes > 0 && starts_commands(footer->start)) {
        metadata->later_command_bytes += footer->len;
        return true;
    }
    metadata->trailing_bytes = footer->len;
    metadata->is_padded = footer->is_padding;
    if (footer->is_padding || metadata->checksum == CHECKSUM_OK)
        return true;
    /* Without a checksum, nothing shows that the end mark was not itself damage. */
    return error_set(error, RDBLENS_ERR_CORRUPT, footer->rdb_bytes,
                     "%" PRIu64 " bytes follow the end mark of a dump that has no checksum",
                     footer->len);
}
