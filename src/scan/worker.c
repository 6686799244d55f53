#include "scan/worker.h"

bool worker_init(struct worker *w, void *owner, const struct sink *sink, struct part part)
{
    *w = (struct worker){
        .part = part, .owner = owner, .sink = sink, .meter.pricing = &part.view->pricing
    };
    w->redaction = (struct redaction){ &part.view->pattern_rules, part.view->redaction_key, NULL };
    if (sink->state_new)
        w->part.state = sink->state_new(sink->context);
    return !sink->state_new || w->part.state;
}

void worker_free(struct worker *w)
{
    if (w->part.state)
        w->sink->state_free(w->part.state);
    meter_free(&w->meter);
    buffer_free(&w->part.out);
    keyspace_log_free(&w->log);
    buffer_free(&w->name);
    buffer_free(&w->label);
    buffer_free(&w->text);
}

static bool redact(struct worker *w, struct slice name, struct slice *label)
{
    w->label.len = 0;
    redaction_add_name(&w->label, &w->redaction, name);
    *label = buffer_slice(&w->label);
    return !w->label.failed || error_no_memory(w->part.error);
}

void worker_blame(struct worker *w, rdblens_error *error, struct slice name)
{
    if (!w->part.view->redaction_key || redact(w, name, &name))
        error_set_key(error, name);
}

static bool give_items(struct worker *w, const struct item *item, size_t count,
                       const struct item_source *source)
{
    const struct key *key = &w->meter.key;
    if (w->sink->copies && w->sink->copies(&w->part, key))
        return !w->part.error->code;
    bool has_containers = blob_is_container(key->record->kind->blob);
    for (const struct item *end = item + count; item < end; item++) {
        if (key->type == TYPE_MODULE && item->role != ROLE_NAME && item->role != ROLE_MODULE_ID &&
            !w->sink->takes_module_fields)
            break; /* only the meter can read a module's fields */
        struct slice text = { 0 };
        if (item->role == ROLE_NAME)
            w->part.node = 0;
        if (!w->sink->blobs_only || item->role == ROLE_NAME ||
            (item->role == ROLE_BLOB && has_containers)) {
            bool has_text =
                item->form == ITEM_BYTES || item->form == ITEM_LZF || item->form == ITEM_INTEGER;
            if ((has_text && !item_text(item, source, &w->text, &text)) ||
                !w->sink->item(&w->part, key, item, text) || !part_spill(&w->part))
                return false;
        }
        w->part.node += item->role == ROLE_BLOB || item->role == ROLE_PLAIN_NODE;
    }
    return true;
}

static ALWAYS_INLINE bool is_selected(struct worker *w, const struct key *key)
{
    if (UNLIKELY(key->notes >> NOTE_EMPTY & 1)) {
        w->notes[NOTE_EMPTY]++;
        return false;
    }
    return key->bytes >= w->part.view->options->filter.min_bytes;
}

static bool give_block(struct worker *w)
{
    size_t count = w->block_count;
    w->block_count = 0;
    return count == 0 || w->sink->block(&w->part, w->block, count);
}

static bool add_to_block(struct worker *w, const struct key *key)
{
    struct key *copy = &w->block[w->block_count++];
    *copy = *key;
    copy->detail = NULL;
    /* The next key will overwrite a name that is in a buffer of ours. */
    bool lasts = key->name.data != w->name.data && key->label.data != w->label.data;
    return (lasts && w->block_count < KEY_BLOCK) || give_block(w);
}

static ALWAYS_INLINE bool give_key(struct worker *w, const struct key *key)
{
    const struct sink *sink = w->sink;
    const struct model *model = &w->part.view->pricing.models[0];
    for (unsigned note = 0; UNLIKELY(key->notes >> note); note++)
        w->notes[note] += key->notes >> note & 1;
    keyspace_log_key(&w->log, key);
    if (w->part.view->counts_slots)
        keyspace_log_slot(&w->log, model, key);
    if (sink->key && (key->detail || !sink->block) &&
        !(sink->key(&w->part, key) && part_spill(&w->part)))
        return false;
    return !sink->block || add_to_block(w, key);
}

static ALWAYS_INLINE bool take_record(struct worker *w, const struct record *record,
                                      struct slice name, const struct item *items,
                                      const struct item_source *source)
{
    const struct scan_view *view = w->part.view;
    const struct sink *sink = w->sink;
    struct key *key = &w->meter.key;
    if (!filter_admits(&view->options->filter, record, name, view->now_ms, w->part.error))
        return !w->part.error->code;
    if (!meter_whole(&w->meter, record, name, items + 1, source))
        return false;
    if (!is_selected(w, key))
        return true;
    if (w->part.view->redaction_key && !redact(w, name, &key->label))
        return false;
    if (sink->item && (!sink->wants_items || sink->wants_items(key)) &&
        !give_items(w, items, record->item_count, source))
        return false;
    return give_key(w, key);
}

/* Whether all that a string key needs is to be priced and put in the block. */
static bool takes_strings_plainly(const struct worker *w)
{
    const struct scan_view *view = w->part.view;
    const struct filter *filter = &view->options->filter;
    return w->sink->block && !w->sink->item && !view->redaction_key && filter_is_empty(filter);
}

