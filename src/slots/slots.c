#include "slots/slots.h"

#include <stdlib.h>

#include "base/text.h"
#include "base/units.h"
#include "report/report.h"
#include "slots/moves.h"
#include "slots/ranges.h"

static void set_sums(json_t **row, uint64_t keys, uint64_t bytes)
{
    doc_set(row, "keys", doc_count(keys));
    doc_set(row, "bytes", doc_count(bytes));
}

bool slots_add_dump(struct slots_result *r, const struct scan_view *view, const char *name,
                    rdblens_error *error)
{
    const struct dump_total *dump = &r->totals->dump;
    if (r->totals->dump_count == 1) {
        r->dumps = json_array();
        r->shards.names_files = true;
        r->redacts = view->options->redact;
        if (r->redacts)
            r->redaction_key = *view->redaction_key;
    }
    if (!scanned_shards_add(&r->shards, name, view, error))
        return false;
    r->hides_gaps |= !slot_cover_can_tell(view);
    if (dump->shared_slots > 0)
        scanned_shards_warn(
            &r->shards, "shared-slots",
            doc_format(
                "This dump has keys in %s slots that an earlier one has too, so they are not "
                "the shards of one cluster. If one is a replica of another, its keys count twice.",
                units_count(dump->shared_slots).text));
    json_t *row =
        json_pack("{sosb}", "file", doc_text(slice_of(name)), "complete", (int)view->complete);
    set_sums(&row, dump->keys, dump->bytes);
    doc_set(&row, "slots", doc_count(dump->slots));
    doc_append(&r->dumps, row);
    return r->dumps || error_no_memory(error);
}

static json_t *slot_rows(const struct slot_totals *t, size_t top)
{
    struct heavy_rank *ranks = malloc(CLUSTER_SLOTS * sizeof *ranks);
    if (!ranks)
        return NULL;
    for (size_t i = 0; i < CLUSTER_SLOTS; i++)
        ranks[i] = (struct heavy_rank){ t->slots[i].bytes, i };
    heavy_ranks_sort(ranks, CLUSTER_SLOTS);
    json_t *rows = json_array();
    for (size_t i = 0; i < min_u64(top, CLUSTER_SLOTS) && ranks[i].weight > 0; i++) {
        const struct slot_total *slot = &t->slots[ranks[i].index];
        json_t *row = json_pack("{so}", "slot", doc_count(ranks[i].index));
        json_t *largest = json_object();
        set_sums(&row, slot->keys, slot->bytes);
        doc_set_short_label(&largest, &t->largest_keys[ranks[i].index]);
        doc_set(&largest, "bytes", doc_count(slot->largest_key_bytes));
        doc_set(&row, "largest_key", largest);
        doc_append(&rows, row);
    }
    free(ranks);
    return rows;
}

static void set_tag(json_t **row, const struct slots_result *r, struct slice tag)
{
    struct buffer text = { 0 };
    if (r->redacts)
        redaction_add_hash(&text, &r->redaction_key, tag);
    else if (!text_is_utf8(tag))
        text_add_hex(&text, tag);
    doc_set(row, "tag", text.failed ? NULL : doc_text(r->redacts ? buffer_slice(&text) : tag));
    if (!r->redacts && text.len > 0)
        doc_set(row, "tag_hex", doc_text(buffer_slice(&text)));
    buffer_free(&text);
}

static json_t *tag_rows(const struct slots_result *r, size_t top)
{
    const struct map *tags = &r->totals->tags.rows;
    struct heavy_rank *ranks = heavy_hitters_ranks(&r->totals->tags);
    json_t *rows = ranks ? json_array() : NULL;
    for (size_t i = 0; rows && i < min_u64(top, tags->count); i++) {
        const struct tag_row *tag = map_row(tags, ranks[i].index);
        json_t *row = json_object();
        set_tag(&row, r, map_name(tags, ranks[i].index));
        if (tag->is_cut)
            doc_set(&row, "tag_truncated", json_true());
        doc_set(&row, "slot", doc_count(tag->slot));
        set_sums(&row, tag->heavy.count, tag->heavy.weight);
        doc_set(&row, "at_most_bytes",
                doc_count(min_u64(tag->heavy.weight + tag->heavy.missed,
                                  r->totals->slots[tag->slot].bytes)));
        doc_append(&rows, row);
    }
    free(ranks);
    return rows;
}

