/* Workers find the repeats inside each value, and hand on the names of their keys, which are
 * compared in the order of the dump. The offsets of the repeated keys may be many, so they wait on
 * disk, and the next scan reads them in step with its batches. */
#include "export/repeated.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/text.h"
#include "rdb/repeated_elements.h"

enum {
    OMISSION_LIMIT = 1 << 18, /* 6 MiB of them */
    SHOWN_ELEMENT_BYTES = 64, /* what fits in an error, if every byte needs an escape */
};

/* Before each name in a worker's `names`. */
struct repeat_head {
    uint64_t db, offset;
    size_t len;
};

struct repeat_worker {
    struct repeated_elements finder;
    const struct key *key;
    bool has_bad_groups;
    struct buffer names, omissions;
    struct repeat_list elements;
};

PRINTF_LIKE(4)
static void add_to_list(struct repeat_list *list, struct slice key, uint64_t offset,
                        const char *format, ...)
{
    if (list->count++ >= REPEATS_NAMED)
        return;
    rdblens_error named = { .code = RDBLENS_ERR_CORRUPT, .offset = offset };
    va_list args;
    va_start(args, format);
    (void)vsnprintf(named.what, sizeof named.what, format, args);
    va_end(args);
    error_set_key(&named, key);
    buffer_add(&list->named, &named, sizeof named);
}

static void add_omission(struct repeat_worker *w, uint64_t position)
{
    struct omission next = { w->key->record->offset, position, position };
    struct omission *last =
        w->omissions.len ? (struct omission *)(w->omissions.data + w->omissions.len) - 1 : NULL;
    if (last && last->key_offset == next.key_offset && last->last + 1 == position)
        last->last = position;
    else
        buffer_add(&w->omissions, &next, sizeof next);
}

static bool fits_limit(const struct buffer *omissions, rdblens_error *error)
{
    if (omissions->failed)
        return error_no_memory(error);
    return omissions->len / sizeof(struct omission) <= OMISSION_LIMIT ||
           error_set(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                     "elements are repeated in more than %d places; choose fewer keys at a time",
                     OMISSION_LIMIT);
}

static bool take_element(void *context, const struct occurrence *repeat, rdblens_error *error)
{
    struct repeat_worker *w = context;
    const struct key *key = w->key;
    if (repeat->note != ROLE_ELEMENT && repeat->note != ROLE_NODE_ID) {
        w->has_bad_groups = true;
        return true;
    }
    add_omission(w, repeat->position);
    struct buffer shown = { 0 };
    if (w->elements.count < REPEATS_NAMED)
        text_add_printable(
            &shown,
            (struct slice){ repeat->name.data, min_u64(repeat->name.len, SHOWN_ELEMENT_BYTES) });
    add_to_list(&w->elements, key->name, key->record->offset,
                "the %s \"%s%s\" comes again as number %" PRIu64 "; only the first is kept",
                key->type == TYPE_HASH     ? "field"
                : key->type == TYPE_STREAM ? "node"
                                           : "member",
                buffer_text(&shown), repeat->name.len > SHOWN_ELEMENT_BYTES ? "..." : "",
                repeat->position + 1);
    bool ok = !shown.failed || error_no_memory(error);
    buffer_free(&shown);
    return ok && fits_limit(&w->omissions, error);
}

/* A path hash can't be written anew, so its repeats could not be left out. */
static bool wants_items(const struct key *key)
{
    return type_can_repeat_elements(key->type) && key->type != TYPE_PATH_HASH;
}

static bool take_item(struct part *part, const struct key *key, const struct item *item,
                      struct slice text)
{
    struct repeat_worker *w = part->state;
    return !wants_items(key) ||
           repeated_elements_add(&w->finder, key->record->kind, item, text, part->error);
}

static bool finish_value(struct repeat_worker *w, const struct key *key, rdblens_error *error)
{
    w->key = key;
    w->has_bad_groups = false;
    if (!repeated_elements_finish(&w->finder, take_element, w, error))
        return false;
    if (w->has_bad_groups || !repeated_elements_pending_match(&w->finder)) {
        add_omission(w, OMITS_GROUPS);
        add_to_list(&w->elements, key->name, key->record->offset,
                    "its consumer groups have a repeat, or an entry without one owner, so they are "
                    "left out; its entries are kept");
    }
    return fits_limit(&w->omissions, error);
}

static bool take_key(struct part *part, const struct key *key)
{
    const struct repeated *r = part->context;
    struct repeat_worker *w = part->state;
    struct repeat_head head = { key->record->db, key->record->offset, key->name.len };
    buffer_add(&w->names, &head, sizeof head);
    buffer_add(&w->names, key->name.data, key->name.len);
    return !r->finds_repeats || !wants_items(key) || finish_value(w, key, part->error);
}

