#include "rdb/metadata.h"

#include "base/number.h"

static struct slice find_field(const struct rdb_metadata *metadata, struct slice name)
{
    for (size_t i = 0; i < metadata->field_count; i++)
        if (slice_equal(header_slice(&metadata->fields[i].name), name))
            return header_slice(&metadata->fields[i].value);
    return (struct slice){ 0 };
}

static void keep_text(struct header_text *kept, struct slice text)
{
    kept->len = (uint8_t)min_u64(text.len, HEADER_TEXT_LIMIT);
    memcpy(kept->bytes, text.data, kept->len);
}

/* Both forks give Redis's magic and a redis-ver. KeyDB adds a field only with active replication,
 * but Redis itself had no 6.3. */
static void note_dialect(struct rdb_metadata *metadata, struct slice name, struct slice value)
{
    if (slice_equal(name, slice_of("df-ver")))
        metadata->dialect = DIALECT_DRAGONFLY;
    else if (metadata->dialect == DIALECT_REDIS && (slice_equal(name, slice_of("mvcc-tstamp")) ||
                                                    (slice_equal(name, slice_of("redis-ver")) &&
                                                     slice_starts_with(value, slice_of("6.3.")))))
        metadata->dialect = DIALECT_KEYDB;
}

void metadata_add_field(struct rdb_metadata *metadata, struct slice name, struct slice value,
                        bool in_header)
{
    if (in_header && !metadata->valkey_magic)
        note_dialect(metadata, name, value);
    if (slice_equal(name, slice_of("lua"))) {
        metadata->scripts++;
        metadata->script_bytes += value.len;
    } else if (in_header && slice_equal(name, slice_of("slot-info"))) {
        metadata->has_slots = true;
    } else if (in_header && metadata->field_count < HEADER_FIELD_LIMIT &&
               !find_field(metadata, name).data) {
        keep_text(&metadata->fields[metadata->field_count].name, name);
        keep_text(&metadata->fields[metadata->field_count++].value, value);
    }
}

void metadata_count_opcode(struct rdb_metadata *metadata, uint8_t opcode, uint64_t module_id,
                           uint64_t offset)
{
    bool has_room = metadata->opcode_count < OPCODE_MODULE_LIMIT;
    for (size_t i = metadata->opcode_count; i-- > 0;) {
        struct opcode_uses *uses = &metadata->opcodes[i];
        if (uses->opcode == opcode && (uses->module_id == module_id || !has_room)) {
            uses->count++;
            return;
        }
    }
    if (metadata->opcode_count < OPCODE_USES_LIMIT)
        metadata->opcodes[metadata->opcode_count++] =
            (struct opcode_uses){ 1, offset, module_id, opcode };
}

struct slice metadata_field(const struct rdb_metadata *metadata, const char *name)
{
    return find_field(metadata, slice_of(name));
}

bool metadata_number(const struct rdb_metadata *metadata, const char *name, int64_t *value)
{
    struct slice text = metadata_field(metadata, name);
    return text.data && number_parse(text, value);
}

bool metadata_saved_at_ms(const struct rdb_metadata *metadata, int64_t *ms)
{
    int64_t seconds = 0;
    if (!metadata_number(metadata, "ctime", &seconds) || seconds < 0 || seconds > INT64_MAX / 1000)
        return false;
    *ms = seconds * 1000;
    return true;
}

void metadata_forget_end(struct rdb_metadata *metadata)
{
    metadata->checksum = CHECKSUM_NOT_REACHED;
    metadata->crc64 = metadata->rdb_bytes = metadata->later_command_bytes =
        metadata->trailing_bytes = 0;
}
