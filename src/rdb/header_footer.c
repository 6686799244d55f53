#include "rdb/header_footer.h"

#include <inttypes.h>

#include "input/sniff.h"
#include "rdb/grammar.h"

enum { TRANSFER_MARK_BYTES = 40 };

static bool refuse_version(bool valkey, unsigned version, size_t offset, rdblens_error *error)
{
    const char *writer = grammar_version_writer(valkey, version);
    return error_set(error, RDBLENS_ERR_UNSUPPORTED, offset,
                     "%sRDB version %u, %s%s, cannot be read: this release reads Redis's 1 to 14 "
                     "and Valkey's 80",
                     valkey ? "Valkey " : "", version,
                     writer ? "written by " : "which no known server writes", writer ? writer : "");
}

bool header_read(struct slice start, struct rdb_metadata *metadata, rdblens_error *error)
{
    bool valkey = start.len > 0 && start.data[0] == 'V';
    struct slice name = slice_of(valkey ? "VALKEY" : "REDIS");
    unsigned version = 0;
    for (size_t i = 0; i < min_u64(start.len, MAGIC_BYTES); i++) {
        unsigned digit = start.data[i] - (unsigned)'0';
        if (i < name.len ? start.data[i] != name.data[i] : digit > 9)
            return sniff_refuse(start, error);
        version = i < name.len ? 0 : version * 10 + digit;
    }
    if (start.len == 0)
        return sniff_refuse(start, error);
    if (start.len < MAGIC_BYTES)
        return error_set(error, RDBLENS_ERR_TRUNCATED, start.len,
                         "the dump is cut short inside its magic");
    if (!grammar_reads_version(valkey, version))
        return refuse_version(valkey, version, name.len, error);
    metadata->valkey_magic = valkey;
    metadata->version = version;
    return true;
}

bool footer_check_sum(uint64_t stored, struct rdb_metadata *metadata, rdblens_error *error)
{
    if (stored == 0 || stored == metadata->crc64) {
        metadata->checksum = stored ? CHECKSUM_OK : CHECKSUM_DISABLED;
        return true;
    }
    metadata->checksum = CHECKSUM_WRONG;
    return error_set(error, RDBLENS_ERR_CHECKSUM, metadata->rdb_bytes - CHECKSUM_BYTES,
                     "the stored checksum is %016" PRIx64 ", but the bytes give %016" PRIx64
                     ": the dump is damaged",
                     stored, metadata->crc64);
}

/* What `redis-cli --rdb -` leaves after a diskless transfer. */
static bool is_transfer_mark(const uint8_t start[TRANSFER_MARK_BYTES], uint64_t len)
{
    for (size_t i = 0; i < TRANSFER_MARK_BYTES; i++)
        if (!start[i] || !strchr("0123456789abcdef", start[i]))
            return false;
    return len == TRANSFER_MARK_BYTES;
}

/* A command, or the time mark that may lead one. */
static bool starts_commands(const uint8_t start[TRANSFER_MARK_BYTES])
{
    return (start[0] == '*' && start[1] >= '1' && start[1] <= '9') || memcmp(start, "#TS:", 4) == 0;
}

bool footer_read_rest(struct input *input, struct slice held, struct rdb_metadata *metadata,
                      rdblens_error *error)
{
    uint8_t start[TRANSFER_MARK_BYTES] = { 0 };
    size_t start_len = min_u64(held.len, sizeof start);
    memcpy(start, held.data, start_len);
    uint64_t len = held.len + input_read(input, start + start_len, sizeof start - start_len, error);
    uint8_t chunk[32768];
    for (size_t got = sizeof chunk; got == sizeof chunk && !error->code; len += got)
        got = input_read(input, chunk, sizeof chunk, error);
    if (error->code)
        return false;

    metadata->later_command_bytes = input_metadata(input)->later_command_bytes;
    if (len == 0 || is_transfer_mark(start, len))
        return true;
    if (metadata->checksum != CHECKSUM_ABSENT && starts_commands(start)) {
        metadata->later_command_bytes += len;
        return true;
    }
    metadata->trailing_bytes = len;
    if (metadata->checksum == CHECKSUM_OK)
        return true;
    /* Without a checksum, nothing shows that the end mark was not itself damage. */
    return error_set(error, RDBLENS_ERR_CORRUPT, metadata->rdb_bytes,
                     "%" PRIu64 " bytes follow the end mark of a dump that has no checksum", len);
}
