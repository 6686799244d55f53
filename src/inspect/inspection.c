#include "inspect/inspection.h"

#include <math.h>
#include <stdlib.h>

#include "inspect/notes.h"
#include "sketch/draw.h"

enum { NOTES_AHEAD = 16, LARGE_FIELD_BYTES = 1024, FIELDS_PER_SAMPLE = 32 };

enum { HOUR = 3600, DAY = 24 * HOUR };

const uint32_t age_seconds[MOST_CUTOFFS] = { HOUR, DAY, 7 * DAY, 30 * DAY, 365 * DAY };

struct inspection *inspection_new(void)
{
    struct inspection *in = calloc(1, sizeof *in);
    if (!in)
        return NULL;
    struct scan_options defaults = scan_defaults();
    in->duplicates = duplicates_new(DUPLICATE_SLOTS);
    in->rare_field_limit = RARE_FIELD_LIMIT;
    in->compression.limit = COMPRESSION_SAMPLE_BYTES;
    atomic_init(&in->compression.cutoff, INFINITY);
    pattern_rules_init(&in->field_rules, defaults.separators, defaults.depth);
    in->fields = grouping_new(&in->field_rules, COUNT_REPEATS);
    if (in->fields)
        return in;
    inspection_free(in);
    return NULL;
}

/* Grouping a name takes several times as long as the scan spends on it. So once a million have come
 * that were not common in their batch, only some more are grouped, and each of those brings with it
 * the sums of the ones passed over. All rows together stay exact. */
bool inspection_add_field(struct inspection *in, struct slice name, const struct field_sums *field)
{
    bool is_rare = field->count == 1 && field->value_bytes < LARGE_FIELD_BYTES;
    bool is_sampled = is_rare && ++in->rare_fields > in->rare_field_limit;
    struct sums own = { 0 };
    struct sums *sums = is_sampled ? &in->passed_fields : &own;
    sums->of[FIELD_SEEN] = field->count;
    sums->of[FIELD_COUNT] += field->count;
    sums->of[FIELD_MARKS] += field->marks;
    sums->of[FIELD_BYTES] += field->name_bytes + field->value_bytes;
    sums->of[FIELD_VALUE_BYTES] += field->value_bytes;
    sums->of[FIELD_SPARE_BYTES] +=
        field->in_hashes * (name.len - min_u64(name.len, SHORT_FIELD_NAME));
    if (!is_sampled)
        return grouping_add(in->fields, name, sums);
    if (sums->of[FIELD_COUNT] == 1) {
        in->sampled_name.len = name.len;
        memcpy(in->sampled_name.bytes, name.data, name.len);
    }
    return draw(in->rare_fields, 1) * FIELDS_PER_SAMPLE >= 1 || inspection_flush_fields(in);
}

bool inspection_flush_fields(struct inspection *in)
{
    struct sums sums = in->passed_fields;
    in->passed_fields = (struct sums){ 0 };
    return sums.of[FIELD_COUNT] == 0 ||
           grouping_add(in->fields, (struct slice){ in->sampled_name.bytes, in->sampled_name.len },
                        &sums);
}

void inspection_add_counters(struct inspection *in, const struct counters *more)
{
    struct counters *c = &in->counters;
    sums_add(&c->keys, &more->keys);
    for (size_t i = 0; i < PART_COUNT; i++)
        c->parts[i] += more->parts[i];
    for (size_t i = 0; i < CONTENT_COUNT; i++)
        amount_add(&c->contents[i], more->contents[i]);
    amount_add(&c->long_values, more->long_values);
    amount_add(&c->sparse_bitmaps, more->sparse_bitmaps);
    amount_add(&c->integer_members, more->integer_members);
    if (more->member_example_bytes > c->member_example_bytes) {
        c->member_example = more->member_example;
        c->member_example_bytes = more->member_example_bytes;
    }
    c->keys_with_times += more->keys_with_times;
    for (size_t i = 0; i < MOST_CUTOFFS; i++)
        amount_add(&c->ages[i], more->ages[i]);
    amount_add(&c->modules, more->modules);
    c->keys_with_estimated_payload += more->keys_with_estimated_payload;
    for (size_t trial = 0; trial < TRIAL_COUNT; trial++) {
        c->longest_trial_run[trial] =
            max_u64(c->longest_trial_run[trial], more->longest_trial_run[trial]);
        for (size_t type = 0; type < TYPE_COUNT; type++) {
            c->savings[type][trial].keys += more->savings[type][trial].keys;
            c->savings[type][trial].bytes += more->savings[type][trial].bytes;
            c->savings[type][trial].runs += more->savings[type][trial].runs;
        }
    }
    c->field_holders += more->field_holders;
    c->chunk_weight += more->chunk_weight;
}

