/* Edits a ziplist. Every edit replaces one stretch of the blob with a patch:
 *
 *   before  | kept | deleted entries | entries whose prevlen changes width | prevlen | kept |
 *   after   | kept | new entry       | the same, with their new prevlens   | prevlen | kept |
 *                  from                                                              to
 *
 * The patch is built aside, so the rest moves once however far the cascade goes, and a failure
 * leaves the ziplist as it was. */
#include <rdblens/ziplist.h>

#include <inttypes.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "packed/append.h"
#include "packed/cascade.h"
#include "packed/walk.h"

#define ZIPLIST_MAX_BYTES (UINT32_MAX - 1)

struct rdblens_ziplist_editor {
    struct buffer bytes;
    rdblens_ziplist view;
};

struct splice {
    size_t from, to;
    struct buffer patch;
    size_t prevlen; /* the size of the entry that ends where the patch does so far */
    size_t count;   /* of the entries after the edit */
    bool keep_wide; /* the next prevlen may not narrow */
    rdblens_ziplist_edit edit;
};

static rdblens_status fail_memory(rdblens_error *error)
{
    (void)error_no_memory(error);
    return RDBLENS_ERR_MEMORY;
}

static rdblens_status fail_too_large(rdblens_error *error)
{
    error_record(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                 "a ziplist cannot take more than %" PRIu32 " bytes", ZIPLIST_MAX_BYTES);
    return RDBLENS_ERR_LIMIT;
}

static rdblens_status fail_index(const rdblens_ziplist *list, int64_t index, rdblens_error *error)
{
    error_record(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                 "index %" PRId64 " is out of range: the ziplist has %zu %s", index, list->count,
                 list->count == 1 ? "entry" : "entries");
    return RDBLENS_ERR_ARGUMENT;
}

/* An empty splice in front of the entry at `position`, or at the end if that is the count. */
static struct splice splice_at(const rdblens_ziplist *list, size_t position)
{
    size_t offset = list->len - 1;
    size_t prevlen = offset - list->tail_offset;
    rdblens_entry e;
    if (rdblens_ziplist_get(list, (int64_t)position, &e)) {
        offset = e.offset;
        prevlen = e.prevlen;
    }
    return (struct splice){
        .from = offset,
        .to = offset,
        .prevlen = prevlen,
        .count = list->count,
        .edit.first_index = position,
    };
}

/* Takes the entries after the edit into the patch, up to the first whose size holds. Only the
 * nearest may narrow: further on, the server leaves a wide prevlen wide. */
static void cascade(const rdblens_ziplist *list, struct splice *s)
{
    rdblens_entry e;
    while (!ziplist_decode((struct slice){ list->data, list->len }, s->to, &e)) {
        size_t width = s->keep_wide && e.link_bytes > 1 ? 5 : ziplist_prevlen_bytes(s->prevlen);
        append_prevlen(&s->patch, s->prevlen, width);
        s->to += e.link_bytes;
        if (width == e.link_bytes)
            return;
        size_t body = e.size - e.link_bytes;
        buffer_add(&s->patch, list->data + s->to, body);
        s->to += body;
        s->prevlen = width + body;
        s->keep_wide = true;
        if (width == 1) {
            s->edit.narrowed = true;
        } else {
            s->edit.rewritten++;
            s->edit.growth_bytes += CASCADE_GROWTH_BYTES;
        }
    }
}

static rdblens_status apply(rdblens_ziplist_editor *editor, const struct splice *s,
                            rdblens_error *error)
{
    rdblens_ziplist *list = &editor->view;
    size_t rest = list->len - s->to;
    uint64_t len = (uint64_t)s->from + s->patch.len + rest;
    if (len > ZIPLIST_MAX_BYTES)
        return fail_too_large(error);
    if (s->patch.failed ||
        (len > list->len && !buffer_room(&editor->bytes, (size_t)len - list->len)))
        return fail_memory(error);

    uint8_t *data = editor->bytes.data;
    memmove(data + s->from + s->patch.len, data + s->to, rest);
    if (s->patch.len)
        memcpy(data + s->from, s->patch.data, s->patch.len);
    editor->bytes.len = (size_t)len;

    size_t last_size = rest == 1 ? s->prevlen : list->len - 1 - list->tail_offset;
    list->data = data;
    list->len = editor->bytes.len;
    list->tail_offset = list->len - 1 - last_size;
    list->count = s->count;
    /* The server's edits never bring a saturated zllen back down. */
    if (list->header_count != PACKED_COUNT_UNKNOWN)
        list->header_count = list->count;
    store_le(data, list->len, 4);
    store_le(data + 4, list->tail_offset, 4);
    store_le(data + 8, list->header_count, 2);
    return RDBLENS_OK;
}

