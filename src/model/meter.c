#include "model/meter.h"

#include <math.h>
#include <stdlib.h>

#include "model/score.h"

static const struct model *model_of(const struct meter *m, const struct value_state *state)
{
    return &m->pricing->models[state - m->states];
}

static struct value_state *states_end(struct meter *m)
{
    return m->states + m->model_count;
}

bool meter_takes_digests(const struct pricing *pricing, const struct value_kind *kind)
{
    for (size_t i = 0; i < pricing->model_count && kind->type == TYPE_LIST; i++)
        if (!pricing->models[i].layout->has_quicklist ||
            quicklist_needs_bytes(&pricing->models[i], kind))
            return false;
    return kind->has_nodes;
}

/* Only the first model's runs are wanted. */
static void start_runs(struct meter *m, const struct value_kind *kind)
{
    const struct model *model = &m->pricing->models[0];
    bool has_nodes = meter_fills_quicklist(model, kind->type);
    /* A load sorts a plain sorted set, so where its entries end up is not known. None of them can
     * be in a run of two. */
    bool may_be_ziplist = kind->type == TYPE_LIST || kind->type == TYPE_HASH ||
                          (kind->type == TYPE_ZSET && kind->blob != BLOB_NONE);
    m->finds_runs = RUNS_NONE;
    if (model->layout->container != CONTAINER_ZIPLIST || !may_be_ziplist)
        return;
    m->runs.model = model;
    m->runs.kept = m->pricing->runs_kept;
    m->runs.lists_from = m->pricing->lists_runs_from;
    runs_start(&m->runs, kind->type == TYPE_LIST ? 1 : 2, has_nodes);
    m->finds_runs =
        kind->blob == BLOB_ZIPLIST && kind->has_nodes == has_nodes ? RUNS_OF_DUMP : RUNS_OF_LOAD;
    if (m->finds_runs == RUNS_OF_LOAD && has_nodes)
        m->states[0].quicklist.runs = &m->runs;
    else if (m->finds_runs == RUNS_OF_LOAD)
        m->states[0].tally.runs = &m->runs;
}

/* A third model would slow the report by up to a fifth, for one figure. So past the start of a dump
 * it prices only the collections that begin in every 16th stretch. */
static size_t models_for(const struct pricing *pricing, const struct record *record)
{
    enum { PRICED_START_BYTES = 8 << 20, STRETCH_BYTES = 64 << 10, STRETCHES_PER_SAMPLE = 16 };
    bool is_sampled = record->offset < PRICED_START_BYTES ||
                      record->offset / STRETCH_BYTES % STRETCHES_PER_SAMPLE == 0;
    return pricing->model_count - (pricing->model_count == MOST_MODELS && !is_sampled);
}

void meter_start(struct meter *m, const struct record *record, struct slice name)
{
    const struct value_kind *kind = record->kind;
    m->key = (struct key){ .record = record, .name = name, .label = name, .type = kind->type };
    m->model_count = models_for(m->pricing, record);
    m->detail.container = blob_container(kind->blob);
    m->detail.packed = (struct packed_sums){ 0 };
    m->detail.earliest_field_expiry = 0;
    m->detail.compression_saves = m->detail.last_node_saves = 0;
    m->detail.has_idempotent_ids = false;
    m->detail.module = NULL;
    m->member = (struct member){ 0 };
    m->member_parts = 0;
    m->nodes = 0;
    sample_clear(&m->field_expiries);
    for (struct value_state *state = m->states; state < states_end(m); state++) {
        const struct model *model = model_of(m, state);
        if (kind->type == TYPE_STREAM)
            stream_start(&state->stream, model);
        else if (kind->type == TYPE_ARRAY)
            array_start(&state->array, model);
        else if (kind->type == TYPE_PATH_HASH)
            path_hash_start(&state->path_hash, model);
        else if (meter_fills_quicklist(model, kind->type))
            quicklist_start(&state->quicklist, model, kind);
        else
            tally_start(&state->tally, model, kind);
    }
    if (kind->type == TYPE_STREAM)
        stream_fill_start(&m->detail.stream, m->pricing->saved_at_ms);
    start_runs(m, kind);
}

static inline void count_string(struct key *key, uint64_t len)
{
    key->data_bytes += len;
    key->largest_element = max_u64(key->largest_element, len);
}

static void note_field_expiry(struct meter *m, uint64_t time)
{
    if (time == 0)
        return;
    sample_add(&m->field_expiries, &time, sizeof time);
    if (m->detail.earliest_field_expiry - 1 >= time)
        m->detail.earliest_field_expiry = time;
}

