/* Advice on the server: its limits, a restart and an upgrade, each priced by the model. */
#include "report/advice/server.h"

#include <inttypes.h>

#include "base/units.h"
#include "report/live/live.h"
#include "report/warnings/model.h"

enum { NEAR_BEST_PERCENT = 90 }; /* the lowest limit that saves this much of the best is advised */

/* Frees the buffer. */
static json_t *text_of(struct buffer *text)
{
    json_t *string = text->failed ? NULL : doc_text(buffer_slice(text));
    buffer_free(text);
    return string;
}

/* A merge keeps one shard's text for each advice, and prefers one that warns. */
static void advise_with_caveat(struct adviser *a, json_t *advice, bool has_caveat)
{
    if (has_caveat)
        doc_set(&advice, "has_caveat", json_true());
    adviser_insert(a, advice);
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
        if (settings->given[s] && s != except && !(as && s == SETTING_STREAM_NODE_BYTES))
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
    for (enum trial t = first; t < first + count && adviser_is_worthwhile(a, (uint64_t)best); t++)
        if ((int64_t)(savings[t].bytes - savings[TRIAL_RESTART].bytes) >=
            best - best / 100 * (100 - NEAR_BEST_PERCENT))
            return t;
    return TRIAL_RESTART;
}

static void add_cascade_risk(struct buffer *text, const struct adviser *a, enum trial trial,
                             const struct saving *saving)
{
    if (saving->runs == 0)
        return;
    buffer_printf(
        text,
        " Beware: it makes %s cascade %s, %sof %s entries, where one write can make every "
        "entry grow in turn.",
        units_count(saving->runs).text, saving->runs == 1 ? "run" : "runs",
        saving->runs == 1 ? "" : "the longest ",
        units_count(a->summary->longest_trial_run[trial]).text);
}

static void advise_limit(struct adviser *a, enum setting setting, enum trial first, unsigned count,
                         const char *cpu_cost)
{
    enum key_type type = setting_type(setting);
    enum trial trial = choose_trial(a, type, first, count);
    const struct saving *saving = &a->summary->totals.savings[type][trial];
    struct limits limits;
    if (trial == TRIAL_RESTART || !adviser_is_worthwhile(a, saving->bytes) ||
        !trial_limits(a->model, type, trial, &limits))
        return;
    uint64_t value = first == TRIAL_VALUE ? limits.value : limits.entries;
    if (first == TRIAL_INTSET)
        value = limits.intset_entries;
    const char *name = setting_name(setting, a->model->layout->container);
    json_t *flags = model_flags(a, a->view->options->model.as, setting);
    add_flag(&flags, "--set", assignment(a->model, setting, (int64_t)value));
    struct buffer text = { 0 };
    buffer_printf(&text,
                  "Raise %s from %" PRId64 " to %" PRIu64 " and restart: %s %s compact, saving %s. "
                  "It costs CPU: %s.",
                  name, settings_get(&a->model->settings, setting), value,
                  units_count(saving->keys).text, saving->keys == 1 ? "key becomes" : "keys become",
                  units_size(saving->bytes).text, cpu_cost);
    if (first == TRIAL_VALUE && value == CASCADE_SAFE_LEN)
        buffer_add_text(&text, " Go no higher: strings of 247 bytes can cascade on this server.");
    add_cascade_risk(&text, a, trial, saving);
    advise_with_caveat(a, advice_new(name, text_of(&text), saving->bytes, saving->keys, flags),
                       saving->runs > 0);
}

/* Dragonfly has none of Redis's limits, and is no release to upgrade from. */
static bool is_for_dragonfly(const struct adviser *a)
{
    return a->view->metadata.dialect == DIALECT_DRAGONFLY && !a->view->options->model.as;
}

void advise_on_limits(struct adviser *a)
{
    static const char *const scans =
        "each command on a compact key scans its entries, so more of them take longer";
    static const char *const moves =
        "each write to a compact key moves the bytes after it, so longer strings take longer";
    static const enum setting entry_settings[] = { SETTING_HASH_ENTRIES, SETTING_ZSET_ENTRIES,
                                                   SETTING_SET_ENTRIES };
    static const enum setting value_settings[] = { SETTING_HASH_VALUE, SETTING_ZSET_VALUE,
                                                   SETTING_SET_VALUE };
    if (is_for_dragonfly(a))
        return;
    for (size_t i = 0; i < COUNT_OF(entry_settings); i++) {
        advise_limit(a, entry_settings[i], TRIAL_ENTRIES, ENTRY_TRIALS, scans);
        advise_limit(a, value_settings[i], TRIAL_VALUE, VALUE_TRIALS, moves);
    }
    advise_limit(a, SETTING_INTSET_ENTRIES, TRIAL_INTSET, ENTRY_TRIALS,
                 "each insert into an intset moves the members after it");
}

