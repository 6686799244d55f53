#include "inspect/changes.h"

#include <stdlib.h>

#include "report/advice/adviser.h"
#include "report/advice/server.h"

enum {
    LEAST_PERCENT = 2,    /* of the memory, for a change to be listed */
    REFERENCE_BYTES = 24, /* of a short key name in place of a value */
    KEYS_PER_HASH = 100,
};

struct changes {
    json_t *rows;
    uint64_t total_bytes;
};

static bool is_worth(const struct changes *c, uint64_t saves)
{
    return saves > 0 && saves >= c->total_bytes / (100 / LEAST_PERCENT);
}

/* Takes over `row`. */
static void insert_change(struct changes *c, json_t *row)
{
    uint64_t saves = doc_unsigned(row, "saves_bytes");
    size_t at = 0;
    if (row && !is_worth(c, saves)) {
        json_decref(row);
        return;
    }
    while (doc_unsigned(json_array_get(c->rows, at), "saves_bytes") >= max_u64(saves, 1))
        at++;
    if (json_array_insert_new(c->rows, at, row) != 0)
        doc_append(&c->rows, NULL);
}

/* Takes over `text`. */
static void add_change(struct changes *c, const char *id, uint64_t saves, json_t *text)
{
    insert_change(c,
                  json_pack("{sssoso}", "id", id, "saves_bytes", doc_count(saves), "text", text));
}

static uint64_t less(uint64_t amount, uint64_t cost)
{
    return amount - min_u64(amount, cost);
}

static void add_compress(struct changes *c, const json_t *compression)
{
    add_change(
        c, "compress", doc_unsigned(compression, "saves_bytes"),
        doc_format("Compress values of 128 bytes or more in the application. zlib takes them "
                   "from %s to %s. The server can then no longer work on their contents.",
                   show_size(compression, "bytes").text,
                   show_size(compression, "compressed_bytes").text));
}

static void add_deduplicate(struct changes *c, const json_t *duplicates)
{
    uint64_t values = doc_unsigned(duplicates, "values");
    add_change(c, "deduplicate", less(doc_unsigned(duplicates, "bytes"), REFERENCE_BYTES * values),
               doc_format("Store each repeated value once, under a key of its own, and keep that "
                          "key's name in place of the copies, of which there are %s.",
                          units_count(values).text));
}

static void add_shorten_fields(struct changes *c, const struct groups *fields)
{
    const struct group *costliest = NULL;
    uint64_t saves = 0;
    for (const struct group *row = fields->rows; row < fields->rows + fields->count; row++) {
        if (!field_is_fixed(row))
            continue;
        saves += row->sums.of[FIELD_SPARE_BYTES];
        if (!costliest || row->sums.of[FIELD_SPARE_BYTES] > costliest->sums.of[FIELD_SPARE_BYTES])
            costliest = row;
    }
    if (!costliest)
        return;
    struct buffer text = { 0 };
    buffer_printf(
        &text,
        "Cut the names of hash fields to %d characters, since every hash stores them again. "
        "The name that would save most is \"",
        SHORT_FIELD_NAME);
    buffer_add(&text, costliest->prefix.data, costliest->prefix.len);
    buffer_printf(&text, "\", with %s.", units_size(costliest->sums.of[FIELD_SPARE_BYTES]).text);
    add_change(c, "shorten-fields", saves, text.failed ? NULL : doc_text(buffer_slice(&text)));
    buffer_free(&text);
}

static void add_pack_strings(struct changes *c, const struct counters *counters,
                             const struct model *m)
{
    enum { PAIR_HEADER_BYTES = 4, HASH_KEY_BYTES = 72 };
    struct amount strings = counters->small_strings;
    uint64_t per_hash = min_u64(KEYS_PER_HASH, m->limits[TYPE_HASH].entries);
    uint64_t hashes = strings.count / max_u64(per_hash, 1);
    if (hashes == 0 || per_hash == 0)
        return;
    uint64_t packed = counters->small_string_text + PAIR_HEADER_BYTES * strings.count;
    uint64_t cost = hashes * (HASH_KEY_BYTES + model_round(m, packed / hashes));
    add_change(
        c, "pack-strings", less(strings.bytes, cost),
        doc_format("Keep the %s small strings that never expire as fields of hashes, about %d to "
                   "a hash. A field of a small hash has none of a key's overhead, but cannot be "
                   "evicted by itself.",
                   units_count(strings.count).text, (int)per_hash));
}

/* The report's own advice on the server's limits and on streams. */
static void add_limits(struct changes *c, const struct inspection *in, const struct scan_view *view)
{
    const struct counters *counters = &in->counters;
    struct summary *summary = calloc(1, sizeof *summary);
    struct adviser a = {
        .view = view, .summary = summary, .model = &view->pricing.models[0], .bytes = c->total_bytes
    };
    if (summary) {
        memcpy(summary->totals.savings, counters->savings, sizeof counters->savings);
        memcpy(summary->longest_trial_run, counters->longest_trial_run,
               sizeof counters->longest_trial_run);
        a.list = json_array();
        advise_on_limits(&a);
        advise_on_streams(&a, &in->streams);
    }
    if (!a.list)
        doc_append(&c->rows, NULL);
    for (size_t i = 0; i < json_array_size(a.list); i++)
        insert_change(c, json_incref(json_array_get(a.list, i)));
    json_decref(a.list);
    free(summary);
}

json_t *inspect_changes(const json_t *inspect, const struct inspection *in,
                        const struct groups *fields, const struct scan_view *view)
{
    struct changes c = { json_array(), doc_unsigned(json_object_get(inspect, "total"), "bytes") };
    add_compress(&c, json_object_get(inspect, "compression"));
    add_deduplicate(&c, json_object_get(inspect, "duplicates"));
    add_shorten_fields(&c, fields);
    add_pack_strings(&c, &in->counters, &view->pricing.models[0]);
    add_limits(&c, in, view);
    return c.rows;
}
