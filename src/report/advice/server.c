/* Advice on a restart and an upgrade, each priced by the model. */
#include "report/advice/server.h"

#include "report/advice/notable_keys.h"
#include "report/live/live.h"
#include "report/warnings/model.h"

#define HOW_TO_RESTART                                                                             \
    " Save first, or you may lose every key. Under appendonly no, run BGSAVE, wait for "           \
    "rdb_bgsave_in_progress:0 and rdb_last_bgsave_status:ok in INFO persistence, and stop the "    \
    "server with SHUTDOWN SAVE. Under appendonly yes, run BGREWRITEAOF and wait for "              \
    "aof_rewrite_in_progress:0, or the restart frees next to nothing."

/* What the server holds now beyond what a load would build. Below zero where a load takes more. */
static int64_t spare_room(const struct adviser *a)
{
    if (report_was_restarted(a->report))
        return 0;
    return doc_integer(json_object_get(a->report, "total"), "live_bytes") - (int64_t)a->bytes;
}

/* The values that a load packs: those that shrank, or else those that a low limit keeps apart. */
static struct saving packed_by_load(const struct adviser *a, bool by_lowered_limit)
{
    struct saving packed = { 0 };
    for (enum key_type type = 0; type < TYPE_COUNT; type++) {
        if (limit_seems_lowered(a, type) != by_lowered_limit)
            continue;
        packed.keys += a->summary->totals.savings[type][TRIAL_RESTART].keys;
        packed.bytes += a->summary->totals.savings[type][TRIAL_RESTART].bytes;
    }
    return packed;
}

/* --as loads every value again, but forgets the policy that the dump hints at. Where that would
 * change the figure, naming a limit of each type does the same. */
static json_t *restart_flags(const struct adviser *a)
{
    static const enum setting limits[] = { SETTING_HASH_ENTRIES, SETTING_ZSET_ENTRIES,
                                           SETTING_INTSET_ENTRIES };
    const bool *given = a->view->options->model.settings.given;
    bool guesses_policy = a->model->settings.given[SETTING_POLICY] && !given[SETTING_POLICY];
    if (!guesses_policy && packed_by_load(a, true).keys == 0)
        return adviser_flags(a, a->model->layout);
    json_t *flags = adviser_flags(a, a->view->options->model.as);
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        if (!given[limits[i]] && !limit_seems_lowered(a, setting_type(limits[i])))
            adviser_add_setting(a, &flags, limits[i], setting_default(limits[i]));
    return flags;
}

static void advise_restart(struct adviser *a)
{
    struct saving packed = packed_by_load(a, false);
    int64_t spare = spare_room(a);
    uint64_t saves_live = packed.bytes + (uint64_t)spare;
    bool packs = packed.keys > 0 && adviser_is_worthwhile(a, packed.bytes);
    bool frees_room =
        spare > 0 && report_live_differs(a->report) && a->view->options->filter.min_bytes == 0;
    if ((!packs && !frees_room) || !adviser_is_worth_a_restart(a, saves_live))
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
    buffer_add_text(&text, HOW_TO_RESTART);
    uint64_t keys = packed.keys + (frees_room ? a->summary->totals.keys_with_spare_room : 0);
    json_t *advice =
        advice_new("restart", advice_text(&text), packed.bytes, keys, restart_flags(a));
    advice_set_stake(&advice, saves_live);
    doc_set(&advice, "saves_live_bytes", doc_count(saves_live));
    adviser_insert(a, advice);
}

/* A server to move to. */
struct upgrade {
    const struct layout *layout; /* NULL for none */
    uint64_t saves;              /* wraps below zero for a loss */
    bool gains;
    enum { PRICE_EXACT, PRICE_SAMPLED, PRICE_UNKNOWN } price;
};

/* `key_bytes` is what the keys take under the model of that index. */
static struct upgrade price_upgrade(struct adviser *a, size_t index, uint64_t key_bytes)
{
    const struct model *model = &a->view->pricing.models[index];
    uint64_t keyspace = 0;
    bool estimated = false;
    if (index >= a->view->pricing.model_count)
        return (struct upgrade){ 0 };
    if (!keyspace_bytes(&a->view->keyspace, model, &keyspace, &estimated))
        doc_append(&a->list, NULL);
    uint64_t saves = a->bytes - keyspace - key_bytes;
    uint64_t worst_run = summary_notable_keys(a->summary)->worst_run_bytes;
    bool has_runs = totals_sum(&a->summary->totals).of[SUM_CASCADE_RUNS] > 0;
    bool ends_runs =
        (has_runs && (int64_t)saves >= 0) || strcmp(run_severity(worst_run), "high") == 0;
    return (struct upgrade){ model->layout, saves,
                             ends_runs || adviser_is_worth_a_restart(a, saves), PRICE_EXACT };
}

/* In a large dump only a sample of the collections is priced for Valkey, and stands for the rest of
 * its kind. A few huge keys can leave a kind with too small a sample. */