/* What the server holds now beyond what a load would build. Below zero where a load takes more. */
static int64_t spare_room(const struct adviser *a)
{
    if (report_was_restarted(a->report))
        return 0;
    return doc_integer(json_object_get(a->report, "total"), "live_bytes") - (int64_t)a->bytes;
}

static void advise_restart(struct adviser *a)
{
    struct saving packed = { 0 };
    for (size_t type = 0; type < TYPE_COUNT; type++) {
        packed.keys += a->summary->totals.savings[type][TRIAL_RESTART].keys;
        packed.bytes += a->summary->totals.savings[type][TRIAL_RESTART].bytes;
    }
    int64_t spare = spare_room(a);
    uint64_t saves_live = packed.bytes + (uint64_t)spare;
    bool packs = packed.keys > 0 && adviser_is_worthwhile(a, packed.bytes);
    bool frees_room = spare > 0 && (int64_t)saves_live > 0 && report_live_differs(a->report) &&
                      a->view->options->filter.min_bytes == 0;
    if (!packs && !frees_room)
        return;
    struct buffer text = { 0 };
    buffer_add_text(&text, "Restart the server, or fail over to a fresh replica");
    if (frees_room && packs)
        buffer_printf(&text,
                      ", to free %s. Of that, %s is spare room in streams and HyperLogLogs, and %s "
                      "is in values that have shrunk and would be packed again (keys: %s).",
                      units_size(saves_live).text, units_size((uint64_t)spare).text,
                      units_size(packed.bytes).text, units_count(packed.keys).text);
    else if (frees_room)
        buffer_printf(&text, ", to free %s of spare room in streams and HyperLogLogs.",
                      units_size((uint64_t)spare).text);
    else
        buffer_printf(
            &text, ": values that have shrunk are packed again on loading, saving %s (keys: %s).",
            units_size(packed.bytes).text, units_count(packed.keys).text);
    if (frees_room)
        buffer_add_text(&text, " New streams and HyperLogLogs get such room again.");
    uint64_t keys = packed.keys + (frees_room ? a->summary->totals.keys_with_spare_room : 0);
    json_t *advice = advice_new("restart", text_of(&text), packed.bytes, keys,
                                model_flags(a, a->model->layout, SETTING_COUNT));
    advice_set_stake(&advice, saves_live);
    doc_set(&advice, "saves_live_bytes", doc_count(saves_live));
    adviser_insert(a, advice);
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
    uint64_t runs = sums.of[SUM_CASCADE_RUNS];
    const struct named_keys *wide = &a->view->keyspace.with_backlens[BACKLEN_WIDE];
    bool crashes = wide->count > 0 && newer->layout->has_narrow_backlens;
    bool gains = adviser_is_worthwhile(a, saves) || runs > 0;
    if (!gains && !crashes)
        return;
    bool is_loss = (int64_t)saves < 0;
    struct buffer text = { 0 };
    buffer_printf(&text, "%s to %s: the same data takes %s %s.",
                  gains ? "Upgrade" : "Take care if you upgrade", newer->layout->name,
                  units_size(is_loss ? 0 - saves : saves).text, is_loss ? "more" : "less");
    if (runs > 0)
        buffer_printf(&text,
                      " It also removes %s cascade %s, as any server from Redis 7.0 on does.",
                      units_count(runs).text, runs == 1 ? "run" : "runs");
    if (crashes) {
        buffer_printf(&text, " %s%s would crash on ", gains ? "But first: " : "",
                      newer->layout->name);
        add_named_keys(&text, wide);
        buffer_add_text(&text,
                        ". It cannot read the wide backlen in their listpacks. " BACKLEN_CURE);
    }
    advise_with_caveat(a,
                       advice_new("upgrade", text_of(&text), saves, sums.of[SUM_KEYS],
                                  model_flags(a, newer->layout, SETTING_COUNT)),
                       crashes);
}

void advise_on_server(struct adviser *a)
{
    if (is_for_dragonfly(a))
        return;
    advise_on_limits(a);
    advise_restart(a);
    advise_upgrade(a);
}
