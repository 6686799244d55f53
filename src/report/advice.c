/* What would make the data smaller or safer, priced by the model. */
#include <inttypes.h>

#include "base/units.h"
#include "report/report.h"

enum {
    LEAST_SAVING_PER_MILLE = 1, /* of the total: less is not worth a change */
    NEAR_BEST_PERCENT = 90,     /* the lowest limit that saves this much of the best is advised */
    MIXED_PREFIXES_LISTED = 3,
};

struct adviser {
    const struct scan_view *view;
    const struct summary *summary;
    const struct model *model;
    uint64_t bytes;
    json_t *list;
};

/* Takes over `text` and `flags`. */
static json_t *new_advice(const char *id, json_t *text, uint64_t saves, uint64_t keys,
                          json_t *flags)
{
    json_t *advice = json_pack("{ssso}", "id", id, "text", text);
    doc_set(&advice, "saves_bytes", doc_count(saves));
    doc_set(&advice, "keys", doc_count(keys));
    doc_set(&advice, "flags", flags);
    return advice;
}

/* Keeps the list in order of saving. */
static void insert(struct adviser *a, json_t *advice)
{
    int64_t saves = doc_integer(advice, "saves_bytes");
    size_t at = 0;
    while (at < json_array_size(a->list) &&
           doc_integer(json_array_get(a->list, at), "saves_bytes") >= saves)
        at++;
    if (json_array_insert_new(a->list, at, advice) != 0)
        doc_append(&a->list, NULL);
}

static void advise(struct adviser *a, const char *id, json_t *text, uint64_t saves, uint64_t keys,
                   json_t *flags)
{
    insert(a, new_advice(id, text, saves, keys, flags));
}

static bool is_worthwhile(const struct adviser *a, uint64_t saves)
{
    return (int64_t)saves > 0 && saves >= a->bytes / 1000 * LEAST_SAVING_PER_MILLE;
}

static void add_flag(json_t **flags, const char *flag, json_t *value)
{
    doc_append(flags, json_string(flag));
    doc_append(flags, value);
}

static json_t *assignment(const struct model *m, enum setting s, int64_t value)
{
    const char *name = setting_name(s, m->layout->container);
    return setting_word(s, value) ? doc_format("%s=%s", name, setting_word(s, value))
                                  : doc_format("%s=%" PRId64, name, value);
}

/* The flags of this run's model, with `as` for its server and without the setting `except`. */
static json_t *model_flags(const struct adviser *a, const struct layout *as, enum setting except)
{
    const struct model_options *chosen = &a->view->options->model;
    /* --as forgets the policy that the dump shows. */
    const struct settings *settings = as ? &a->model->settings : &chosen->settings;
    json_t *flags = json_array();
    if (as)
        add_flag(&flags, "--as", json_string(as->name));
    if (chosen->allocator != ALLOCATOR_JEMALLOC)
        add_flag(&flags, "--allocator", json_string(allocator_names[chosen->allocator]));
    for (enum setting s = 0; s < SETTING_COUNT; s++)
        if (settings->given[s] && s != except)
            add_flag(&flags, "--set", assignment(a->model, s, settings->values[s]));
    return flags;
}

/* Of `count` trials from `first`, the lowest that is near the best; TRIAL_RESTART if none gains
 * anything over a restart. */
static enum trial choose_trial(const struct adviser *a, enum key_type type, enum trial first,
                               unsigned count)
{
    const struct saving *savings = a->summary->totals.savings[type];
    int64_t best = 0;
    for (enum trial t = first; t < first + count; t++)
        if (savings[t].keys > savings[TRIAL_RESTART].keys &&
            (int64_t)(savings[t].bytes - savings[TRIAL_RESTART].bytes) > best)
            best = (int64_t)(savings[t].bytes - savings[TRIAL_RESTART].bytes);
    for (enum trial t = first; t < first + count && is_worthwhile(a, (uint64_t)best); t++)
        if ((int64_t)(savings[t].bytes - savings[TRIAL_RESTART].bytes) >=
            best - best / 100 * (100 - NEAR_BEST_PERCENT))
            return t;
    return TRIAL_RESTART;
}

static void advise_limit(struct adviser *a, enum setting setting, enum trial first, unsigned count,
                         const char *cpu_cost)
{
    enum key_type type = setting_type(setting);
    enum trial trial = choose_trial(a, type, first, count);
    const struct saving *saving = &a->summary->totals.savings[type][trial];
    struct limits limits;
    if (trial == TRIAL_RESTART || !is_worthwhile(a, saving->bytes) ||
        !trial_limits(a->model, type, trial, &limits))
        return;
    uint64_t value = first == TRIAL_VALUE ? limits.value : limits.entries;
    if (first == TRIAL_INTSET)
        value = limits.intset_entries;
    const char *name = setting_name(setting, a->model->layout->container);
    json_t *flags = model_flags(a, a->view->options->model.as, setting);
    add_flag(&flags, "--set", assignment(a->model, setting, (int64_t)value));
    advise(a, name,
           doc_format(
               "Raise %s from %" PRId64 " to %" PRIu64 " and restart: %s %s compact, saving %s. "
               "It costs CPU: %s.%s",
               name, settings_get(&a->model->settings, setting), value,
               units_count(saving->keys).text, saving->keys == 1 ? "key becomes" : "keys become",
               units_size(saving->bytes).text, cpu_cost,
               first == TRIAL_VALUE && value == CASCADE_SAFE_LEN
                   ? " Go no higher: strings of 247 bytes can cascade on this server."
                   : ""),
           saving->bytes, saving->keys, flags);
}