static rdblens_status splice_finish(rdblens_ziplist_editor *editor, struct splice *s,
                                    rdblens_ziplist_edit *edit, rdblens_error *error)
{
    rdblens_status status = apply(editor, s, error);
    if (status == RDBLENS_OK && edit)
        *edit = s->edit;
    buffer_free(&s->patch);
    return status;
}

rdblens_status rdblens_ziplist_insert(rdblens_ziplist_editor *editor, int64_t index,
                                      const void *value, size_t len, rdblens_ziplist_edit *edit,
                                      rdblens_error *error)
{
    const rdblens_ziplist *list = &editor->view;
    size_t position = list->count;
    if (index != (int64_t)list->count && !walk_position(list->count, index, &position))
        return fail_index(list, index, error);
    /* Only a string this long is sure to take its length: refuse it before it is copied. */
    if (len > NUMBER_MAX_LEN && len > UINT32_MAX - list->len)
        return fail_too_large(error);

    struct splice s = splice_at(list, position);
    append_prevlen(&s.patch, s.prevlen, ziplist_prevlen_bytes(s.prevlen));
    append_ziplist_value(&s.patch, (struct slice){ value, len });
    s.prevlen = s.patch.len;
    s.count++;
    s.edit.first_index++;
    /* The server never lets an insert make the blob shorter. */
    s.keep_wide = s.patch.len < CASCADE_GROWTH_BYTES;
    cascade(list, &s);
    return splice_finish(editor, &s, edit, error);
}

rdblens_status rdblens_ziplist_push_head(rdblens_ziplist_editor *editor, const void *value,
                                         size_t len, rdblens_ziplist_edit *edit,
                                         rdblens_error *error)
{
    return rdblens_ziplist_insert(editor, 0, value, len, edit, error);
}

rdblens_status rdblens_ziplist_push_tail(rdblens_ziplist_editor *editor, const void *value,
                                         size_t len, rdblens_ziplist_edit *edit,
                                         rdblens_error *error)
{
    return rdblens_ziplist_insert(editor, (int64_t)editor->view.count, value, len, edit, error);
}

rdblens_status rdblens_ziplist_delete_range(rdblens_ziplist_editor *editor, int64_t index,
                                            size_t count, rdblens_ziplist_edit *edit,
                                            rdblens_error *error)
{
    const rdblens_ziplist *list = &editor->view;
    size_t position = 0;
    if (!walk_position(list->count, index, &position))
        return fail_index(list, index, error);

    struct splice s = splice_at(list, position);
    struct slice blob = { list->data, list->len };
    rdblens_entry e;
    for (size_t i = 0; i < count && !ziplist_decode(blob, s.to, &e); i++) {
        s.to += e.size;
        s.count--;
    }
    if (count > 0)
        cascade(list, &s);
    return splice_finish(editor, &s, edit, error);
}

rdblens_status rdblens_ziplist_delete(rdblens_ziplist_editor *editor, int64_t index,
                                      rdblens_ziplist_edit *edit, rdblens_error *error)
{
    return rdblens_ziplist_delete_range(editor, index, 1, edit, error);
}

rdblens_status rdblens_ziplist_editor_copy(rdblens_ziplist_editor **editor, const void *data,
                                           size_t len, rdblens_error *error)
{
    *editor = NULL;
    rdblens_ziplist list;
    rdblens_status status = rdblens_ziplist_open(&list, data, len, error);
    if (status != RDBLENS_OK)
        return status;
    rdblens_ziplist_editor *made = calloc(1, sizeof *made);
    if (!made)
        return fail_memory(error);
    buffer_add(&made->bytes, data, len);
    if (made->bytes.failed) {
        rdblens_ziplist_editor_free(made);
        return fail_memory(error);
    }
    made->view = list;
    made->view.data = made->bytes.data;
    *editor = made;
    return RDBLENS_OK;
}

rdblens_status rdblens_ziplist_editor_new(rdblens_ziplist_editor **editor, rdblens_error *error)
{
    static const uint8_t empty[] = { 11, 0, 0, 0, 10, 0, 0, 0, 0, 0, PACKED_END };
    return rdblens_ziplist_editor_copy(editor, empty, sizeof empty, error);
}

void rdblens_ziplist_editor_free(rdblens_ziplist_editor *editor)
{
    if (editor)
        buffer_free(&editor->bytes);
    free(editor);
}

const rdblens_ziplist *rdblens_ziplist_editor_view(const rdblens_ziplist_editor *editor)
{
    return &editor->view;
}
