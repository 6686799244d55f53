#include "inspect/consumer_groups.h"

#include <stdlib.h>

#include "redact/redaction.h"

struct group_row {
    uint64_t offset, db; /* of its stream */
    struct short_label key;
    struct consumer_group group;
};

static size_t row_count(const struct largest_groups *l)
{
    return l->rows.len / sizeof(struct group_row);
}

static size_t row_limit(const struct scan_view *view)
{
    return (size_t)min_u64(view->options->top, STREAM_GROUPS_KEPT);
}

static struct slice name_of(const struct group_row *row)
{
    return (struct slice){ row->group.name.bytes, row->group.name.len };
}

static int compare_rows(const void *a, const void *b)
{
    const struct group_row *left = a;
    const struct group_row *right = b;
    if (left->group.parts.bytes != right->group.parts.bytes)
        return left->group.parts.bytes > right->group.parts.bytes ? -1 : 1;
    if (left->offset != right->offset)
        return left->offset < right->offset ? -1 : 1;
    return slice_compare(name_of(left), name_of(right));
}

static void keep_largest(struct largest_groups *l, size_t limit)
{
    struct group_row *rows = (struct group_row *)l->rows.data;
    if (row_count(l) > 0)
        qsort(rows, row_count(l), sizeof *rows, compare_rows);
    if (row_count(l) <= limit)
        return;
    l->bytes_to_beat = limit ? rows[limit - 1].group.parts.bytes : UINT64_MAX;
    l->rows.len = limit * sizeof *rows;
}

/* Streams come in the order of the dump, so a later one loses a tie. */
static void add_row(struct largest_groups *l, const struct group_row *row)
{
    if (row->group.parts.bytes > l->bytes_to_beat)
        buffer_add(&l->rows, row, sizeof *row);
}

void largest_groups_add(struct largest_groups *l, const struct scan_view *view,
                        const struct key *stream)
{
    const struct stream_fill *fill = &stream->detail->stream;
    for (size_t i = 0; i < stream_fill_kept(fill); i++) {
        struct group_row row = { .offset = stream->record->offset,
                                 .db = stream->record->db,
                                 .group = *stream_fill_group(fill, i) };
        short_label_set(&row.key, stream->label);
        add_row(l, &row);
    }
    if (row_count(l) > 2 * row_limit(view))
        keep_largest(l, row_limit(view));
}

void largest_groups_merge(struct largest_groups *l, struct largest_groups *from,
                          const struct scan_view *view)
{
    for (size_t i = 0; i < row_count(from); i++)
        add_row(l, (struct group_row *)from->rows.data + i);
    if (row_count(l) > 2 * row_limit(view))
        keep_largest(l, row_limit(view));
    l->rows.failed |= from->rows.failed;
    from->rows.len = 0;
}

static json_t *group_name(const struct group_row *row, const struct scan_view *view)
{
    if (!view->redaction_key)
        return doc_text(name_of(row));
    struct buffer shown = { 0 };
    redaction_add_hash(&shown, view->redaction_key, name_of(row));
    json_t *name = shown.failed ? NULL : doc_text(buffer_slice(&shown));
    buffer_free(&shown);
    return name;
}

json_t *largest_groups_rows(struct largest_groups *l, const struct scan_view *view)
{
    json_t *rows = l->rows.failed ? NULL : json_array();
    keep_largest(l, row_limit(view));
    for (size_t i = 0; i < row_count(l); i++) {
        const struct group_row *found = (struct group_row *)l->rows.data + i;
        const struct group_parts *parts = &found->group.parts;
        json_t *row = json_pack("{so}", "db", doc_count(found->db));
        doc_set_short_label(&row, &found->key);
        doc_set(&row, "group", group_name(found, view));
        doc_set(&row, "consumers", doc_count(parts->consumers.count));
        doc_set(&row, "pending", doc_count(parts->pending.count));
        doc_set(&row, "lag", found->group.lag < 0 ? json_null() : json_integer(found->group.lag));
        doc_set(&row, "bytes", doc_count(parts->bytes));
        doc_set(&row, "consumers_bytes", doc_count(parts->consumers.bytes));
        doc_set(&row, "pending_bytes", doc_count(parts->pending.bytes));
        doc_append(&rows, row);
    }
    return rows;
}