static bool add_name(struct repeats **names, const struct occurrence *name, rdblens_error *error)
{
    *names = *names ? *names : repeats_new();
    return *names ? repeats_add(*names, name, error) : error_no_memory(error);
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    (void)view;
    struct repeated *r = context;
    struct repeat_worker *w = state;
    if (w->names.failed || w->elements.named.failed)
        return error_no_memory(error);
    struct repeat_head head;
    for (size_t at = 0; at < w->names.len; at += sizeof head + head.len) {
        memcpy(&head, w->names.data + at, sizeof head);
        struct occurrence name = { .name = { w->names.data + at + sizeof head, head.len },
                                   .position = head.offset,
                                   .note = head.db };
        if (r->finds_collisions && !add_name(&r->names, &name, error))
            return false;
        name.scope = head.db;
        if (r->finds_repeats && !add_name(&r->names_by_db, &name, error))
            return false;
    }
    size_t room = REPEATS_NAMED * sizeof(rdblens_error) - r->elements.named.len;
    buffer_add(&r->elements.named, w->elements.named.data, min_u64(w->elements.named.len, room));
    buffer_add(&r->omissions, w->omissions.data, w->omissions.len);
    r->elements.count += w->elements.count;
    w->elements.count = w->elements.named.len = w->names.len = w->omissions.len = 0;
    return fits_limit(&r->omissions, error);
}

static void *worker_new(void *context)
{
    (void)context;
    return calloc(1, sizeof(struct repeat_worker));
}

static void repeat_worker_free(void *state)
{
    struct repeat_worker *w = state;
    repeated_elements_free(&w->finder);
    buffer_free(&w->names);
    buffer_free(&w->omissions);
    buffer_free(&w->elements.named);
    free(w);
}

struct sink repeated_sink(struct repeated *r)
{
    return (struct sink){ .context = r,
                          .state_new = worker_new,
                          .state_free = repeat_worker_free,
                          .item = r->finds_repeats ? take_item : NULL,
                          .takes_pieces = r->finds_repeats,
                          .wants_items = wants_items,
                          .key = take_key,
                          .reduce = reduce };
}

static bool add_offset(struct repeated *r, struct offset_list *list, uint64_t offset,
                       rdblens_error *error)
{
    uint8_t *room = pile_add(&list->pile, &r->file, sizeof offset, error);
    if (room)
        store_le(room, offset, sizeof offset);
    return room != NULL;
}

/* Moves on to the list's first offset that is `offset` or more. */
static bool reach_offset(struct repeated *r, struct offset_list *list, uint64_t offset,
                         rdblens_error *error)
{
    for (struct slice next; r->keys.count > 0 && list->next < offset;) {
        if (!pile_next(&list->pile, &r->file, &next, error))
            return false;
        list->next = next.data ? load_le64(next.data) : UINT64_MAX;
    }
    return true;
}

static bool take_repeated_key(void *context, const struct occurrence *key, rdblens_error *error)
{
    struct repeated *r = context;
    add_to_list(&r->keys, key->name, key->position,
                "database %" PRIu64 " has this name already; only the first is kept", key->note);
    return add_offset(r, &r->to_drop, key->position, error) &&
           (!r->names || add_offset(r, &r->not_collisions, key->position, error));
}

static bool take_collision(void *context, const struct occurrence *key, rdblens_error *error)
{
    struct repeated *r = context;
    if (!reach_offset(r, &r->not_collisions, key->position, error))
        return false;
    if (r->not_collisions.next != key->position)
        add_to_list(&r->collisions, key->name, key->position,
                    "it is in database %" PRIu64 ", and an earlier key has the same name",
                    key->note);
    return true;
}

bool repeated_finish(struct repeated *r, rdblens_error *error)
{
    bool ok = (!r->names_by_db || repeats_finish(r->names_by_db, take_repeated_key, r, error)) &&
              pile_rewind(&r->to_drop.pile, &r->file, error) &&
              pile_rewind(&r->not_collisions.pile, &r->file, error) &&
              (!r->names || repeats_finish(r->names, take_collision, r, error));
    repeats_free(r->names_by_db);
    repeats_free(r->names);
    r->names_by_db = r->names = NULL;
    return ok &&
           (!(r->keys.named.failed || r->elements.named.failed || r->collisions.named.failed) ||
            error_no_memory(error));
}

bool repeated_drop_keys(struct repeated *r, struct batch *batch, rdblens_error *error)
{
    if (r->keys.count == 0 || batch->record_count == 0)
        return true;
    const struct item *items = batch->items;
    size_t count = batch->record_count;
    batch->record_count = batch->item_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct record record = batch->records[i];
        if (!reach_offset(r, &r->to_drop, record.offset, error))
            return false;
        if (record.offset != r->to_drop.next) {
            memmove(batch->items + batch->item_count, items, record.item_count * sizeof *items);
            batch->item_count += record.item_count;
            batch->records[batch->record_count++] = record;
        }
        items += record.item_count;
    }
    return true;
}

void repeated_free(struct repeated *r)
{
    buffer_free(&r->keys.named);
    buffer_free(&r->elements.named);
    buffer_free(&r->collisions.named);
    buffer_free(&r->omissions);
    repeats_free(r->names_by_db);
    repeats_free(r->names);
    pile_free(&r->to_drop.pile);
    pile_free(&r->not_collisions.pile);
    pile_file_free(&r->file);
}