static void advise_limits(struct adviser *a)
{
    static const char *const scans =
        "each command on a compact key scans its entries, so more of them take longer";
    static const char *const moves =
        "each write to a compact key moves the bytes after it, so longer strings take longer";
    static const enum setting entry_settings[] = { SETTING_HASH_ENTRIES, SETTING_ZSET_ENTRIES,
                                                   SETTING_SET_ENTRIES };
    static const enum setting value_settings[] = { SETTING_HASH_VALUE, SETTING_ZSET_VALUE,
                                                   SETTING_SET_VALUE };
    for (size_t i = 0; i < COUNT_OF(entry_settings); i++) {
        advise_limit(a, entry_settings[i], TRIAL_ENTRIES, ENTRY_TRIALS, scans);
        advise_limit(a, value_settings[i], TRIAL_VALUE, VALUE_TRIALS, moves);
    }
    advise_limit(a, SETTING_INTSET_ENTRIES, TRIAL_INTSET, ENTRY_TRIALS,
                 "each insert into an intset moves the members after it");
}

static void advise_restart(struct adviser *a)
{
    struct saving all = { 0 };
    for (size_t type = 0; type < TYPE_COUNT; type++) {
        all.keys += a->summary->totals.savings[type][TRIAL_RESTART].keys;
        all.bytes += a->summary->totals.savings[type][TRIAL_RESTART].bytes;
    }
    if (all.keys > 0 && is_worthwhile(a, all.bytes))
        advise(a, "restart",
               doc_format(
                   "Restart the server, or fail over to a fresh replica: values that have shrunk "
                   "are packed again on loading, saving %s (keys: %s).",
                   units_size(all.bytes).text, units_count(all.keys).text),
               all.bytes, all.keys, model_flags(a, a->model->layout, SETTING_COUNT));
}

static void advise_upgrade(struct adviser *a)
{
    const struct model *newer = &a->view->pricing.models[1];
    uint64_t keyspace = 0;
    bool estimated = false;
    if (a->view->pricing.model_count < 2)
        return;
    if (!keyspace_bytes(&a->view->keyspace, newer, &keyspace, &estimated))
        doc_append(&a->list, NULL);
    struct sums sums = totals_sum(&a->summary->totals);
    uint64_t saves = a->bytes - keyspace - a->summary->totals.other_bytes;
    uint64_t runs = a->model->layout->cascade == CASCADE_NEVER ? 0 : sums.of[SUM_CASCADE_RUNS];
    if (!is_worthwhile(a, saves) && runs == 0)
        return;
    bool is_loss = (int64_t)saves < 0;
    struct buffer text = { 0 };
    buffer_printf(&text, "Upgrade to %s: the same data takes %s %s.", newer->layout->name,
                  units_size(is_loss ? 0 - saves : saves).text, is_loss ? "more" : "less");
    if (runs > 0)
        buffer_printf(&text,
                      " It also removes %s cascade %s, as any server from Redis 7.0 on does.",
                      units_count(runs).text, runs == 1 ? "run" : "runs");
    advise(a, "upgrade", text.failed ? NULL : doc_text(buffer_slice(&text)), saves,
           sums.of[SUM_KEYS], model_flags(a, newer->layout, SETTING_COUNT));
    buffer_free(&text);
}

static void advise_on_keys(struct adviser *a)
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
    const struct prefix_tree *tree = &a->summary->prefixes;
    const uint64_t *of = prefix_tree_node(tree, index)->own.of;
    uint64_t permanent = of[SUM_KEYS] - of[SUM_EXPIRING_KEYS];
    struct buffer path = { 0 };
    prefix_tree_add_path(&path, tree, index);
    json_t *text =
        doc_format("Under %s some keys expire, but %s of %s never do, and hold %s. If they "
                   "should, look for a write that drops the time to live, as a plain SET does.",
                   buffer_text(&path), units_count(permanent).text, units_count(of[SUM_KEYS]).text,
                   units_size(mixed_bytes(tree, index)).text);
    json_t *advice = new_advice("mixed-expiry", text, 0, permanent, json_array());
    doc_set(&advice, "prefix", path.failed ? NULL : doc_text(buffer_slice(&path)));
    insert(a, advice);
    buffer_free(&path);
}

static void advise_mixed_prefixes(struct adviser *a)
{
    const struct prefix_tree *tree = &a->summary->prefixes;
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
        if (listed[i] && is_worthwhile(a, mixed_bytes(tree, listed[i])))
            advise_mixed_prefix(a, listed[i]);
}

json_t *report_advice(const struct scan_view *view, const struct summary *summary, uint64_t bytes)
{
    struct adviser a = { view, summary, &view->pricing.models[0], bytes, json_array() };
    advise_limits(&a);
    advise_restart(&a);
    advise_upgrade(&a);
    advise_on_keys(&a);
    advise_mixed_prefixes(&a);
    return a.list;
}