/* Gives the members of a blob to `tallies`, which may be none. */
static void tally_blob(struct meter *m, struct slice bytes, struct tally **tallies, size_t count)
{
    const struct value_kind *kind = m->key.record->kind;
    struct blob_walk walk = blob_walk_value(kind, bytes);
    struct member member = { .score_is_value = true };
    for (rdblens_entry entry; blob_walk_next(&walk, &entry);) {
        member.name = element_of_entry(&entry);
        if (kind->stride > 1 && blob_walk_next(&walk, &entry))
            member.value = element_of_entry(&entry);
        if (kind->stride > 2 && blob_walk_next(&walk, &entry))
            member.expiry = (uint64_t)entry.integer;
        note_field_expiry(m, member.expiry);
        for (size_t i = 0; i < count; i++)
            tally_add(tallies[i], &member);
    }
}

static bool may_have_runs(const struct meter *m, const struct blob_digest *digest)
{
    return m->finds_runs == RUNS_OF_DUMP &&
           digest->survey.cascade_links >= runs_shortest_wanted(&m->runs);
}

static void add_survey(struct key_detail *detail, const struct survey *s)
{
    struct packed_sums *sums = &detail->packed;
    sums->containers++;
    sums->entries += s->entries;
    sums->bytes += s->bytes;
    sums->payload_bytes += s->payload_bytes;
    sums->wide_prevlens += s->wide_prevlens;
    sums->needlessly_wide_prevlens += s->needlessly_wide_prevlens;
    for (size_t i = 0; i < BACKLEN_FORM_COUNT; i++)
        sums->backlens[i] += s->backlens[i];
    for (size_t i = 0; i < ENTRY_ENCODING_COUNT; i++)
        sums->by_encoding[i] += s->by_encoding[i];
}

/* The head and the tail stay as they are, so a node counts once another has come after it. */
static void note_list_node(struct meter *m, const struct item *item)
{
    m->detail.compression_saves += m->nodes > 1 ? m->detail.last_node_saves : 0;
    m->detail.last_node_saves = quicklist_compression_saves(&m->pricing->models[0], item);
}

static bool feed_blob(struct meter *m, const struct item *item, const struct blob_digest *digest,
                      const struct item_source *source)
{
    const struct value_kind *kind = m->key.record->kind;
    struct slice bytes = { 0 };
    if (!digest || may_have_runs(m, digest)) {
        if (!blob_open(kind, item, source, &m->scratch, &bytes, &m->digest))
            return false;
        digest = &m->digest;
    }
    m->key.length += digest->elements;
    m->key.data_bytes += digest->data_bytes;
    m->key.largest_element = max_u64(m->key.largest_element, digest->largest_element);
    if (blob_is_container(kind->blob))
        add_survey(&m->detail, &digest->survey);
    if (may_have_runs(m, digest))
        runs_add_ziplist(&m->runs, bytes, m->nodes);
    if (kind->type == TYPE_LIST)
        note_list_node(m, item);
    m->nodes++;

    struct tally *tallies[MOST_MODELS];
    size_t count = 0;
    for (struct value_state *state = m->states; state < states_end(m); state++) {
        if (kind->type == TYPE_STREAM)
            stream_add_node(&state->stream, digest->survey.bytes);
        else if (meter_fills_quicklist(model_of(m, state), kind->type))
            quicklist_add_blob(&state->quicklist, bytes, digest);
        else if (collection_needs_tally(model_of(m, state), kind, digest->elements))
            tallies[count++] = &state->tally;
    }
    if (kind->type == TYPE_STREAM)
        stream_fill_add_node(&m->detail.stream, &m->states[0].stream, digest->elements);
    if (count > 0 || kind->has_field_expiry)
        tally_blob(m, bytes, tallies, count);
    return true;
}

static bool feed_list_element(struct meter *m, const struct item *item,
                              const struct item_source *source)
{
    struct member member = { 0 };
    struct slice text = { 0 };
    if (!item_measure(item, source, &member.name) ||
        (m->pricing->models[0].compress_depth && !item_text(item, source, &m->scratch, &text)))
        return false;
    if (item->role == ROLE_PLAIN_NODE)
        note_list_node(m, item);
    m->key.length++;
    m->nodes++;
    count_string(&m->key, member.name.len);
    for (struct value_state *state = m->states; state < states_end(m); state++) {
        if (model_of(m, state)->layout->has_quicklist)
            quicklist_add_element(&state->quicklist, member.name, text,
                                  item->role == ROLE_PLAIN_NODE);
        else
            tally_add(&state->tally, &member);
    }
    return true;
}