static json_t *shard_rows(const struct slot_totals *t, const unsigned *ends, unsigned shards)
{
    json_t *rows = json_array();
    for (unsigned i = 0, slot = 0; i < shards; i++) {
        json_t *row =
            json_pack("{soso}", "first_slot", doc_count(slot), "last_slot", doc_count(ends[i] - 1));
        uint64_t keys = 0;
        uint64_t bytes = 0;
        for (; slot < ends[i]; slot++) {
            keys += t->slots[slot].keys;
            bytes += t->slots[slot].bytes;
        }
        set_sums(&row, keys, bytes);
        doc_append(&rows, row);
    }
    return rows;
}

static void set_shards(json_t **document, const struct slot_totals *t, unsigned shards)
{
    struct {
        uint64_t before[CLUSTER_SLOTS + 1];
        unsigned ends[CLUSTER_SLOTS];
    } *plan = calloc(1, sizeof *plan);
    if (!plan) {
        doc_set(document, "shards", NULL);
        return;
    }
    for (size_t i = 0; i < CLUSTER_SLOTS; i++)
        plan->before[i + 1] = plan->before[i] + t->slots[i].bytes;
    ranges_balanced(plan->before, shards, plan->ends);
    doc_set(document, "shards", shard_rows(t, plan->ends, shards));
    ranges_even(shards, plan->ends);
    doc_set(document, "even_shards", shard_rows(t, plan->ends, shards));
    free(plan);
}

static json_t *total_object(const struct slot_totals *t)
{
    struct dump_total all = { 0 };
    for (size_t i = 0; i < CLUSTER_SLOTS; i++) {
        all.keys += t->slots[i].keys;
        all.bytes += t->slots[i].bytes;
        all.slots += t->slots[i].keys > 0;
    }
    json_t *total = json_object();
    set_sums(&total, all.keys, all.bytes);
    doc_set(&total, "slots", doc_count(all.slots));
    doc_set(&total, "tagged_keys", doc_count(t->tagged_keys));
    doc_set(&total, "tagged_bytes", doc_count(t->tagged_bytes));
    return total;
}

/* A dump from before Redis 7.4 does not say that it is a cluster's, but several dumps do. */
static bool warn_of_missing_slots(json_t **warnings, const struct slots_result *r)
{
    bool is_cluster = r->nodes || r->totals->dump_count > 1 ||
                      json_is_true(json_object_get(r->shards.model, "cluster"));
    struct slot_cover cover = { .is_unknown = r->hides_gaps || !is_cluster };
    for (size_t i = 0; i < CLUSTER_SLOTS; i++) {
        cover.is_held[i] = r->totals->slots[i].keys > 0;
        cover.count += cover.is_held[i];
    }
    return slot_cover_warn(warnings, &cover);
}

static json_t *all_warnings(const struct slots_result *r)
{
    const struct slot_totals *t = r->totals;
    json_t *warnings = json_deep_copy(r->shards.warnings);
    if (t->keys_outside_db_0 > 0)
        report_add_warning(
            &warnings, "other-databases",
            doc_format("Some keys (%s) are outside database 0, and a Redis cluster has "
                       "no other. They are counted here; --db 0 leaves them out.",
                       units_count(t->keys_outside_db_0).text));
    if (t->tags.dropped > 0)
        report_add_warning(
            &warnings, "tags-estimated",
            doc_format("There are too many hash tags to count each exactly. A tag may "
                       "hold up to %s more than shown, and one no larger than that may "
                       "be missing. Slots and shards are exact.",
                       units_size(t->tags.dropped).text));
    return warnings;
}

json_t *slots_build(const struct slots_result *r, unsigned shards, size_t top)
{
    json_t *document = json_pack("{sisssb}", "schema", SLOTS_SCHEMA, "kind", "slots", "complete",
                                 (int)!r->shards.is_incomplete);
    doc_set(&document, "dumps", json_incref(r->dumps));
    doc_set(&document, "model", json_incref(r->shards.model));
    doc_set(&document, "filters", json_incref(r->shards.filters));
    doc_set(&document, "total", total_object(r->totals));
    doc_set(&document, "top_slots", slot_rows(r->totals, top));
    doc_set(&document, "top_tags", tag_rows(r, top));
    set_shards(&document, r->totals, shards);
    json_t *warnings = all_warnings(r);
    bool lacks_slots = warn_of_missing_slots(&warnings, r);
    if (r->nodes)
        moves_set(&document, &warnings, r, lacks_slots);
    doc_set(&document, "warnings", warnings);
    return document;
}

void slots_result_free(struct slots_result *r)
{
    slot_totals_free(r->totals);
    json_decref(r->dumps);
    scanned_shards_free(&r->shards);
}
