/* A hash spreads keys evenly over the slots, so a wide range with no key belongs to a shard that is
 * not there. How wide depends on how many slots are in use. The chance that n of them leave some
 * gap of a share s is at most n (1 - s)^n:
 *
 *   a third of the slots, with 10 in use: 0.17, as a few hash tags do    with 50: under 1e-7
 */
#include "report/slot_cover.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "report/warnings/warnings.h"

enum {
    LEAST_GAP = 64, /* the share of one of 256 shards; a source leaves out narrower ones */
    LEAST_REDACTED_SLOTS = 64, /* with fewer, a slot's number would help to guess a key's name */
    NAMED_GAPS = 3,
};

static const double FALSE_ALARM_CHANCE = 1e-6;

struct slot_gap {
    unsigned first, end;
};

/* Steps to the next run of at least LEAST_GAP slots that are not held. */
static bool next_gap(const struct slot_cover *cover, struct slot_gap *gap)
{
    do {
        for (gap->first = gap->end; gap->first < CLUSTER_SLOTS && cover->is_held[gap->first];)
            gap->first++;
        for (gap->end = gap->first; gap->end < CLUSTER_SLOTS && !cover->is_held[gap->end];)
            gap->end++;
    } while (gap->end - gap->first < LEAST_GAP && gap->end < CLUSTER_SLOTS);
    return gap->end - gap->first >= LEAST_GAP;
}

bool slot_cover_can_tell(const struct scan_view *view)
{
    const struct filter *filter = &view->options->filter;
    for (size_t i = 0; i < filter_count(filter); i++)
        if (filter_at(filter, i)->kind == FILTER_SLOTS)
            return false;
    return view->complete;
}

static json_t *held_ranges(const struct slot_cover *cover)
{
    struct buffer text = { 0 };
    struct slot_gap gap = { 0 };
    for (unsigned first = 0; first < CLUSTER_SLOTS; first = gap.end) {
        if (!next_gap(cover, &gap))
            gap.first = gap.end;
        if (gap.first > first)
            buffer_printf(&text, "%s%u-%u", text.len ? "," : "", first, gap.first - 1);
    }
    json_t *ranges = text.failed ? NULL : doc_text(buffer_slice(&text));
    buffer_free(&text);
    return ranges;
}

void slot_cover_set(json_t **source, const struct scan_view *view)
{
    if (!view->pricing.models[0].cluster || !slot_cover_can_tell(view))
        return;
    struct slot_cover cover = { 0 };
    for (size_t i = 0; i < view->keyspace.databases.count; i++) {
        const struct database *db = map_row(&view->keyspace.databases, i);
        for (size_t slot = 0; db->slots && slot < CLUSTER_SLOTS; slot++) {
            cover.count += db->slots[slot].keys > 0 && !cover.is_held[slot];
            cover.is_held[slot] |= db->slots[slot].keys > 0;
        }
    }
    if (view->options->redact && cover.count > 0 && cover.count < LEAST_REDACTED_SLOTS)
        return;
    json_t *slots = json_pack("{so}", "count", doc_count(cover.count));
    doc_set(&slots, "ranges", held_ranges(&cover));
    doc_set(source, "slots", slots);
}

void slot_cover_add(struct slot_cover *cover, const json_t *source)
{
    const json_t *slots = json_object_get(source, "slots");
    cover->is_unknown |= !json_is_string(json_object_get(slots, "ranges"));
    cover->count += min_u64(doc_unsigned(slots, "count"), CLUSTER_SLOTS);
    unsigned long least = 0;
    for (const char *at = doc_string(slots, "ranges"); *at && !cover->is_unknown;) {
        char *end = NULL;
        unsigned long first = strtoul(at, &end, 10);
        unsigned long last = *end == '-' ? strtoul(end + 1, &end, 10) : ULONG_MAX;
        cover->is_unknown = first < least || last < first || last >= CLUSTER_SLOTS;
        for (least = first; !cover->is_unknown && least <= last; least++)
            cover->is_held[least] = true;
        at = end + (*end == ',');
    }
}

static bool is_beyond_chance(const struct slot_cover *cover, struct slot_gap gap)
{
    double share = (double)(gap.end - gap.first) / CLUSTER_SLOTS;
    double in_use = (double)min_u64(cover->count, CLUSTER_SLOTS);
    return cover->count > 0 && in_use * pow(1 - share, in_use) < FALSE_ALARM_CHANCE;
}

bool slot_cover_warn(json_t **warnings, const struct slot_cover *cover)
{
    struct buffer text = { 0 };
    unsigned gaps = 0;
    unsigned missing = 0;
    for (struct slot_gap gap = { 0 }; !cover->is_unknown && next_gap(cover, &gap);) {
        if (!is_beyond_chance(cover, gap))
            continue;
        if (gaps++ < NAMED_GAPS)
            buffer_printf(&text, "%s%u-%u", gaps > 1 ? ", " : "No key is in slots ", gap.first,
                          gap.end - 1);
        missing += gap.end - gap.first;
    }
    if (gaps == 0)
        return false;
    buffer_printf(
        &text,
        "%s, which are %.1f%% of the cluster's. So a shard seems to be missing, and these "
        "figures are not those of the whole cluster. Give one file for each primary.",
        gaps > NAMED_GAPS ? " and more" : "", 100.0 * missing / CLUSTER_SLOTS);
    report_add_warning_text(warnings, "missing-slots", &text);
    return true;
}
