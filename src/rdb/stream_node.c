#include "rdb/stream_node.h"

static inline bool fail(struct stream_node *node, size_t at, const char *what)
{
    return error_set(node->error, RDBLENS_ERR_CORRUPT, at, "a stream node %s", what);
}

static ALWAYS_INLINE bool take(struct stream_node *node, rdblens_entry *e)
{
    if (listpack_decode(node->bytes, node->at, e))
        return fail(node, node->at, "ends inside an entry");
    node->at += e->size;
    return true;
}

static bool take_any_integer(struct stream_node *node, int64_t *value)
{
    rdblens_entry e = { 0 };
    if (!take(node, &e))
        return false;
    *value = e.integer;
    return !e.text || number_parse((struct slice){ e.text, e.payload_bytes }, value) ||
           fail(node, e.offset, "has text where a number belongs");
}

/* The listpack is valid, so an entry's first byte can be trusted: it is the end mark at worst. */
static ALWAYS_INLINE bool take_integer(struct stream_node *node, int64_t *value)
{
    uint8_t first = node->bytes.data[node->at];
    if (first >= 0x80)
        return take_any_integer(node, value);
    *value = first;
    node->at += 2;
    return true;
}

static ALWAYS_INLINE bool take_count(struct stream_node *node, uint64_t *count)
{
    size_t at = node->at;
    int64_t value = 0;
    if (!take_integer(node, &value))
        return false;
    *count = (uint64_t)value;
    return *count <= node->bytes.len || fail(node, at, "has an impossible count");
}

static ALWAYS_INLINE bool take_strings(struct stream_node *node, uint64_t count, uint64_t *sum,
                                       uint64_t *longest)
{
    for (; count > 0; count--) {
        uint8_t first = node->bytes.data[node->at];
        size_t len = first & 63;
        if (first >> 6 == 2) {
            node->at += len + 2;
        } else {
            rdblens_entry e = { 0 };
            if (!take(node, &e))
                return false;
            len = entry_text_len(&e);
        }
        *sum += len;
        *longest = max_u64(*longest, len);
    }
    return true;
}

bool stream_node_open(struct stream_node *node, struct slice bytes, rdblens_error *error)
{
    *node = (struct stream_node){ .bytes = bytes, .at = LISTPACK_HEADER_BYTES, .error = error };
    if (!take_count(node, &node->live_left) || !take_count(node, &node->deleted_left) ||
        !take_count(node, &node->field_count))
        return false;
    node->fields_at = node->at;
    if (!take_strings(node, node->field_count, &node->fields_bytes, &node->longest_field))
        return false;
    size_t at = node->at;
    int64_t zero = 0;
    return take_integer(node, &zero) && (zero == 0 || fail(node, at, "has no 0 after its fields"));
}

static ALWAYS_INLINE bool take_entry(struct stream_node *node, struct stream_entry *entry)
{
    size_t start = node->at;
    int64_t flags = 0;
    *entry = (struct stream_entry){ 0 };
    if (!take_integer(node, &flags) || !take_integer(node, &entry->ms_offset) ||
        !take_integer(node, &entry->sequence_offset))
        return false;
    entry->deleted = flags & STREAM_ITEM_FLAG_DELETED;
    if (flags & STREAM_ITEM_FLAG_SAMEFIELDS) {
        entry->pairs = node->field_count;
        entry->fields_at = node->fields_at;
        entry->data_bytes = node->fields_bytes;
        entry->largest_element = node->longest_field;
    } else if (!take_count(node, &entry->pairs)) {
        return false;
    }
    entry->values_at = node->at;
    uint64_t strings = entry->fields_at ? entry->pairs : 2 * entry->pairs;
    uint64_t taken = 0;
    if (!take_strings(node, strings, &entry->data_bytes, &entry->largest_element) ||
        !take_count(node, &taken))
        return false;
    if (taken != strings + (entry->fields_at ? 3 : 4))
        return fail(node, start, "has an entry that miscounts its items");

    uint64_t *left = entry->deleted ? &node->deleted_left : &node->live_left;
    return (*left)-- > 0 || fail(node, start, "has more entries than it counts");
}

rdblens_status stream_node_next(struct stream_node *node, struct stream_entry *entry)
{
    if (node->at < node->bytes.len - 1)
        return take_entry(node, entry) ? RDBLENS_OK : RDBLENS_ERR_CORRUPT;
    if (node->live_left == 0 && node->deleted_left == 0)
        return RDBLENS_END;
    fail(node, node->at, "has fewer entries than it counts");
    return RDBLENS_ERR_CORRUPT;
}

bool stream_node_measure(struct slice bytes, struct blob_digest *digest, rdblens_error *error)
{
    struct stream_node node;
    if (!stream_node_open(&node, bytes, error))
        return false;
    struct stream_entry entry;
    rdblens_status status = RDBLENS_OK;
    while ((status = stream_node_next(&node, &entry)) == RDBLENS_OK) {
        if (entry.deleted)
            continue;
        digest->elements++;
        digest->data_bytes += entry.data_bytes;
        digest->largest_element = max_u64(digest->largest_element, entry.largest_element);
    }
    return status == RDBLENS_END;
}
