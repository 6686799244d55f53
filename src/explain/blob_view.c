#include "explain/blob_view.h"

#include "model/key.h"

enum container blob_view_guess(struct slice bytes)
{
    struct survey unused;
    for (enum container c = 0; c < CONTAINER_COUNT; c++)
        if (survey_container(c, bytes, &unused, NULL))
            return c;
    if (bytes.len < 8)
        return bytes.len > LISTPACK_HEADER_BYTES ? CONTAINER_LISTPACK : CONTAINER_ZIPLIST;
    /* Where zltail has its upper half, a listpack has an entry, which never starts 00 00. */
    uint32_t tail = load_le32(bytes.data + 4);
    return tail <= UINT16_MAX || tail < min_u64(load_le32(bytes.data), bytes.len)
               ? CONTAINER_ZIPLIST
               : CONTAINER_LISTPACK;
}

/* As container_decode, but the entry may end with the blob, as the last of a cut one does. The
 * decoders leave a blob's last byte unread. */
static const char *decode(const struct blob_view *s, size_t at, rdblens_entry *e)
{
    return container_decode(s->container, (struct slice){ s->bytes.data, s->bytes.len + 1 }, at, e);
}

/* Which byte of the entry at `at` is to blame: its link, or its encoding. */
static size_t blame(const struct blob_view *s, size_t at)
{
    rdblens_entry e = { 0 };
    size_t room = s->bytes.len - at;
    if (room == 0 || s->bytes.data[at] == PACKED_END)
        return at;
    if (s->container == CONTAINER_ZIPLIST)
        return decode(s, at, &e) || e.size == room ? at + e.link_bytes : at;
    if (listpack_decode_encoding(s->bytes.data + at, room, &e) ||
        e.encoding_bytes + e.payload_bytes >= room)
        return at;
    return at + e.encoding_bytes + e.payload_bytes;
}

/* The header's size is not the blob's. The entries tell which of the two is wrong. */
static void trace_wrong_size(struct blob_view *s, const char *mismatch)
{
    size_t at = container_header_bytes(s->container);
    const char *fault = NULL;
    for (rdblens_entry e = { 0 }; at < s->bytes.len && s->bytes.data[at] != PACKED_END;
         at += e.size) {
        size_t before = e.size;
        fault = decode(s, at, &e);
        if (!fault && s->container == CONTAINER_ZIPLIST && e.prevlen != before)
            fault = "prevlen is not the size of the entry before";
        if (fault)
            break;
    }
    s->entries_end = at;
    if (fault)
        error_record(&s->damage, RDBLENS_ERR_CORRUPT, blame(s, at), "%s; %s", fault, mismatch);
    else if (at == s->bytes.len)
        error_record(&s->damage, RDBLENS_ERR_TRUNCATED, at, "no end mark; %s", mismatch);
    else if (at + 1 < s->bytes.len)
        error_record(&s->damage, RDBLENS_ERR_CORRUPT, at + 1, "bytes after the end mark; %s",
                     mismatch);
    else
        error_record(&s->damage, RDBLENS_ERR_CORRUPT, 0, "%s", mismatch);
}

struct blob_view blob_view_of(enum container container, struct slice bytes, bool has_pairs)
{
    struct blob_view s = { container, bytes, has_pairs, .entries_end = bytes.len - 1 };
    size_t header = container_header_bytes(container);
    struct survey unused;
    rdblens_error error = { 0 };
    if (survey_container(container, bytes, &unused, &error))
        return s;
    if (bytes.len > header && error.offset == 0) {
        trace_wrong_size(&s, error.what);
        return s;
    }
    s.damage = error;
    if (bytes.len <= header) {
        s.damage.offset = s.entries_end = bytes.len;
    } else if (error.offset >= header && error.offset < bytes.len - 1) {
        s.entries_end = (size_t)error.offset;
        s.damage.offset = blame(&s, s.entries_end);
    }
    return s;
}

bool blob_view_field(const struct blob_view *s, size_t index, struct header_field *field)
{
    static const struct header_field fields[CONTAINER_COUNT][3] = {
        { { "zlbytes", "bytes", 0, 4, 0 },
          { "zltail", "tail_offset", 4, 4, 0 },
          { "zllen", "count", 8, 2, 0 } },
        { { "size", "bytes", 0, 4, 0 }, { "count", "count", 4, 2, 0 } },
    };
    if (index >= COUNT_OF(fields[0]))
        return false;
    *field = fields[s->container][index];
    if (!field->name || field->offset + field->len > s->bytes.len)
        return false;
    const uint8_t *p = s->bytes.data + field->offset;
    field->value = field->len == 2 ? load_le16(p) : load_le32(p);
    return true;
}

bool blob_view_next(const struct blob_view *s, rdblens_entry *entry)
{
    size_t at = entry->size ? entry->offset + entry->size : container_header_bytes(s->container);
    return at < s->entries_end && !decode(s, at, entry);
}

rdblens_run_finder blob_view_runs(const struct blob_view *s)
{
    bool can_have = s->container == CONTAINER_ZIPLIST && !s->damage.code;
    rdblens_run_finder finder;
    rdblens_runs_start(&finder, s->bytes.data, can_have ? s->bytes.len : 0, s->has_pairs);
    return finder;
}

bool blob_view_next_run(rdblens_run_finder *finder, rdblens_run *run)
{
    while (rdblens_runs_next(finder, run))
        if (run->entries >= SHORTEST_REPORTED_RUN)
            return true;
    return false;
}

bool edit_apply(struct edit *edit, const struct blob_view *before, rdblens_error *error)
{
    if (rdblens_ziplist_editor_copy(&edit->editor, before->bytes.data, before->bytes.len, error))
        return false;
    const rdblens_ziplist *list = rdblens_ziplist_editor_view(edit->editor);
    size_t count = list->count;
    if (edit->inserts ? rdblens_ziplist_insert(edit->editor, edit->index, edit->value.data,
                                               edit->value.len, &edit->effect, error)
                      : rdblens_ziplist_delete_range(edit->editor, edit->index, edit->count,
                                                     &edit->effect, error))
        return false;
    edit->count = edit->inserts ? 1 : count - list->count;
    edit->position = edit->effect.first_index - edit->inserts;
    edit->after =
        blob_view_of(CONTAINER_ZIPLIST, (struct slice){ list->data, list->len }, before->has_pairs);
    return true;
}
