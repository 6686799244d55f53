/* Advice on the keys: their sizes and their times to live. */
#include "base/units.h"
#include "report/adviser.h"
#include "report/sections/by_prefix.h"

enum { MIXED_PREFIXES_LISTED = 3 };

static void advise_on_totals(struct adviser *a)
{
    const struct totals *totals = &a->summary->totals;
    const struct share *expired = &totals->by_ttl[BAND_EXPIRED];
    if (expired->keys > 0)
        advise(
            a, "expired-keys",
            doc_format(
                "Keys that had already expired held %s when the dump was saved (keys: %s). "
                "The server frees them slowly; a SCAN or a higher active-expire-effort hastens it.",
                units_size(expired->bytes).text, units_count(expired->keys).text),
            expired->bytes, expired->keys, json_array());
    if (totals->idle.keys > 0)
        advise(a, "idle-keys",
               doc_format("Keys not used for %d days or more hold %s (keys: %s). List them with "
                          "--top-by idle, and delete them or give them a time to live.",
                          LONG_IDLE_DAYS, units_size(totals->idle.bytes).text,
                          units_count(totals->idle.keys).text),
               totals->idle.bytes, totals->idle.keys, json_array());
    if (totals->huge.keys > 0)
        advise(a, "huge-keys",
               doc_format(
                   "Keys of %s or %s elements and more hold %s (keys: %s). Reading, deleting or "
                   "migrating one stalls the server: split them, and delete with UNLINK.",
                   units_size(HUGE_KEY_BYTES).text, units_count(HUGE_KEY_ELEMENTS).text,
                   units_size(totals->huge.bytes).text, units_count(totals->huge.keys).text),
               0, totals->huge.keys, json_array());
}

/* The bytes of a prefix's permanent keys, if it also has expiring ones. */
static uint64_t mixed_bytes(const struct prefix_tree *tree, size_t index)
{
    const uint64_t *of = prefix_tree_node(tree, index)->own.of;
    bool is_one_kind_of_key = !slice_equal(map_name(&tree->nodes, index), slice_of(PATTERN_REST));
    return is_one_kind_of_key && of[SUM_EXPIRING_KEYS] > 0 ? of[SUM_BYTES] - of[SUM_EXPIRING_BYTES]
                                                           : 0;
}

static void advise_mixed_prefix(struct adviser *a, size_t index)
{
    const struct prefix_tree *tree = summary_prefixes(a->summary);
    const uint64_t *of = prefix_tree_node(tree, index)->own.of;
    uint64_t permanent = of[SUM_KEYS] - of[SUM_EXPIRING_KEYS];
    struct buffer path = { 0 };
    prefix_tree_add_path(&path, tree, index);
    json_t *text =
        doc_format("Under %s some keys expire, but %s of %s never do, and hold %s. If they "
                   "should, look for a write that drops the time to live, as a plain SET does.",
                   buffer_text(&path), units_count(permanent).text, units_count(of[SUM_KEYS]).text,
                   units_size(mixed_bytes(tree, index)).text);
    json_t *advice = advice_new("mixed-expiry", text, 0, permanent, json_array());
    doc_set(&advice, "prefix", path.failed ? NULL : doc_text(buffer_slice(&path)));
    adviser_insert(a, advice);
    buffer_free(&path);
}

static void advise_mixed_prefixes(struct adviser *a)
{
    const struct prefix_tree *tree = summary_prefixes(a->summary);
    size_t listed[MIXED_PREFIXES_LISTED] = {
        0
    }; /* the root has no keys but the one with no name */
    for (size_t index = 1; index < tree->nodes.count; index++) {
        size_t candidate = index;
        for (size_t i = 0; i < MIXED_PREFIXES_LISTED; i++) {
            if (mixed_bytes(tree, candidate) > mixed_bytes(tree, listed[i])) {
                size_t displaced = listed[i];
                listed[i] = candidate;
                candidate = displaced;
            }
        }
    }
    for (size_t i = 0; i < MIXED_PREFIXES_LISTED; i++)
        if (listed[i] && adviser_is_worthwhile(a, mixed_bytes(tree, listed[i])))
            advise_mixed_prefix(a, listed[i]);
}

void advise_on_keys(struct adviser *a)
{
    advise_on_totals(a);
    advise_mixed_prefixes(a);
}
