#include "model/meter_price.h"

#include <stdlib.h>

#include "model/expiry_index.h"

static void note(struct key *key, enum note note, bool applies)
{
    key->notes |= (unsigned)applies << note;
}

/* The cost under these limits, with the index of the field expiries if it is then a table. */
static struct cost indexed_cost(const struct meter *m, const struct tally *tally,
                                const struct limits *limits, uint64_t index_bytes)
{
    struct cost cost = collection_cost(tally, &m->digest, limits);
    if (cost.encoding == ENCODING_HASHTABLE) {
        cost.bytes += index_bytes;
        cost.usage += tally->model->layout->usage.field_index ? index_bytes : 0;
    }
    return cost;
}

/* Whether a trial can make this collection cost anything other than after a restart. */
static bool trial_matters(const struct tally *t, const struct limits *now,
                          const struct limits *tried)
{
    return (t->count > now->entries && t->count <= tried->entries) ||
           (t->count > now->intset_entries && t->count <= tried->intset_entries) ||
           (t->count <= now->entries && t->longest > now->value && tried->value > now->value);
}

static void price_trials(struct meter *m, uint64_t bytes_around, uint64_t index_bytes)
{
    const struct tally *tally = &m->states[0].tally;
    struct cost *trials = m->detail.trials;
    m->detail.has_trials = true;
    for (enum trial trial = 0; trial < TRIAL_COUNT; trial++) {
        struct limits limits;
        bool applies = trial_limits(tally->model, m->key.type, trial, &limits);
        if (trial != TRIAL_RESTART &&
            !(applies && trial_matters(tally, &tally->model->limits[m->key.type], &limits))) {
            trials[trial] = trials[TRIAL_RESTART];
            continue;
        }
        trials[trial] = indexed_cost(m, tally, &limits, index_bytes);
        trials[trial].bytes += bytes_around;
    }
}

/* Whether the dump has the value compact beyond a limit that the user did not give. */
static bool is_saved_over_defaults(const struct key *key, const struct limits *limits)
{
    const struct value_kind *kind = key->record->kind;
    if (kind->blob == BLOB_INTSET)
        return !limits->gave_intset_entries && key->length > limits->intset_entries;
    return blob_is_container(kind->blob) && !kind->has_nodes && !kind->has_template &&
           limits->entries > 0 &&
           ((!limits->gave_entries && key->length > limits->entries) ||
            (!limits->gave_value && key->largest_element > limits->value));
}

static bool price_collection(struct meter *m, size_t index, uint64_t bytes_around,
                             struct cost *cost)
{
    const struct tally *tally = &m->states[index].tally;
    const struct limits *limits = &tally->model->limits[m->key.type];
    /* A blob that needed no tally is within the limits, and stays as it is under any higher. */
    bool may_expand = tally->count > 0;
    uint64_t index_bytes = 0;
    if (tally->timed && may_expand &&
        !expiry_index_bytes(tally->model, &m->field_expiries, &index_bytes))
        return false;
    *cost = indexed_cost(m, tally, limits, index_bytes);
    if (index > 0 || tally->keeps_template)
        return true;
    if (limits->reload && tally->model->is_writer) {
        struct limits as_saved = *limits;
        as_saved.reload = false;
        m->detail.reencoding_saves =
            indexed_cost(m, tally, &as_saved, index_bytes).bytes - cost->bytes;
    }
    bool is_compact = encoding_is_compact(cost->encoding);
    note(&m->key, NOTE_OVER_LIMITS, is_saved_over_defaults(&m->key, limits));
    note(&m->key, NOTE_ESTIMATED, !is_compact && sample_is_partial(&m->field_expiries));
    if (m->pricing->trials && may_expand)
        price_trials(m, bytes_around, index_bytes);
    return true;
}

