#include "inspect/changes.h"

#include <math.h>
#include <stdlib.h>

#include "report/advice/adviser.h"
#include "report/advice/rank.h"
#include "report/advice/server.h"

enum {
    LEAST_PERCENT = 2,    /* of the memory, for a change to be listed */
    REFERENCE_BYTES = 24, /* of a short key name in place of a value */
};

struct change_list {
    json_t *rows;
    uint64_t total_bytes;
};

static bool is_worth(const struct change_list *c, uint64_t saves)
{
    return saves > 0 && saves >= c->total_bytes / (100 / LEAST_PERCENT);
}

/* Takes over `row`. */
static void insert_change(struct change_list *c, json_t *row)
{
    uint64_t saves = doc_unsigned(row, "saves_bytes");
    size_t at = 0;
    if (row && !is_worth(c, max_u64(saves, advice_at_stake(row)))) {
        json_decref(row);
        return;
    }
    while (at < json_array_size(c->rows) &&
           doc_unsigned(json_array_get(c->rows, at), "saves_bytes") >= saves)
        at++;
    if (json_array_insert_new(c->rows, at, row) != 0)
        doc_append(&c->rows, NULL);
}

/* Takes over `text`. No estimate may promise more than there is. */
static void add_change(struct change_list *c, const char *id, uint64_t saves, json_t *text)
{
    saves = min_u64(saves, c->total_bytes);
    insert_change(c, json_pack("{sssososo}", "id", id, "saves_bytes", doc_count(saves),
                               "at_stake_bytes", doc_count(saves), "text", text));
}

/* Frees `text`, which may hold any bytes. */
static void add_change_text(struct change_list *c, const char *id, uint64_t saves,
                            struct buffer *text)
{
    add_change(c, id, saves, text->failed ? NULL : doc_text(buffer_slice(text)));
    buffer_free(text);
}

static uint64_t less(uint64_t amount, uint64_t cost)
{
    return amount - min_u64(amount, cost);
}

static void add_compress(struct change_list *c, const json_t *compression)
{
    add_change(
        c, "compress", doc_unsigned(compression, "saves_bytes"),
        doc_format("Compress values of 128 bytes or more in the application. zlib takes them "
                   "from %s to %s. It costs CPU on each read and write, and the server can no "
                   "longer work on their contents. So leave out bitmaps and HyperLogLogs, which "
                   "this figure does, and values that APPEND, GETRANGE or scripts use. Let readers "
                   "take both forms first. Convert a stored string with SET and its option "
                   "KEEPTTL, since a plain SET drops the time to live, as HSET does a field's.",
                   show_size(compression, "bytes").text,
                   show_size(compression, "compressed_bytes").text));
}

static void add_deduplicate(struct change_list *c, const struct inspection *in)
{
    const struct duplicates *d = &in->duplicates;
    const struct sums *keys = &in->counters.keys;
    uint64_t values = (uint64_t)llround(fmax(d->values - d->in_place_values, 0));
    /* A list that the server compresses takes less than its data. */
    double bytes_per_byte =
        fmin((double)keys->of[SUM_BYTES] / (double)max_u64(keys->of[SUM_DATA_BYTES], 1), 1);
    uint64_t bytes = (uint64_t)llround(fmax(d->bytes - d->in_place_bytes, 0) * bytes_per_byte);
    add_change(c, "deduplicate", less(bytes, REFERENCE_BYTES * values),
               doc_format("Store each repeated value once, under a key of its own, and keep that "
                          "key's name in place of the copies, of which there are %s. It costs a "
                          "second lookup on each read. Do it only for values that are never "
                          "changed in place. The shared key must not expire or be evicted before "
                          "the last key that names it.",
                          units_count(values).text));
}

static void add_shorten_fields(struct change_list *c, const struct groups *fields)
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
    buffer_printf(&text,
                  "\", with %s. Each field needs a code of its own, and every reader, script and "
                  "search index must know both names until the last hash is converted.",
                  units_size(costliest->sums.of[FIELD_SPARE_BYTES]).text);
    add_change_text(c, "shorten-fields", saves, &text);
}

