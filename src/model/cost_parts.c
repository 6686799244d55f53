/* Splits a key's cost by pricing it twice: once as the server would, and once with an allocator
 * that does not round. The difference is the rounding. The unrounded price, less the object, name
 * and table entries, is the value; what of that is not payload is structures.
 *
 *   SET string:embstr hello, in Redis 7.0:
 *   requests  object 16 + sds 4 + 5   name 1 + 13 + 1   dictEntry 24   = 64
 *   granted   32                      16                24             = 72
 *   so 16 object, 15 name, 24 table entries, 5 payload, 4 structures and 8 rounding.
 */
#include "model/cost_parts.h"

#include "packed/intset.h"
#include "rdb/blob.h"

const char *const cost_part_names[PART_COUNT] = { "object",  "name",       "table_entries",
                                                  "payload", "structures", "rounding" };

const char *const cost_part_titles[PART_COUNT] = { "object",  "name",       "table entries",
                                                   "payload", "structures", "rounding" };

const char *const cost_part_meanings[PART_COUNT] = {
    "the header that every value has",    "with its length and terminator",
    "in the tables of keys and expiries", "the data itself",
    "headers, links and tables",          "spare bytes that the allocator adds",
};

uint64_t cost_parts_packed_text(const struct key *key, struct slice blob)
{
    enum blob_form form = key->record->kind->blob;
    struct survey survey;
    if (key->type != TYPE_LIST || !survey_container(blob_container(form), blob, &survey, NULL))
        return 0;
    return survey.text_bytes[0] + survey.text_bytes[1];
}

/* Sets the object, the name and the table entries. */
static void set_key_parts(struct cost_parts *parts, const struct key *key,
                          const struct model *exact)
{
    uint64_t len = key->name.len;
    bool expires = key->record->expires;
    uint64_t entry = key_entry_cost(exact, len, expires).bytes;
    uint64_t object = key_object_cost(exact, len, expires).bytes;
    uint64_t name = model_sds(exact, len).bytes;
    if (exact->layout->name_home == NAME_IN_OBJECT) {
        name = named_object_request(exact, len) - OBJECT_BYTES;
        object -= name;
        if (key->encoding == ENCODING_EMBSTR && exact->layout->value_replaces_pointer)
            object -= POINTER_BYTES;
    } else {
        name += exact->layout->name_home == NAME_IN_ENTRY; /* a byte that says where it starts */
        if (key->other_bytes == entry)                     /* a shared integer */
            object = 0;
        entry -= name;
    }
    parts->bytes[PART_OBJECT] = object;
    parts->bytes[PART_NAME] = name;
    parts->bytes[PART_TABLE_ENTRIES] = entry;
}

/* The payload of a value that the server holds in ziplists or listpacks. A dump shows it only if
 * it holds the same. */
static uint64_t packed_payload(const struct key *key, const struct model *m,
                               uint64_t packed_text_bytes, bool *is_estimated)
{
    enum blob_form form = key->record->kind->blob;
    bool is_list = key->type == TYPE_LIST;
    *is_estimated = !blob_is_container(form) ||
                    (key->type != TYPE_STREAM && blob_container(form) != m->layout->container) ||
                    (is_list && m->compress_depth > 0);
    if (!blob_is_container(form))
        return key->data_bytes;
    uint64_t plain_nodes = is_list ? key->data_bytes - packed_text_bytes : 0;
    return key->detail->packed.payload_bytes + plain_nodes;
}

static uint64_t payload(const struct key *key, const struct model *m, uint64_t packed_text_bytes,
                        uint64_t value_bytes, bool *is_estimated)
{
    if (key->type == TYPE_MODULE) {
        *is_estimated = true;
        return key->data_bytes ? min_u64(key->data_bytes, value_bytes) : value_bytes;
    }
    switch (key->encoding) {
    case ENCODING_INT: /* it lies in the object */
        return 0;
    case ENCODING_EMBSTR:
    case ENCODING_RAW:
        return key->data_bytes;
    case ENCODING_INTSET:
        return value_bytes - INTSET_HEADER_BYTES;
    case ENCODING_SKIPLIST:
    case ENCODING_BTREE:
        return key->data_bytes + key->length * sizeof(double);
    case ENCODING_HASHTABLE:
    case ENCODING_LINKEDLIST:
        return key->data_bytes;
    case ENCODING_SLICED_ARRAY: /* numbers count as their text */
        *is_estimated = true;
        return key->data_bytes;
    default:
        return packed_payload(key, m, packed_text_bytes, is_estimated);
    }
}

struct cost_parts cost_parts_of(const struct key *key, const struct pricing *pricing,
                                uint64_t packed_text_bytes)
{
    struct cost_parts parts = { 0 };
    uint64_t *bytes = parts.bytes;
    set_key_parts(&parts, key, &pricing->models[1]);
    uint64_t around = bytes[PART_OBJECT] + bytes[PART_NAME] + bytes[PART_TABLE_ENTRIES];
    uint64_t value = min_u64(key->other_bytes, key->bytes) - around;
    /* A string may fit in its object thanks only to the room that rounding leaves. */
    if (key->encoding == ENCODING_EMBSTR)
        value = min_u64(value, key->data_bytes + EMBSTR_HEADER_BYTES);
    uint64_t wanted =
        payload(key, &pricing->models[0], packed_text_bytes, value, &parts.is_payload_estimated);
    parts.is_payload_estimated |= wanted > value;
    bytes[PART_PAYLOAD] = min_u64(wanted, value);
    bytes[PART_STRUCTURES] = value - bytes[PART_PAYLOAD];
    bytes[PART_ROUNDING] = key->bytes - around - value;
    return parts;
}
