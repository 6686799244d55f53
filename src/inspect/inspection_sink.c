/* Finds the values and field names in each key's items.
 *
 * It does not go through values/elements, which writes every integer and score as text, and holds a
 * string whole, however large. Through that, inspect took 1.4 to 1.7 times as long on the
 * benchmark's dumps of collections and streams. */
#include "inspect/inspection_sink.h"

#include <stdlib.h>

#include "inspect/notes.h"
#include "inspect/values.h"
#include "packed/listpack_entry.h"
#include "rdb/lzf_stream.h"
#include "rdb/stream_node.h"
#include "sketch/draw.h"
#include "values/real_text.h"

/* One thread's share of the work. */
struct inspector {
    struct values values;
    struct spread bytes, length;
    struct as_integers as_integers;
    struct ages ages;
    struct key_sample key_sample;
    struct largest_groups consumer_groups;
    struct field_cache fields;
    struct stream_troubles streams;
    bool is_in_key;
    uint64_t packed_text_bytes;
    struct {
        uint64_t len;
        uint8_t start[FIELD_NAME_LIMIT];
    } field; /* whose value is yet to come, perhaps in the next batch */
    bool has_field;
    uint64_t mark; /* of the current hash or stream entry */
    struct {
        uint64_t len, taken;
        bool has_started;
        struct lzf_stream lzf;
    } pieces; /* of a string larger than a batch */
};

/* An entry of a blob: text, or else an integer of `len` digits. */
struct entry {
    const uint8_t *text;
    size_t len;
    int64_t integer;
};

/* A ziplist or listpack that has been validated. */
struct blob_cursor {
    struct slice blob;
    size_t at;
    bool is_ziplist;
};

static struct entry entry_of(const rdblens_entry *e)
{
    return (struct entry){ e->text, e->text ? e->payload_bytes : number_len(e->integer),
                           e->integer };
}

static bool has_entry(const struct blob_cursor *c)
{
    return c->at < c->blob.len - 1;
}

/* Short strings, which most entries are, skip the decoder's checks. */
static ALWAYS_INLINE struct entry next_entry(struct blob_cursor *c)
{
    const uint8_t *p = c->blob.data + c->at;
    bool is_short = c->is_ziplist ? p[0] < ZIPLIST_WIDE_PREVLEN && p[1] < 0x40 : p[0] >> 6 == 2;
    if (is_short) {
        size_t len = p[c->is_ziplist] & 63U;
        c->at += len + 2;
        return (struct entry){ p + 1 + c->is_ziplist, len, 0 };
    }
    rdblens_entry e = { 0 };
    const char *fault =
        c->is_ziplist ? ziplist_decode(c->blob, c->at, &e) : listpack_decode(c->blob, c->at, &e);
    c->at = fault ? c->blob.len - 1 : c->at + e.size;
    return entry_of(&e);
}

static ALWAYS_INLINE void add_value(struct inspector *s, struct entry value)
{
    if (value.text)
        values_add(&s->values, (struct slice){ value.text, value.len });
    else
        values_count(&s->values, CONTENT_INTEGER, value.len);
}

static void note_field(struct inspector *s, struct slice name, const struct field_sums *sums)
{
    note_add(&s->values.part->out, NOTE_OF_FIELD, sums, sizeof *sums, name);
    values_spill(&s->values);
}

/* Of a long name only the first FIELD_NAME_LIMIT bytes are read. */
static ALWAYS_INLINE void add_field(struct inspector *s, struct entry name, uint64_t value_len,
                                    bool in_hash)
{
    uint8_t digits[NUMBER_MAX_LEN];
    if (!name.text)
        number_put(digits, name.integer);
    struct slice text = { name.text ? name.text : digits,
                          (size_t)min_u64(name.len, FIELD_NAME_LIMIT) };
    struct field_sums *sums = field_cache_find(&s->fields, text);
    if (!sums) {
        note_field(s, text, &(struct field_sums){ 1, name.len, value_len, in_hash, s->mark });
        return;
    }
    sums->count++;
    sums->name_bytes += name.len;
    sums->value_bytes += value_len;
    sums->in_hashes += in_hash;
    sums->marks += s->mark;
}