static struct upgrade price_valkey(struct adviser *a)
{
    enum { MOST_UNPRICED_PER_PRICED = 64, MOST_UNKNOWN_PERCENT = 2 };
    const struct notable_keys *notable = summary_notable_keys(a->summary);
    uint64_t bytes = a->summary->totals.valkey_bytes;
    uint64_t unknown = 0;
    for (size_t i = 0; i < COUNT_OF(notable->valkey); i++) {
        const struct valkey_sample *s = &notable->valkey[i];
        if (s->unpriced_bytes / MOST_UNPRICED_PER_PRICED >= s->priced_bytes)
            unknown += s->unpriced_bytes;
        else
            bytes += (uint64_t)((double)s->unpriced_bytes * (double)s->valkey_bytes /
                                (double)s->priced_bytes);
    }
    struct upgrade u = price_upgrade(a, 2, bytes + unknown);
    if (unknown > a->bytes / 100 * MOST_UNKNOWN_PERCENT)
        u.price = PRICE_UNKNOWN;
    else if (bytes + unknown != a->summary->totals.valkey_bytes)
        u.price = PRICE_SAMPLED;
    return u;
}

static void add_price(struct buffer *text, struct upgrade u)
{
    bool is_loss = (int64_t)u.saves < 0;
    if (u.price == PRICE_UNKNOWN)
        buffer_printf(text, "takes what `--as %s` shows.", u.layout->name);
    else
        buffer_printf(text, "takes %s%s %s.", u.price == PRICE_SAMPLED ? "about " : "",
                      units_size(is_loss ? 0 - u.saves : u.saves).text, is_loss ? "more" : "less");
}

static void add_share_of_load(struct buffer *text, const struct adviser *a, struct upgrade u)
{
    static const char *const causes[] = { "A plain restart", "The default limit on entries" };
    for (size_t i = 0; i < COUNT_OF(causes) && (int64_t)u.saves > 0; i++) {
        uint64_t bytes = packed_by_load(a, i > 0).bytes;
        if (adviser_is_worthwhile(a, bytes))
            buffer_printf(text, " %s saves %s of that too.", causes[i],
                          bytes < u.saves ? units_size(bytes).text : "all");
    }
}

static void advise_upgrade(struct adviser *a)
{
    const struct totals *totals = &a->summary->totals;
    struct upgrade newest = price_upgrade(a, 1, totals->other_bytes);
    struct upgrade valkey = price_valkey(a);
    if (!newest.layout)
        return;
    bool only_valkey_saves = !newest.gains && valkey.layout && valkey.price != PRICE_UNKNOWN &&
                             adviser_is_worth_a_restart(a, valkey.saves);
    struct upgrade u = only_valkey_saves ? valkey : newest;
    const struct named_keys *wide = &a->view->keyspace.with_backlens[BACKLEN_WIDE];
    bool crashes = wide->count > 0 && u.layout->has_narrow_backlens;
    /* KeyDB has threads, and replication between primaries, that no Redis has. */
    bool is_keydb = a->view->metadata.dialect == DIALECT_KEYDB && !a->view->options->model.as;
    if ((!u.gains && !crashes) || is_keydb)
        return;
    struct sums sums = totals_sum(totals);
    uint64_t runs = sums.of[SUM_CASCADE_RUNS];
    struct buffer text = { 0 };
    buffer_printf(&text, "%s to %s: the same data ",
                  u.gains ? "Upgrade" : "Take care if you upgrade", u.layout->name);
    add_price(&text, u);
    add_share_of_load(&text, a, u);
    if (runs > 0)
        buffer_printf(&text,
                      " It also removes %s cascade %s, as any server from Redis 7.0 on does.",
                      units_count(runs).text, runs == 1 ? "run" : "runs");
    if (crashes) {
        buffer_printf(&text, " %s%s would crash on ", u.gains ? "But first: " : "", u.layout->name);
        add_named_keys(&text, wide);
        buffer_add_text(&text,
                        ". It cannot read the wide backlen in their listpacks. " BACKLEN_CURE);
    }
    if (valkey.layout) {
        struct upgrade other = u.layout == valkey.layout ? newest : valkey;
        buffer_printf(&text,
                      " The licence changes with Redis 7.4, while Valkey keeps BSD. On %s the "
                      "data ",
                      other.layout->name);
        add_price(&text, other);
    }
    buffer_printf(&text, " First check that it would start, with `rdblens verify --as %s FILE`.",
                  u.layout->name);
    buffer_add_text(&text, RESTART_SAFELY);
    json_t *advice = advice_new("upgrade", advice_text(&text), u.saves, sums.of[SUM_KEYS],
                                adviser_flags(a, u.layout));
    advice_set_caveat(&advice, crashes);
    adviser_insert(a, advice);
}

void advise_on_server(struct adviser *a)
{
    if (adviser_is_for_dragonfly(a))
        return;
    advise_on_limits(a);
    advise_on_lowered_limits(a);
    advise_on_nodes(a, &summary_notable_keys(a->summary)->nodes);
    advise_restart(a);
    advise_upgrade(a);
}