static void add_shorten_names(struct change_list *c, const struct name_savings *names)
{
    struct buffer text = { 0 };
    buffer_printf(&text,
                  "Cut the fixed text in about %s key names to codes of %d characters, as \"",
                  units_count(names->shortened.keys).text, SHORT_CODE_BYTES);
    buffer_add(&text, names->short_prefix.data, names->short_prefix.len);
    buffer_add_text(&text, "\" for \"");
    buffer_add(&text, names->prefix.data, names->prefix.len);
    buffer_add_text(&text,
                    "\". Leave names that a library chooses, and any {hash tag}. Each group needs "
                    "a code that no other has, and every client and ACL rule "
                    "must know both names until the last key is renamed. RENAMENX keeps a key's "
                    "time to live, but in a cluster it works only within a slot.");
    add_change_text(c, "shorten-names", names->shortened.bytes, &text);
}

static void add_pack_strings(struct change_list *c, const struct name_savings *names)
{
    add_change(
        c, "pack-strings", names->packed.bytes,
        doc_format("Keep about %s small strings that never expire as fields of hashes, "
                   "about %d to a hash. Make the last digits of the ID the field, and the "
                   "rest of the name the key: item:1234 becomes field 34 of items:12. No other "
                   "key may have that prefix. If IDs are not numbers, choose the hash "
                   "by a checksum of the ID, and make the ID the field. Every client must "
                   "then use HGET and HSET, which search the hash, and eviction takes a "
                   "whole hash at once.",
                   units_count(names->packed.keys).text, (int)names->per_hash));
}

static void add_name_changes(struct change_list *c, const struct inspection *in,
                             const struct scan_view *view)
{
    struct name_savings names = { 0 };
    if (!key_sample_savings(&in->key_sample, view, in->counters.keys.of[SUM_KEYS], &names))
        doc_append(&c->rows, NULL);
    add_shorten_names(c, &names);
    add_pack_strings(c, &names);
    buffer_free(&names.prefix);
    buffer_free(&names.short_prefix);
}

static void add_sparse_bitmaps(struct change_list *c, struct amount bitmaps)
{
    add_change(
        c, "sparse-bitmaps", bitmaps.bytes,
        doc_format("In %s string%s nearly every byte is zero, as when SETBIT is given a few "
                   "large offsets. If so, keep the offsets in a set, with SADD, SISMEMBER "
                   "and SCARD for SETBIT, GETBIT and BITCOUNT, and give it the string's time "
                   "to live. A large set takes about 30 to 50 bytes for each member, so it loses "
                   "once more than one bit in 400 may be set, and BITOP and BITFIELD do not "
                   "work on it.",
                   units_count(bitmaps.count).text, show_plural(bitmaps.count)));
}

static void add_integer_members(struct change_list *c, const struct counters *counters,
                                bool redacts)
{
    static const struct member_form made_up = { 7, 5, 2, "user:17" };
    const struct member_form *form = redacts ? &made_up : &counters->member_example;
    uint64_t keys = counters->integer_members.count;
    struct buffer text = { 0 };
    buffer_printf(&text,
                  "In %s set%s or sorted set%s the members differ only in a number. Store just the "
                  "number, as %.*s for \"",
                  units_count(keys).text, show_plural(keys), show_plural(keys), form->number_len,
                  (const char *)form->text + form->number_at);
    buffer_add(&text, form->text, form->len);
    buffer_add_text(&text,
                    "\", with no leading zeros. Every client must add the text back, and keys that "
                    "are joined or intersected must change together. Build each key anew, with the "
                    "same time to live, since a table does not become compact again by itself.");
    add_change_text(c, "integer-members", counters->integer_members.bytes, &text);
}

/* The report's own advice on the server's limits and on streams. */
static void add_limits(struct change_list *c, const struct inspection *in,
                       const struct scan_view *view)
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
    struct change_list c = { json_array(),
                             doc_unsigned(json_object_get(inspect, "total"), "bytes") };
    add_compress(&c, json_object_get(inspect, "compression"));
    add_deduplicate(&c, in);
    add_shorten_fields(&c, fields);
    add_name_changes(&c, in, view);
    add_sparse_bitmaps(&c, in->counters.sparse_bitmaps);
    add_integer_members(&c, &in->counters, view->redaction_key != NULL);
    add_limits(&c, in, view);
    return c.rows;
}