static ALWAYS_INLINE void add_pair(struct inspector *s, struct entry name, struct entry value,
                                   bool in_hash)
{
    if (UNLIKELY(name.len >= DUPLICATE_MIN_BYTES))
        values_keep(&s->values, name.len);
    add_field(s, name, value.len, in_hash);
    add_value(s, value);
}

static ALWAYS_INLINE void take_container(struct inspector *s, const struct value_kind *kind,
                                         struct blob_cursor c)
{
    bool is_hash = kind->type == TYPE_HASH;
    unsigned skipped = kind->stride - 1U - is_hash; /* a score or an expiry */
    uint64_t text_bytes = 0;
    while (has_entry(&c)) {
        struct entry first = next_entry(&c);
        text_bytes += first.len;
        if (is_hash)
            add_pair(s, first, next_entry(&c), true);
        else
            add_value(s, first);
        if (skipped)
            next_entry(&c);
    }
    s->packed_text_bytes += text_bytes;
}

static void take_stream_node(struct inspector *s, struct slice blob)
{
    struct stream_node node;
    struct stream_entry entry;
    if (!stream_node_open(&node, blob, NULL))
        return;
    while (stream_node_next(&node, &entry) == RDBLENS_OK) {
        struct blob_cursor shared = { blob, entry.fields_at, false };
        struct blob_cursor own = { blob, entry.values_at, false };
        s->mark = draw_bits(s->mark, 0);
        s->values.counters.field_holders += !entry.deleted;
        for (uint64_t i = 0; i < entry.pairs && !entry.deleted; i++) {
            struct entry name = entry.fields_at ? next_entry(&shared) : next_entry(&own);
            add_pair(s, name, next_entry(&own), false);
        }
    }
}

/* A zipmap, or a hash whose names are in a template. */
static void take_rare_hash(struct inspector *s, const struct value_kind *kind, struct slice blob)
{
    struct blob_walk walk = blob_walk_value(kind, blob);
    for (rdblens_entry name, value; blob_walk_next(&walk, &name) && blob_walk_next(&walk, &value);)
        add_pair(s, entry_of(&name), entry_of(&value), !kind->has_template);
}

/* An intset is counted when its key ends. */
static void take_blob(struct inspector *s, const struct value_kind *kind, struct slice blob)
{
    if (kind->type == TYPE_STREAM)
        take_stream_node(s, blob);
    else if (kind->blob == BLOB_ZIPMAP || kind->has_template)
        take_rare_hash(s, kind, blob);
    else if (kind->blob == BLOB_LISTPACK)
        take_container(s, kind, (struct blob_cursor){ blob, LISTPACK_HEADER_BYTES, false });
    else if (kind->blob == BLOB_ZIPLIST)
        take_container(s, kind, (struct blob_cursor){ blob, ZIPLIST_HEADER_BYTES, true });
}

static bool expects_field_name(const struct inspector *s)
{
    enum key_type type = s->values.key->type;
    return (type == TYPE_HASH || type == TYPE_PATH_HASH) && !s->has_field;
}

/* Takes the bytes of a field's name from offset `at` on. */
static void keep_field_name(struct inspector *s, struct slice bytes, uint64_t at, uint64_t len)
{
    s->field.len = len;
    if (at < FIELD_NAME_LIMIT)
        memcpy(s->field.start + at, bytes.data, (size_t)min_u64(bytes.len, FIELD_NAME_LIMIT - at));
    if (len >= DUPLICATE_MIN_BYTES)
        values_keep(&s->values, len);
}

/* Takes the next bytes of a value, if that is all of its key. */
static void look_for_bitmap(struct inspector *s, struct slice bytes, uint64_t len)
{
    bool is_whole_key = s->values.key->type == TYPE_STRING;
    if (is_whole_key && s->as_integers.fits)
        as_integers_add_bits(&s->as_integers, bytes, len);
    s->values.is_sparse_bitmap = is_whole_key && s->as_integers.fits;
}