static void tally_members(struct meter *m, const struct member *members, size_t count)
{
    m->key.length += count;
    for (struct value_state *state = m->states; state < states_end(m); state++)
        tally_add_all(&state->tally, members, count);
}

static ALWAYS_INLINE bool read_member_part(struct meter *m, const struct item *item,
                                           const struct item_source *source, struct member *member)
{
    if (item->role == ROLE_SCORE) {
        member->score = item->real;
        return LIKELY(!isnan(item->real)) ||
               error_set(source->error, RDBLENS_ERR_CORRUPT, source->record_offset,
                         "a score is not a number");
    }
    if (item->role == ROLE_FIELD_EXPIRY) {
        member->expiry = item->number;
        if (item->integer < 0)
            return error_set(source->error, RDBLENS_ERR_CORRUPT, source->record_offset,
                             "a field's expiry is not a time");
        note_field_expiry(m, item->number);
        return true;
    }
    struct element *e = item->role == ROLE_VALUE ? &member->value : &member->name;
    if (!item_measure(item, source, e))
        return false;
    count_string(&m->key, e->len);
    return true;
}

/* Takes items up to `end`, or until a block of members is full, and returns the next; NULL at
 * damage. A block at a time keeps each loop short enough for a processor to predict. */
static const struct item *feed_block(struct meter *m, const struct item *item,
                                     const struct item *end, const struct item_source *source)
{
    struct member *const block = m->block;
    struct member *member = block;
    unsigned parts = m->member_parts;
    *member = m->member;
    unsigned stride = m->key.record->kind->stride;
    for (; item < end && member < block + MEMBER_BLOCK; item++) {
        if (UNLIKELY(!role_is_priced(item->role)))
            continue;
        if (!read_member_part(m, item, source, member))
            return NULL;
        if (++parts == stride) {
            parts = 0;
            *++member = (struct member){ 0 };
        }
    }
    tally_members(m, block, (size_t)(member - block));
    m->member = *member;
    m->member_parts = parts;
    return item;
}

static ALWAYS_INLINE bool is_checked_string(const struct item *item, enum role role,
                                            const struct item_source *source)
{
    return item->role == role && (item->form != ITEM_LZF || item_good_job(item, source));
}

/* Takes the whole members ahead that need no check, by their lengths, and returns the next item. */
static ALWAYS_INLINE const struct item *feed_lengths(struct meter *m, const struct item *first,
                                                     const struct item *end, enum key_type type,
                                                     const struct item_source *source)
{
    ptrdiff_t stride = type == TYPE_SET ? 1 : 2;
    uint64_t data_bytes = 0;
    uint64_t largest = m->key.largest_element;
    const struct item *item = first;
    for (; end - item >= stride && is_checked_string(item, ROLE_ELEMENT, source); item += stride) {
        if (type == TYPE_HASH && !is_checked_string(item + 1, ROLE_VALUE, source))
            break;
        if (type == TYPE_ZSET && (item[1].role != ROLE_SCORE || isnan(item[1].real)))
            break;
        uint64_t value_len = type == TYPE_HASH ? item[1].len : 0;
        data_bytes += item->len + value_len;
        largest = max_u64(largest, max_u64(item->len, value_len));
    }
    size_t count = (size_t)((item - first) / stride);
    m->key.length += count;
    m->key.data_bytes += data_bytes;
    m->key.largest_element = largest;
    for (struct value_state *state = m->states; state < states_end(m); state++)
        tally_add_lengths(&state->tally, first, count);
    return item;
}

static bool feed_members(struct meter *m, const struct item *item, const struct item *end,
                         const struct item_source *source)
{
    while (item && item < end) {
        bool takes_lengths = m->member_parts == 0;
        for (struct value_state *state = m->states; state < states_end(m); state++)
            takes_lengths = takes_lengths && tally_takes_lengths(&state->tally);
        if (takes_lengths && m->key.type == TYPE_HASH)
            item = feed_lengths(m, item, end, TYPE_HASH, source);
        else if (takes_lengths && m->key.type == TYPE_ZSET)
            item = feed_lengths(m, item, end, TYPE_ZSET, source);
        else if (takes_lengths)
            item = feed_lengths(m, item, end, TYPE_SET, source);
        item = feed_block(m, item, end, source);
    }
    return item != NULL;
}