/* A short cut for such keys, which prices them where they will lie. It stops at any other key, and
 * when the block is full. Returns how many it took; each has two items. */
static size_t take_strings(struct worker *w, const struct record *records, size_t count,
                           const struct item *items, const struct item_source *source)
{
    struct key *const first = &w->block[w->block_count];
    const struct key *end = first + min_u64(count, KEY_BLOCK - w->block_count);
    const uint64_t db = w->log.db;
    uint64_t expiring = 0;
    struct key *key = first;
    for (const struct record *record = records; key < end; key++, record++, items += 2) {
        struct slice name;
        if (record->kind->type != TYPE_STRING || record->db != db ||
            !item_text_in_batch(items, source, &name) ||
            !meter_usual_string(&w->meter, key, record, name, items + 1, source))
            break;
        expiring += record->expires;
    }
    size_t taken = (size_t)(key - first);
    w->log.counts.keys += taken;
    w->log.counts.expiring += expiring;
    for (size_t i = 0; w->part.view->counts_slots && i < taken; i++)
        keyspace_log_slot(&w->log, &w->part.view->pricing.models[0], first + i);
    w->block_count += taken;
    return taken;
}

bool worker_take_records(struct worker *w, const struct batch *batch)
{
    if (batch->record_count == 0) /* and then `records` may be NULL */
        return true;
    const struct record *record = batch->records;
    const struct record *end = record + batch->record_count;
    const struct item *items = batch->items;
    struct item_source source = batch_source(batch, w->part.error);
    w->part.batch = batch;
    bool has_short_cut = takes_strings_plainly(w);
    while (record < end) {
        if (has_short_cut && record->kind->type == TYPE_STRING) {
            size_t taken = take_strings(w, record, (size_t)(end - record), items, &source);
            record += taken;
            items += 2 * taken;
            bool is_full = w->block_count == KEY_BLOCK;
            if (is_full && !give_block(w))
                return false;
            if (is_full || record == end)
                continue;
        }
        struct slice name;
        source.record_offset = record->offset;
        if (!item_text(items, &source, &w->name, &name))
            break;
        if (UNLIKELY(!take_record(w, record, name, items, &source))) {
            worker_blame(w, w->part.error, name);
            break;
        }
        items += record++->item_count;
    }
    return give_block(w) && record == end;
}

const struct blob_digest *worker_digest_piece(struct worker *w, const struct batch *batch,
                                              struct buffer *digests)
{
    const struct record *record = batch->records;
    if (!meter_takes_digests(&w->part.view->pricing, record->kind))
        return NULL;
    /* On any failure the piece is taken without digests, which finds it again in its place. */
    struct item_source quiet = batch_source(batch, NULL);
    digests->len = 0;
    for (const struct item *item = batch->items; item < batch->items + record->item_count; item++) {
        if (item->role != ROLE_BLOB)
            continue;
        struct blob_digest *digest = buffer_extend(digests, sizeof *digest);
        struct slice bytes;
        if (!digest || !blob_open(record->kind, item, &quiet, &w->text, &bytes, digest))
            return NULL;
    }
    return (const struct blob_digest *)digests->data;
}

static bool start_pieces(struct worker *w, const struct item *name_item,
                         const struct item_source *source)
{
    const struct scan_view *view = w->part.view;
    struct slice name;
    if (!item_text(name_item, source, &w->text, &name))
        return false;
    w->name.len = 0;
    buffer_add(&w->name, name.data, name.len);
    uint8_t *slack = buffer_room(&w->name, NAME_SLACK_BYTES);
    if (!slack || w->name.failed)
        return error_no_memory(w->part.error);
    memset(slack, 0, NAME_SLACK_BYTES);
    name = buffer_slice(&w->name);
    w->in_pieces = true;
    w->is_admitted =
        filter_admits(&view->options->filter, &w->record, name, view->now_ms, w->part.error);
    if (w->part.error->code)
        return false;
    meter_start(&w->meter, &w->record, name);
    return !w->part.view->redaction_key || redact(w, name, &w->meter.key.label);
}

bool worker_take_piece(struct worker *w, const struct batch *batch,
                       const struct blob_digest *digests)
{
    struct item_source source = batch_source(batch, w->part.error);
    const struct record *record = &w->record;
    w->record = *batch->records;
    w->part.batch = batch;
    w->is_dropped = false;
    if (record->starts && !start_pieces(w, batch->items, &source))
        return false;
    if (w->is_admitted) {
        if (!meter_feed(&w->meter, batch->items + record->starts,
                        record->item_count - record->starts, digests, &source) ||
            (w->sink->item && !give_items(w, batch->items, record->item_count, &source)) ||
            (record->ends && !meter_finish(&w->meter, w->part.error)))
            return false;
        w->is_dropped = record->ends && !is_selected(w, &w->meter.key);
        if (record->ends && !w->is_dropped && !(give_key(w, &w->meter.key) && give_block(w)))
            return false;
    }
    w->in_pieces = !record->ends;
    return true;
}