static void take_plain_piece(void *inspector, struct slice bytes)
{
    struct inspector *s = inspector;
    /* Damaged LZF data may give too much. The framer then fails. */
    bytes.len = (size_t)min_u64(bytes.len, s->pieces.len - s->pieces.taken);
    if (bytes.len == 0)
        return;
    look_for_bitmap(s, bytes, s->pieces.len);
    if (expects_field_name(s))
        keep_field_name(s, bytes, s->pieces.taken, s->pieces.len);
    else
        values_add_piece(&s->values, bytes, s->pieces.len);
    s->pieces.taken += bytes.len;
}

static void take_piece(struct inspector *s, const struct item *item)
{
    struct slice bytes = { item->data, item->stored_len };
    if (!s->pieces.has_started) {
        s->pieces.has_started = true;
        s->pieces.len = item->len;
        s->pieces.taken = 0;
        lzf_stream_start(&s->pieces.lzf);
    }
    if (item->form == ITEM_PIECE)
        take_plain_piece(s, bytes);
    else if (!lzf_stream_feed(&s->pieces.lzf, bytes, take_plain_piece, s))
        s->values.has_stopped = !error_no_memory(s->values.part->error);
}

static void take_string(struct inspector *s, const struct item *item, struct slice text)
{
    bool is_field_name = expects_field_name(s);
    s->has_field = is_field_name;
    if (item->role == ROLE_VALUE)
        add_field(s, (struct entry){ s->field.start, (size_t)s->field.len, 0 }, item->len,
                  !s->values.key->record->kind->has_template);
    if (item->form == ITEM_PASSED) /* its pieces have been taken */
        return;
    look_for_bitmap(s, text, text.len);
    if (is_field_name)
        keep_field_name(s, text, 0, text.len);
    else if (item->form == ITEM_INTEGER)
        values_count(&s->values, CONTENT_INTEGER, text.len);
    else if (item->form == ITEM_REAL)
        values_count(&s->values, CONTENT_TEXT,
                     array_real_text(item->real, (uint8_t[REAL_TEXT_SIZE]){ 0 }).len);
    else
        values_add(&s->values, text);
}

static bool counts_ages(const struct scan_view *view, const struct key *key)
{
    return (key->type == TYPE_STREAM || key->type == TYPE_ZSET) && view->has_time;
}

static bool take_item(struct part *part, const struct key *key, const struct item *item,
                      struct slice text)
{
    struct inspector *s = part->state;
    s->values.was_lzf = item->form == ITEM_LZF || item->form == ITEM_LZF_PIECE;
    s->pieces.has_started &= item->role == ROLE_PIECE;
    switch (item->role) {
    case ROLE_NAME:
        values_start_key(&s->values, part, key);
        s->is_in_key = true;
        s->has_field = false;
        s->mark = draw_bits(key->record->offset, 0);
        s->values.counters.field_holders += expects_field_name(s);
        s->packed_text_bytes = 0;
        as_integers_start(&s->as_integers, key, &part->view->pricing.models[0]);
        if (counts_ages(part->view, key))
            ages_start(&s->ages, part->view, age_seconds, MOST_CUTOFFS);
        break;
    case ROLE_BLOB:
        take_blob(s, key->record->kind, text);
        break;
    case ROLE_PATH:
        values_add(&s->values, text);
        break;
    case ROLE_PIECE:
        if (key->type != TYPE_STREAM) /* there it is the name of a group or a consumer */
            take_piece(s, item);
        break;
    case ROLE_ELEMENT:
    case ROLE_VALUE:
    case ROLE_PLAIN_NODE:
    case ROLE_ARRAY_STRING:
    case ROLE_ARRAY_INLINE:
        take_string(s, item, text);
        break;
    default:
        break;
    }
    if (s->as_integers.fits && key->type != TYPE_STRING)
        as_integers_add_item(&s->as_integers, key, item, text);
    if (counts_ages(part->view, key))
        ages_add(&s->ages, key, item, text);
    return !s->values.has_stopped;
}

