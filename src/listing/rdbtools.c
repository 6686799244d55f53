/* The memory report of redis-rdb-tools, for scripts that were written against it. */
#include <time.h>

#include "listing/listings.h"

/* As Python's isoformat gives it, within Python's years. */
static void add_expiry(struct buffer *out, int64_t ms)
{
    const int64_t last_ms = 253402300799999; /* the end of 9999 */
    ms = ms < 0 ? 0 : (int64_t)min_u64((uint64_t)ms, (uint64_t)last_ms);
    time_t seconds = (time_t)(ms / 1000);
    struct tm t = { 0 };
    gmtime_r(&seconds, &t);
    buffer_printf(out, "%04d-%02d-%02dT%02d:%02d:%02d", t.tm_year + 1900, t.tm_mon + 1, t.tm_mday,
                  t.tm_hour, t.tm_min, t.tm_sec);
    if (ms % 1000)
        buffer_printf(out, ".%03d000", (int)(ms % 1000));
}

static const char *encoding_spelling(const struct key *key, char module[MODULE_NAME_SIZE])
{
    module_name(key->module_id, module);
    if (key->type == TYPE_STRING)
        return "string";
    if (key->type == TYPE_STREAM)
        return "listpack";
    return key->type == TYPE_MODULE ? module : encoding_names[key->encoding];
}

static bool list_key(struct part *part, const struct key *key)
{
    char module[MODULE_NAME_SIZE];
    struct row row = { &part->out, ROW_CSV, false };
    row_count(&row, "database", key->record->db);
    row_word(&row, "type", key->type == TYPE_ZSET ? "sortedset" : key_type_names[key->type]);
    row_field(&row, "key");
    csv_add_cell(row.out, key->label);
    row_count(&row, "size_in_bytes", key->bytes);
    row_field(&row, "encoding");
    csv_add_cell(row.out, slice_of(encoding_spelling(key, module)));
    row_count(&row, "num_elements", key->length);
    row_count(&row, "len_largest_element", key->largest_element);
    row_field(&row, "expiry");
    if (key->record->expires)
        add_expiry(row.out, key->record->expires_at_ms);
    buffer_add_byte(row.out, '\n');
    return true;
}

struct sink listing_for_rdbtools(struct buffer *header)
{
    buffer_add_text(
        header,
        "database,type,key,size_in_bytes,encoding,num_elements,len_largest_element,expiry\n");
    return (struct sink){ .key = list_key };
}
