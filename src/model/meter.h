/* Turns a record's items into a measured and priced key. The items may come in any number of
 * pieces, and none is looked at after the call that brought it. */
#ifndef MODEL_METER_H
#define MODEL_METER_H

#include "model/array.h"
#include "model/key.h"
#include "model/key_cost.h"
#include "model/live.h"
#include "model/quicklist.h"
#include "model/stream.h"

enum { MOST_MODELS = MODULE_MODELS };

/* What to price each key under. Meters on any number of threads can share one. */
struct pricing {
    struct model models[MOST_MODELS];
    size_t model_count;
    bool trials;              /* also price collections under each enum trial of the first model */
    size_t runs_kept;         /* the worst cascade runs of each key */
    uint64_t lists_runs_from; /* unless 0, keep every run of this many entries or more instead */
};

/* Start it zeroed, with `pricing` set. It keeps its buffers from one key to the next. */
struct meter {
    const struct pricing *pricing;
    struct key key;
    struct key_detail detail;

    struct element string; /* the value of a string key */
    bool is_hyperloglog;   /* that is a sparse one */
    struct member member;  /* being put together */
    unsigned member_parts;
    struct blob_digest digest; /* of the last blob */
    uint64_t nodes, stored_length;
    struct buffer scratch;
    struct runs runs;
    enum { RUNS_NONE, RUNS_OF_DUMP, RUNS_OF_LOAD } finds_runs; /* in whose ziplists */
    struct sample field_expiries;
    struct module_meter *module;
    const struct module_value *module_value;

    struct side {
        struct tally tally;
        struct quicklist quicklist;
        struct stream stream;
        struct array array;
    } sides[MOST_MODELS];
};

/* `record` and `name` must last until the key is finished with. */
void meter_start(struct meter *m, const struct record *record, struct slice name);

/* Takes items that follow the name. `digests`, unless NULL, holds one for each ROLE_BLOB among
 * them, so that it need not be opened here. */
bool meter_feed(struct meter *m, const struct item *items, size_t count,
                const struct blob_digest *digests, const struct item_source *source);

/* Completes m->key. */
bool meter_finish(struct meter *m, rdblens_error *error);

/* Whether digests are enough for the blobs of this kind. */
bool meter_takes_digests(const struct pricing *pricing, const struct value_kind *kind);

void meter_free(struct meter *m);

static inline bool meter_fills_quicklist(const struct model *model, enum key_type type)
{
    return type == TYPE_LIST && model->layout->has_quicklist;
}

static ALWAYS_INLINE void meter_price_string(struct meter *m, struct element value,
                                             bool is_hyperloglog)
{
    const struct pricing *p = m->pricing;
    struct key *key = &m->key;
    struct cost cost = string_key_cost(&p->models[0], key->name.len, key->record->expires, value);
    key->length = key->data_bytes = key->largest_element = value.len;
    key->encoding = cost.encoding;
    key->bytes = key->live_bytes = cost.bytes;
    key->memory_usage = cost.usage;
    if (UNLIKELY(is_hyperloglog) && p->models[0].is_writer)
        key->live_bytes =
            live_hyperloglog_bytes(&p->models[0], key->name.len, key->record->expires, value.len);
    if (p->model_count > 1)
        key->other_bytes =
            string_key_cost(&p->models[1], key->name.len, key->record->expires, value).bytes;
}

/* Start, feed and finish for a whole record, whose `items` follow the name. */
static ALWAYS_INLINE bool meter_whole(struct meter *m, const struct record *record,
                                      struct slice name, const struct item *items,
                                      const struct item_source *source)
{
    if (record->kind->type != TYPE_STRING) {
        meter_start(m, record, name);
        return meter_feed(m, items, record->item_count - 1, NULL, source) &&
               meter_finish(m, source->error);
    }
    struct element value;
    m->key = (struct key){ .record = record, .name = name, .label = name, .type = TYPE_STRING };
    if (!item_measure(items, source, &value))
        return false;
    meter_price_string(m, value, live_is_sparse_hyperloglog(items));
    return true;
}

#endif