static void count_as_integers(struct counters *c, const struct as_integers *a,
                              const struct key *key)
{
    uint64_t saves = as_integers_saving(a, key);
    bool is_bitmap = key->type == TYPE_STRING;
    amount_add(is_bitmap ? &c->sparse_bitmaps : &c->integer_members,
               (struct amount){ saves > 0, saves });
    if (!is_bitmap && saves > c->member_example_bytes) {
        c->member_example = a->form;
        c->member_example_bytes = saves;
    }
}

static void count_ages(struct counters *c, const struct ages *ages, const struct key *key)
{
    if (ages_unit(ages, key) == TIME_NONE)
        return;
    c->keys_with_times++;
    for (size_t i = 0; i < MOST_CUTOFFS; i++) {
        struct stream_part older = ages_older(ages, key, i);
        amount_add(&c->ages[i], (struct amount){ older.count, older.bytes });
    }
}

static bool end_key(struct part *part, const struct key *key)
{
    struct inspector *s = part->state;
    struct counters *c = &s->values.counters;
    struct cost_parts parts = cost_parts_of(key, &part->view->pricing, s->packed_text_bytes);
    s->is_in_key = false;
    sums_add_key(&c->keys, key);
    spread_add(&s->bytes, key->bytes);
    spread_add(&s->length, key->length);
    for (size_t i = 0; i < PART_COUNT; i++)
        c->parts[i] += parts.bytes[i];
    c->keys_with_estimated_payload += parts.is_payload_estimated;
    if (key->detail)
        savings_add_key(c->savings, c->longest_trial_run, key);
    if (s->as_integers.fits)
        count_as_integers(c, &s->as_integers, key);
    if (counts_ages(part->view, key))
        count_ages(c, &s->ages, key);
    if (key_sample_wants(&s->key_sample, key->record->offset))
        key_sample_add(&s->key_sample, key);
    if (key->type == TYPE_STREAM) {
        stream_troubles_add(&s->streams, part->view, key);
        largest_groups_add(&s->consumer_groups, part->view, key);
    } else if (key->type == TYPE_MODULE) {
        amount_add(&c->modules, (struct amount){ 1, key->bytes });
    } else if (key->record->kind->blob == BLOB_INTSET) {
        amount_add(&c->contents[CONTENT_INTEGER], (struct amount){ key->length, key->data_bytes });
    }
    values_end_key(&s->values);
    return true;
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    struct inspection *in = context;
    struct inspector *s = state;
    /* A key that did not end was larger than a batch, so it is all that is here, and was dropped.
     */
    bool is_wanted = !s->is_in_key;
    bool ok = true;
    for (size_t i = 0; i < s->fields.count; i++) {
        struct cached_field *field = &s->fields.slots[s->fields.taken[i]];
        ok = ok && (!is_wanted || inspection_add_field(
                                      in, (struct slice){ field->name, field->len }, &field->sums));
        field->sums = (struct field_sums){ 0 };
    }
    if (is_wanted)
        inspection_add_counters(in, &s->values.counters);
    stream_troubles_merge(&in->streams, &s->streams);
    spread_merge(&in->bytes, &s->bytes);
    spread_merge(&in->length, &s->length);
    key_sample_merge(&in->key_sample, &s->key_sample);
    largest_groups_merge(&in->consumer_groups, &s->consumer_groups, view);
    s->values.counters = (struct counters){ 0 };
    s->fields.count = 0;
    s->is_in_key = false;
    return ok || error_no_memory(error);
}

static void *inspector_new(void *context)
{
    (void)context;
    return calloc(1, sizeof(struct inspector));
}

static void inspector_free(void *state)
{
    struct inspector *s = state;
    lzf_stream_free(&s->pieces.lzf);
    buffer_free(&s->key_sample.keys);
    buffer_free(&s->consumer_groups.rows);
    free(s->values.huge);
    free(s);
}

struct sink inspection_sink(struct inspection *in)
{
    return (struct sink){ .context = in,
                          .second_model = SECOND_UNROUNDED,
                          .state_new = inspector_new,
                          .state_free = inspector_free,
                          .item = take_item,
                          .takes_pieces = true,
                          .key = end_key,
                          .reduce = reduce,
                          .write = inspection_take_notes,
                          .write_context = in };
}
