#include "explain/key_lookup.h"

#include <stdlib.h>

#include "rdb/blob.h"

struct picker {
    struct pick pick; /* of this stretch */
    uint64_t packed_text_bytes;
};

static bool take_item(struct part *part, const struct key *key, const struct item *item,
                      struct slice bytes)
{
    const struct pick *asked = part->context;
    struct picker *picker = part->state;
    struct buffer *blob = &picker->pick.first.blob;
    struct survey survey;
    if (picker->pick.matches > 0)
        return true;
    if (item->role == ROLE_NAME) {
        picker->packed_text_bytes = blob->len = 0;
        return true;
    }
    if (key->type == TYPE_LIST &&
        survey_container(blob_container(key->record->kind->blob), bytes, &survey, NULL))
        picker->packed_text_bytes += survey.text_bytes[0] + survey.text_bytes[1];
    if (part->node == asked->node)
        buffer_add(blob, bytes.data, bytes.len);
    return !blob->failed || error_no_memory(part->error);
}

static void count_match(struct pick *pick, uint64_t db)
{
    if (pick->matches < PICK_DB_LIMIT)
        pick->dbs[pick->matches] = db;
    pick->matches++;
}

static bool take_key(struct part *part, const struct key *key)
{
    struct picker *picker = part->state;
    struct picked *first = &picker->pick.first;
    count_match(&picker->pick, key->record->db);
    if (picker->pick.matches > 1)
        return true;
    first->record = *key->record;
    first->key = *key;
    first->items = itemise(key, &part->view->pricing, picker->packed_text_bytes);
    first->nodes = blob_is_container(key->record->kind->blob) ? part->node : 0;
    first->label.len = 0;
    buffer_add(&first->label, key->label.data, key->label.len);
    return !first->label.failed || error_no_memory(part->error);
}

static bool fold(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    (void)view;
    (void)error;
    struct pick *all = context;
    struct pick *some = &((struct picker *)state)->pick;
    if (all->matches == 0 && some->matches > 0) {
        all->first = some->first;
        some->first = (struct picked){ 0 };
    }
    for (uint64_t i = 0; i < some->matches; i++)
        count_match(all, i < PICK_DB_LIMIT ? some->dbs[i] : 0);
    some->matches = 0;
    return true;
}

static void *state_new(void *context)
{
    (void)context;
    return calloc(1, sizeof(struct picker));
}

static void state_free(void *state)
{
    pick_free(&((struct picker *)state)->pick);
    free(state);
}

struct sink pick_sink(struct pick *pick)
{
    return (struct sink){ .context = pick,
                          .second_model = SECOND_UNROUNDED,
                          .state_new = state_new,
                          .state_free = state_free,
                          .item = take_item,
                          .blobs_only = true,
                          .key = take_key,
                          .fold = fold };
}

struct key picked_key(const struct picked *picked)
{
    struct key key = picked->key;
    key.record = &picked->record;
    key.name = key.label = buffer_slice(&picked->label);
    key.detail = NULL;
    return key;
}

bool picked_specimen(const struct picked *picked, struct specimen *specimen)
{
    const struct value_kind *kind = picked->record.kind;
    if (picked->blob.len == 0)
        return false;
    *specimen =
        specimen_of(blob_container(kind->blob), buffer_slice(&picked->blob), kind->stride == 2);
    return true;
}

void pick_free(struct pick *pick)
{
    buffer_free(&pick->first.label);
    buffer_free(&pick->first.blob);
}