/* Copies out the struct that a note starts with, and gives the rest. */
static inline struct slice take_fixed(struct slice note, void *fixed, size_t size)
{
    memcpy(fixed, note.data, size);
    return (struct slice){ note.data + size, note.len - size };
}

static bool take_note(struct inspection *in, enum note_kind kind, struct slice note)
{
    struct fingerprint value;
    struct value_chunk chunk;
    struct holder holder;
    struct field_sums field;
    switch (kind) {
    case NOTE_OF_KEY:
        short_label_set(&in->key, take_fixed(note, &in->db, sizeof in->db));
        return true;
    case NOTE_OF_VALUE:
        take_fixed(note, &value, sizeof value);
        return duplicates_add(&in->duplicates, &value, in->db, &in->key);
    case NOTE_OF_CHUNK:
        return compression_add(&in->compression, &chunk,
                               take_fixed(note, &chunk, sizeof chunk).data);
    case NOTE_OF_HOLDER:
        take_fixed(note, &holder, sizeof holder);
        compression_end_key(&in->compression, &holder);
        return true;
    default:
        return inspection_add_field(in, take_fixed(note, &field, sizeof field), &field);
    }
}

/* Takes a note off the front of `bytes`. False if no whole one is there. */
static inline bool next_note(struct slice *bytes, enum note_kind *kind, struct slice *note)
{
    struct note_header header;
    if (bytes->len < sizeof header)
        return false;
    struct slice rest = take_fixed(*bytes, &header, sizeof header);
    if (rest.len < header.size)
        return false;
    *kind = (enum note_kind)header.kind;
    *note = (struct slice){ rest.data, header.size };
    *bytes = (struct slice){ rest.data + header.size, rest.len - header.size };
    return true;
}

static inline void look_ahead(const struct inspection *in, struct slice *bytes)
{
    struct slice note;
    enum note_kind kind = NOTE_OF_KEY;
    struct fingerprint value;
    if (next_note(bytes, &kind, &note) && kind == NOTE_OF_VALUE) {
        take_fixed(note, &value, sizeof value);
        duplicates_expect(&in->duplicates, value.hash);
    }
}

bool inspection_take_notes(void *inspection, struct slice bytes, rdblens_error *error)
{
    struct inspection *in = inspection;
    struct buffer *unread = &in->unread;
    if (unread->len > 0) {
        buffer_add(unread, bytes.data, bytes.len);
        bytes = buffer_slice(unread);
    }
    struct slice ahead = bytes;
    struct slice note;
    enum note_kind kind = NOTE_OF_KEY;
    for (size_t i = 0; i < NOTES_AHEAD; i++)
        look_ahead(in, &ahead);
    for (; !unread->failed && next_note(&bytes, &kind, &note); look_ahead(in, &ahead))
        if (!take_note(in, kind, note))
            return error_no_memory(error);
    unread->len = 0;
    uint8_t *room = buffer_extend(unread, bytes.len);
    if (room)
        memmove(room, bytes.data, bytes.len);
    return !unread->failed || error_no_memory(error);
}

void inspection_free(struct inspection *in)
{
    if (!in)
        return;
    duplicates_free(&in->duplicates);
    buffer_free(&in->compression.held);
    buffer_free(&in->key_sample.keys);
    buffer_free(&in->consumer_groups.rows);
    grouping_free(in->fields);
    buffer_free(&in->unread);
    free(in);
}
