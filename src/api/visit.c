#include "api/visit.h"

#include "rdb/blob.h"

struct visiting {
    struct elements elements;
    rdblens_key key;
    struct buffer name, path;
    struct stream_id entry;
};

static rdblens_key key_before_value(const struct key *key)
{
    const struct record *record = key->record;
    return (rdblens_key){
        .db = record->db,
        .name_len = key->label.len,
        .type = key_type_names[key->type],
        .encoding = "",
        .expires = record->expires,
        .has_idle_seconds = record->has_idle,
        .has_lfu_counter = record->has_lfu,
        .lfu_counter = record->lfu_counter,
        .expires_at_ms = record->expires_at_ms,
        .idle_seconds = record->idle_seconds,
    };
}

rdblens_key public_key(const struct key *key, const struct scan_view *view)
{
    rdblens_key row = key_before_value(key);
    row.encoding = encoding_names[key->encoding];
    row.length = key->length;
    row.data_bytes = key->data_bytes;
    row.largest_element = key->largest_element;
    row.dump_bytes = key->record->dump_bytes;
    row.bytes = key->bytes;
    row.live_bytes = key->live_bytes;
    row.has_memory_usage = view->pricing.models[0].layout->usage.exists;
    row.memory_usage = row.has_memory_usage ? key->memory_usage : 0;
    row.packed_bytes = key->packed_bytes;
    row.overhead_bytes = key->overhead_bytes;
    row.cascade_runs = key->cascade_runs;
    row.longest_run = key->longest_run;
    if (key->type == TYPE_MODULE)
        module_name(key->module_id, row.module);
    return row;
}

/* A scan stops only on an error, so a callback's wish is recorded as one. */
static bool obey(struct part *part, bool goes_on)
{
    if (goes_on)
        return true;
    ((struct visit *)part->context)->was_stopped = true;
    ((struct elements *)part->state)->has_stopped = true;
    return error_set(part->error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                     "a callback has stopped the reader");
}

static void give_element(struct elements *c, struct slice name, struct slice value)
{
    const struct visit *visit = c->part->context;
    const struct visiting *v = (const struct visiting *)c;
    rdblens_element element = { name.data,
                                value.data,
                                name.len,
                                value.len,
                                v->entry.ms,
                                v->entry.sequence,
                                buffer_slice(&v->path).data,
                                v->path.len };
    if (!c->has_stopped)
        obey(c->part, visit->visitor->element(visit->context, &v->key, &element));
}

static void give_string(struct elements *c, struct slice value)
{
    give_element(c, slice_of(""), value);
}

static void start_entry(struct elements *c, struct stream_id id, uint64_t pairs)
{
    (void)pairs;
    ((struct visiting *)c)->entry = id;
}

static void start_path(struct elements *c, struct slice path)
{
    struct buffer *held = &((struct visiting *)c)->path;
    held->len = 0;
    buffer_add(held, path.data, path.len);
    elements_check(c, held);
}

static void free_copies(struct elements *c)
{
    buffer_free(&((struct visiting *)c)->path);
    buffer_free(&((struct visiting *)c)->name);
}

static bool start_key(struct part *part, const struct key *key)
{
    struct visiting *v = part->state;
    v->name.len = v->path.len = 0;
    buffer_add(&v->name, key->label.data, key->label.len);
    v->key = key_before_value(key);
    v->key.name = (const uint8_t *)buffer_text(&v->name);
    v->entry = (struct stream_id){ 0, 0 };
    return !v->name.failed || error_no_memory(part->error);
}

static bool take_item(struct part *part, const struct key *key, const struct item *item,
                      struct slice text)
{
    const struct visit *visit = part->context;
    const struct visiting *v = part->state;
    const struct value_kind *kind = key->record->kind;
    if (item->role == ROLE_NAME && !start_key(part, key))
        return false;
    if (visit->visitor->packed && item->role == ROLE_BLOB && blob_is_container(kind->blob)) {
        rdblens_packed packed = { text.data, text.len, part->node, kind->blob == BLOB_ZIPLIST,
                                  kind->stride == 2 };
        if (!obey(part, visit->visitor->packed(visit->context, &v->key, &packed)))
            return false;
    }
    return !visit->visitor->element || visit->elements.item(part, key, item, text);
}

static bool end_key(struct part *part, const struct key *key)
{
    const struct visit *visit = part->context;
    rdblens_key whole = public_key(key, part->view);
    whole.name = ((const struct visiting *)part->state)->key.name;
    return !visit->visitor->key || obey(part, visit->visitor->key(visit->context, &whole));
}

struct sink visit_sink(struct visit *visit)
{
    static const struct elements_writer writer = {
        .state_size = sizeof(struct visiting),
        .free = free_copies,
        .string = give_string,
        .element = give_element,
        .entry = start_entry,
        .path = start_path,
    };
    visit->job.writer = &writer;
    visit->elements = elements_sink(&visit->job);
    struct sink sink = visit->elements;
    sink.item = take_item;
    sink.key = end_key;
    sink.blobs_only = !visit->visitor->element;
    sink.write = NULL;
    return sink;
}