static bool feed_stream_part(struct meter *m, const struct item *item,
                             const struct item_source *source)
{
    struct slice text = { 0 };
    struct element unused;
    if (item->role == ROLE_STREAM_LENGTH)
        m->stored_length = item->number;
    m->detail.has_idempotent_ids |= item->role == ROLE_MESSAGE_KEY;
    if (item->role == ROLE_MESSAGE_KEY
            ? !item_measure(item, source, &unused)
            : item->form != ITEM_NUMBER && !item_text(item, source, &m->scratch, &text))
        return false;
    if (item->role == ROLE_NODE_ID && text.len != STREAM_ID_BYTES)
        return error_set(source->error, RDBLENS_ERR_CORRUPT, item_offset(item, source),
                         "a stream node's ID has %zu bytes, not 16", text.len);
    for (struct value_state *state = m->states; state < states_end(m); state++)
        stream_add(&state->stream, item, text);
    stream_fill_add(&m->detail.stream, &m->states[0].stream, item, text);
    return true;
}

static bool feed_array_part(struct meter *m, const struct item *item,
                            const struct item_source *source)
{
    if (item->role == ROLE_INDEX) {
        m->key.length++;
        for (struct value_state *state = m->states; state < states_end(m); state++)
            array_add_index(&state->array, item->number);
    }
    if (item->form == ITEM_NUMBER)
        return true;
    struct element e;
    if (item->form == ITEM_REAL) {
        /* The server shows a whole one with ".0". */
        e = score_element(item->real, true);
        e.len += e.is_integer ? 2U + (e.integer == 0 && signbit(item->real)) : 0;
    } else if (!item_measure(item, source, &e)) {
        return false;
    }
    count_string(&m->key, e.len);
    if (item->role == ROLE_ARRAY_STRING)
        for (struct value_state *state = m->states; state < states_end(m); state++)
            array_add_string(&state->array, e.len);
    return true;
}

static bool feed_path_part(struct meter *m, const struct item *item,
                           const struct item_source *source)
{
    if (item->role == ROLE_PATH) {
        struct slice path;
        if (!item_text(item, source, &m->scratch, &path))
            return false;
        m->key.length++;
        count_string(&m->key, path.len);
        for (struct value_state *state = m->states; state < states_end(m); state++)
            path_hash_add_path(&state->path_hash, path);
        return true;
    }
    struct element *e = item->role == ROLE_VALUE ? &m->member.value : &m->member.name;
    if (!item_measure(item, source, e))
        return false;
    count_string(&m->key, e->len);
    if (item->role == ROLE_VALUE)
        for (struct value_state *state = m->states; state < states_end(m); state++)
            tally_add(&state->path_hash.fields, &m->member);
    return true;
}

static bool feed_item(struct meter *m, const struct item *item, const struct item_source *source)
{
    switch (m->key.type) {
    case TYPE_STRING:
        m->is_hyperloglog = live_is_sparse_hyperloglog(item);
        return item_measure(item, source, &m->string);
    case TYPE_LIST:
        return feed_list_element(m, item, source);
    case TYPE_STREAM:
        return feed_stream_part(m, item, source);
    case TYPE_PATH_HASH:
        return feed_path_part(m, item, source);
    default:
        return feed_array_part(m, item, source);
    }
}

bool meter_feed(struct meter *m, const struct item *items, size_t count,
                const struct blob_digest *digests, const struct item_source *source)
{
    enum key_type type = m->key.type;
    if (type == TYPE_MODULE)
        return module_meter_feed(&m->module, m->pricing->models, m->model_count, items, count,
                                 source);
    bool has_members = type == TYPE_SET || type == TYPE_ZSET || type == TYPE_HASH;
    for (const struct item *item = items; item < items + count; item++) {
        if (UNLIKELY(!role_is_priced(item->role)))
            continue;
        if (item->role == ROLE_BLOB) {
            if (!feed_blob(m, item, digests ? digests++ : NULL, source))
                return false;
        } else if (item->role == ROLE_COUNT) {
            if (has_members)
                for (struct value_state *state = m->states; state < states_end(m); state++)
                    tally_announce(&state->tally, item->number);
        } else if (has_members) {
            return feed_members(m, item, items + count, source);
        } else if (!feed_item(m, item, source)) {
            return false;
        }
    }
    return true;
}

bool meter_finish(struct meter *m, rdblens_error *error)
{
    if (m->key.type != TYPE_STRING)
        return meter_price_value(m, error);
    meter_price_string(m, &m->string, m->is_hyperloglog);
    return true;
}

void meter_free(struct meter *m)
{
    module_meter_free(m->module);
    free(m->string_prices);
    runs_free(&m->runs);
    stream_fill_free(&m->detail.stream);
    buffer_free(&m->scratch);
    buffer_free(&m->field_expiries.items);
    for (size_t i = 0; i < MOST_MODELS; i++) {
        quicklist_free(&m->states[i].quicklist);
        stream_free(&m->states[i].stream);
        rax_free(&m->states[i].path_hash.paths);
    }
}
