#include "rdb/metadata.h"

#include "base/number.h"

static struct slice find_field(const struct rdb_facts *facts, struct slice name)
{
    for (size_t i = 0; i < facts->field_count; i++)
        if (slice_equal(header_slice(&facts->fields[i].name), name))
            return header_slice(&facts->fields[i].value);
    return (struct slice){ 0 };
}

static void keep_text(struct header_text *kept, struct slice text)
{
    kept->len = (uint8_t)min_u64(text.len, HEADER_TEXT_LIMIT);
    memcpy(kept->bytes, text.data, kept->len);
}

void facts_add_field(struct rdb_facts *facts, struct slice name, struct slice value, bool in_header)
{
    if (slice_equal(name, slice_of("lua"))) {
        facts->scripts++;
    } else if (in_header && slice_equal(name, slice_of("slot-info"))) {
        facts->has_slots = true;
    } else if (in_header && facts->field_count < HEADER_FIELD_LIMIT &&
               !find_field(facts, name).data) {
        keep_text(&facts->fields[facts->field_count].name, name);
        keep_text(&facts->fields[facts->field_count++].value, value);
    }
}

struct slice facts_field(const struct rdb_facts *facts, const char *name)
{
    return find_field(facts, slice_of(name));
}

bool facts_number(const struct rdb_facts *facts, const char *name, int64_t *value)
{
    struct slice text = facts_field(facts, name);
    return text.data && number_parse(text, value);
}

bool facts_saved_at_ms(const struct rdb_facts *facts, int64_t *ms)
{
    int64_t seconds = 0;
    if (!facts_number(facts, "ctime", &seconds) || seconds < 0 || seconds > INT64_MAX / 1000)
        return false;
    *ms = seconds * 1000;
    return true;
}

void facts_forget_end(struct rdb_facts *facts)
{
    facts->checksum = CHECKSUM_NOT_REACHED;
    facts->crc64 = facts->rdb_bytes = facts->later_command_bytes = facts->trailing_bytes = 0;
}
