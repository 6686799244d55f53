#include "explain/key_lookup.h"

#include <stdlib.h>

#include "rdb/blob.h"

struct finder {
    struct key_lookup lookup; /* of this stretch */
    uint64_t packed_text_bytes;
};

static bool take_item(struct part *part, const struct key *key, const struct item *item,
                      struct slice bytes)
{
    const struct key_lookup *asked = part->context;
    struct finder *finder = part->state;
    struct buffer *blob = &finder->lookup.first.blob;
    if (finder->lookup.matches > 0)
        return true;
    if (item->role == ROLE_NAME) {
        finder->packed_text_bytes = blob->len = 0;
        return true;
    }
    finder->packed_text_bytes += cost_parts_packed_text(key, bytes);
    if (part->node == asked->node)
        buffer_add(blob, bytes.data, bytes.len);
    return !blob->failed || error_no_memory(part->error);
}

static void count_match(struct key_lookup *lookup, uint64_t db)
{
    if (lookup->matches < LOOKUP_DB_LIMIT)
        lookup->dbs[lookup->matches] = db;
    lookup->matches++;
}

static bool take_key(struct part *part, const struct key *key)
{
    struct finder *finder = part->state;
    struct found_key *first = &finder->lookup.first;
    count_match(&finder->lookup, key->record->db);
    if (finder->lookup.matches > 1)
        return true;
    first->record = *key->record;
    first->key = *key;
    first->parts = cost_parts_of(key, &part->view->pricing, finder->packed_text_bytes);
    first->nodes = blob_is_container(key->record->kind->blob) ? part->node : 0;
    first->label.len = 0;
    buffer_add(&first->label, key->label.data, key->label.len);
    return !first->label.failed || error_no_memory(part->error);
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    (void)view;
    (void)error;
    struct key_lookup *all = context;
    struct key_lookup *some = &((struct finder *)state)->lookup;
    if (all->matches == 0 && some->matches > 0) {
        all->first = some->first;
        some->first = (struct found_key){ 0 };
    }
    for (uint64_t i = 0; i < some->matches; i++)
        count_match(all, i < LOOKUP_DB_LIMIT ? some->dbs[i] : 0);
    some->matches = 0;
    return true;
}

static void *state_new(void *context)
{
    (void)context;
    return calloc(1, sizeof(struct finder));
}

static void state_free(void *state)
{
    key_lookup_free(&((struct finder *)state)->lookup);
    free(state);
}

struct sink key_lookup_sink(struct key_lookup *lookup)
{
    return (struct sink){ .context = lookup,
                          .second_model = SECOND_UNROUNDED,
                          .state_new = state_new,
                          .state_free = state_free,
                          .item = take_item,
                          .blobs_only = true,
                          .key = take_key,
                          .reduce = reduce };
}

struct key found_key_get(const struct found_key *found_key)
{
    struct key key = found_key->key;
    key.record = &found_key->record;
    key.name = key.label = buffer_slice(&found_key->label);
    key.detail = NULL;
    return key;
}

bool found_key_blob(const struct found_key *found_key, struct blob_view *blob_view)
{
    const struct value_kind *kind = found_key->record.kind;
    if (found_key->blob.len == 0)
        return false;
    *blob_view =
        blob_view_of(blob_container(kind->blob), buffer_slice(&found_key->blob), kind->stride == 2);
    return true;
}

void key_lookup_free(struct key_lookup *lookup)
{
    buffer_free(&lookup->first.label);
    buffer_free(&lookup->first.blob);
}