/* Gives the cost of the whole key. False if memory runs out. */
static bool price(struct meter *m, size_t index, struct cost *cost)
{
    const struct model *model = &m->pricing->models[index];
    struct value_state *state = &m->states[index];
    const struct record *record = m->key.record;
    struct cost object = key_object_cost(model, m->key.name.len, record->expires);
    struct cost entry = key_entry_cost(model, m->key.name.len, record->expires);
    bool ok = true;
    if (m->key.type == TYPE_STREAM) {
        *cost = stream_finish(&state->stream);
        ok = !state->stream.failed &&
             (index > 0 || stream_fill_finish(&m->detail.stream, &state->stream));
        if (m->detail.has_idempotent_ids && model->layout->lists_idempotent_streams)
            cost->bytes += name_object_bytes(model, m->key.name.len);
    } else if (m->key.type == TYPE_ARRAY) {
        *cost = array_finish(&state->array);
    } else if (m->key.type == TYPE_PATH_HASH) {
        *cost = path_hash_finish(&state->path_hash);
        ok = !rax_failed(&state->path_hash.paths);
    } else if (m->key.type == TYPE_MODULE) {
        *cost = m->module_value->costs[index];
        if (model->layout->name_home != NAME_IN_OBJECT)
            object.usage = 0; /* objectComputeSize takes the module's figure as it is */
    } else if (meter_fills_quicklist(model, m->key.type)) {
        *cost = quicklist_finish(&state->quicklist, object);
        ok = !state->quicklist.failed;
        object = (struct cost){ 0 };
    } else {
        ok = price_collection(m, index, object.bytes + entry.bytes, cost);
    }
    cost_add(cost, object);
    cost_add(cost, entry);
    return ok;
}

static void note_doubts(struct meter *m)
{
    struct key *key = &m->key;
    const struct layout *layout = m->pricing->models[0].layout;
    note(key, NOTE_FIELD_EXPIRY_UNKNOWN_TO_SERVER,
         m->detail.earliest_field_expiry && !layout->has_field_expiry);
    if (key->type == TYPE_STREAM) {
        note(key, NOTE_TYPE_UNKNOWN_TO_SERVER, !layout->has_streams);
        note(key, NOTE_ESTIMATED, m->states[0].stream.estimated);
        note(key, NOTE_STREAM_LENGTH, m->stored_length != key->length);
        key->length = min_u64(m->stored_length, INT64_MAX);
    } else if (key->type == TYPE_ARRAY) {
        note(key, NOTE_TYPE_UNKNOWN_TO_SERVER, !layout->has_arrays);
        note(key, NOTE_ESTIMATED, m->states[0].array.out_of_order);
    } else if (key->type == TYPE_PATH_HASH) {
        note(key, NOTE_TYPE_UNKNOWN_TO_SERVER, !layout->has_path_hashes);
        note(key, NOTE_ESTIMATED, m->states[0].path_hash.paths.out_of_order);
    } else if (key->type == TYPE_MODULE) {
        note(key, NOTE_TYPE_UNKNOWN_TO_SERVER, !layout->has_modules);
        note(key, NOTE_MODULE, true);
    }
}

static bool finish_module(struct meter *m)
{
    const struct module_value *value = module_meter_finish(m->module, m->key.record);
    if (!value)
        return false;
    m->module_value = value;
    m->detail.module = m->module;
    m->key.module_id = value->id;
    m->key.length = value->length;
    m->key.data_bytes = value->data_bytes;
    m->key.largest_element = value->largest_element;
    note(&m->key, NOTE_ESTIMATED, value->is_estimated);
    return true;
}

/* The runs are those of the value if it is packed, which is known only now. */
static bool finish_runs(struct meter *m, rdblens_error *error)
{
    struct key *key = &m->key;
    if (m->finds_runs == RUNS_OF_LOAD && key->encoding != ENCODING_QUICKLIST)
        runs_end_ziplist(&m->runs, 0, ZIPLIST_HEADER_BYTES + m->states[0].tally.packed_bytes + 1);
    m->detail.runs_if_packed = m->runs.count;
    m->detail.longest_run_if_packed = m->runs.longest;
    if (key->encoding == ENCODING_ZIPLIST || key->encoding == ENCODING_QUICKLIST) {
        m->detail.runs = &m->runs;
        key->cascade_runs = m->runs.count;
        key->longest_run = m->runs.longest;
    }
    return runs_finish(&m->runs, error);
}

