#include "packed/walk.h"

static bool entry_at(struct walk w, size_t offset, rdblens_entry *entry)
{
    rdblens_entry e;
    if (container_decode(w.container, w.blob, offset, &e))
        return false;
    *entry = e;
    return true;
}

/* The listpack entry whose backlen ends at `end`. */
static bool entry_ending_at(struct walk w, size_t end, rdblens_entry *entry)
{
    if (end >= w.blob.len)
        return false;
    uint64_t len = 0;
    for (unsigned shift = 0; shift < 35 && end > LISTPACK_HEADER_BYTES; shift += 7) {
        uint8_t group = w.blob.data[--end];
        len |= (uint64_t)(group & 127) << shift;
        if (group < 128)
            return len <= end && entry_at(w, end - (size_t)len, entry);
    }
    return false;
}

static bool last_entry(struct walk w, rdblens_entry *entry)
{
    if (w.container == CONTAINER_ZIPLIST)
        return entry_at(w, load_le32(w.blob.data + 4), entry);
    return entry_ending_at(w, w.blob.len - 1, entry);
}

bool walk_position(size_t count, int64_t index, size_t *position)
{
    /* An index before the first entry wraps to a large number. */
    uint64_t from_front = (uint64_t)index + (index < 0 ? count : 0);
    *position = (size_t)from_front;
    return from_front < count;
}

bool walk_next(struct walk w, rdblens_entry *entry)
{
    return entry_at(w, entry->offset + entry->size, entry);
}

bool walk_previous(struct walk w, rdblens_entry *entry)
{
    if (w.container == CONTAINER_ZIPLIST)
        return entry->prevlen != 0 && entry_at(w, entry->offset - entry->prevlen, entry);
    return entry_ending_at(w, entry->offset, entry);
}

bool walk_get(struct walk w, int64_t index, rdblens_entry *entry)
{
    size_t position = 0;
    if (!walk_position(w.count, index, &position))
        return false;
    size_t from_back = w.count - 1 - position;
    bool forwards = position <= from_back;
    bool found =
        forwards ? entry_at(w, container_header_bytes(w.container), entry) : last_entry(w, entry);
    for (size_t steps = forwards ? position : from_back; found && steps > 0; steps--)
        found = forwards ? walk_next(w, entry) : walk_previous(w, entry);
    return found;
}

bool walk_find(struct walk w, struct slice value, size_t skip, rdblens_entry *entry)
{
    int64_t integer = 0;
    bool is_integer = number_parse(value, &integer);
    size_t to_skip = 0;
    rdblens_entry e;
    for (bool more = entry_at(w, entry->offset, &e); more; more = walk_next(w, &e)) {
        if (to_skip > 0) {
            to_skip--;
            continue;
        }
        bool is_string = e.encoding <= RDBLENS_STR32;
        if (is_string ? slice_equal((struct slice){ e.text, e.payload_bytes }, value)
                      : is_integer && e.integer == integer) {
            *entry = e;
            return true;
        }
        to_skip = skip;
    }
    return false;
}