static void price_new_string(struct meter *m, const struct element *value, uint32_t shape)
{
    enum { STRINGS_BEFORE_TABLE = 100 };
    const struct pricing *p = m->pricing;
    struct key *key = &m->key;
    struct cost cost = string_key_cost(&p->models[0], key->name.len, key->record->expires, *value);
    key->encoding = cost.encoding;
    key->bytes = key->live_bytes = cost.bytes;
    key->memory_usage = cost.usage;
    if (p->model_count > 1)
        key->other_bytes =
            string_key_cost(&p->models[1], key->name.len, key->record->expires, *value).bytes;
    if (p->model_count > 2)
        key->valkey_bytes =
            string_key_cost(&p->models[2], key->name.len, key->record->expires, *value).bytes;
    /* A small dump needs no table. Without memory for one, each string is priced anew. */
    if (++m->strings_priced == STRINGS_BEFORE_TABLE)
        m->string_prices = calloc(STRING_PRICE_SLOTS, sizeof *m->string_prices);
    if (m->string_prices && shape)
        *meter_string_slot(m, shape) = (struct string_price){ shape,
                                                              (uint16_t)cost.bytes,
                                                              (uint16_t)cost.usage,
                                                              (uint16_t)key->other_bytes,
                                                              (uint16_t)key->valkey_bytes,
                                                              (uint8_t)cost.encoding };
}

void meter_price_string(struct meter *m, const struct element *value, bool is_hyperloglog)
{
    const struct model *model = &m->pricing->models[0];
    struct key *key = &m->key;
    uint64_t kind = STRING_KINDS + value->len;
    if (value->is_integer)
        kind = value->integer == (int32_t)value->integer ? meter_narrow_integer_kind(value->integer)
                                                         : WIDE_INTEGER + value->len;
    uint32_t shape =
        (key->name.len | value->len) < LONGEST_REMEMBERED ? meter_string_shape(key, kind) : 0;
    key->length = key->data_bytes = key->largest_element = value->len;
    if (LIKELY(m->string_prices && shape && meter_string_slot(m, shape)->shape == shape))
        meter_set_string_price(key, meter_string_slot(m, shape));
    else
        price_new_string(m, value, shape);
    if (UNLIKELY(is_hyperloglog) && model->is_writer)
        key->live_bytes = live_hyperloglog_bytes(&m->hyperloglog_sizes, model, key->name.len,
                                                 key->record->expires, value->len);
}

bool meter_price_value(struct meter *m, rdblens_error *error)
{
    struct key *key = &m->key;
    key->detail = &m->detail;
    key->packed_bytes = m->detail.packed.bytes;
    key->overhead_bytes = key->packed_bytes - m->detail.packed.payload_bytes;
    m->detail.runs = NULL;
    m->detail.reencoding_saves = 0;
    m->detail.runs_if_packed = m->detail.longest_run_if_packed = 0;
    m->detail.has_trials = false;
    if (key->type == TYPE_MODULE && !finish_module(m))
        return error_no_memory(error);
    if (key->length == 0 && key->type != TYPE_STREAM && key->type != TYPE_MODULE) {
        note(key, NOTE_EMPTY, true);
        return true;
    }

    struct cost costs[MOST_MODELS] = { { 0 } };
    for (size_t i = 0; i < m->model_count && i < MOST_MODELS; i++)
        if (!price(m, i, &costs[i]))
            return error_no_memory(error);
    key->encoding = costs[0].encoding;
    key->bytes = key->live_bytes = costs[0].bytes;
    if (key->type == TYPE_STREAM)
        key->live_bytes +=
            live_stream_room(&m->pricing->models[0], m->states[0].stream.last_node_bytes);
    key->memory_usage = costs[0].usage;
    key->other_bytes = costs[1].bytes;
    key->valkey_bytes = costs[2].bytes;
    note_doubts(m);
    return m->finds_runs == RUNS_NONE || finish_runs(m, error);
}
