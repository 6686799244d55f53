#include "report/live/warnings.h"

#include "base/units.h"
#include "report/summary.h"
#include "report/warnings/warnings.h"

enum {
    FULL_PERCENT = 90, /* of maxmemory */
    /* A busy server's keys come and go between the dump and INFO, but not this many. */
    KEYS_DIFFER_PERCENT = 10,
    KEYS_DIFFER_AT_LEAST = 100,
    /* An empty server with maxclients 100 takes 40% of one with the default of 10,000. */
    LEAST_START_UP_ONE_IN = 3,
};

enum evicts { EVICTS_NOTHING, EVICTS_EXPIRING, EVICTS_ANY };

static uint64_t evictable_bytes(const struct building *b, enum evicts evicts)
{
    const json_t *total = json_object_get(b->report, "total");
    if (evicts == EVICTS_ANY)
        return doc_unsigned(total, "bytes") - b->keyspace_bytes;
    return evicts == EVICTS_EXPIRING ? doc_unsigned(total, "expiring_bytes") : 0;
}

/* What no eviction can free. The keys share what is not explained, by their size. */
static uint64_t unevictable_bytes(const struct building *b, const struct account *a,
                                  uint64_t evictable)
{
    uint64_t keys = a->bytes - b->keyspace_bytes;
    if (!a->is_comparable)
        return a->bytes - evictable;
    double data = (double)keys + (double)a->parts[PART_STREAM_NODES] +
                  (double)a->parts[PART_HYPERLOGLOGS] + (double)a->left;
    double stays = (double)a->used - (double)a->parts[PART_REENCODING] -
                   (a->info ? (double)a->info->of[INFO_NOT_COUNTED] : 0) -
                   (keys > 0 && data > 0 ? data * (double)evictable / (double)keys : 0);
    return stays <= 0 ? 0 : stays < (double)INT64_MAX ? (uint64_t)stays : INT64_MAX;
}

static void warn_if_full(struct building *b, const struct account *a)
{
    static const char *const rules[] = { "evicts nothing", "evicts only keys with a time to live",
                                         "evicts only keys" };
    static const char *const cures[] = {
        "Then delete what you don't need: `rdblens prune` plans that. Change to an allkeys policy "
        "only if every key may be lost.",
        "Then delete what you don't need, or give it a time to live, which lets the server evict "
        "it at once: `rdblens prune` plans both. Change to an allkeys policy only if every key may "
        "be lost.",
        "Much of that is not keys, so see what else the server holds: with --info, the report "
        "lists it.",
    };
    const struct settings *settings = &b->view->pricing.models[0].settings;
    uint64_t limit = (uint64_t)settings_get(settings, SETTING_MAXMEMORY);
    const char *policy = setting_word(SETTING_POLICY, settings_get(settings, SETTING_POLICY));
    enum evicts evicts = strstr(policy, "allkeys")    ? EVICTS_ANY
                         : strstr(policy, "volatile") ? EVICTS_EXPIRING
                                                      : EVICTS_NOTHING;
    uint64_t evictable = evictable_bytes(b, evicts);
    uint64_t stays = unevictable_bytes(b, a, evictable);
    if (limit == 0 || (double)stays * 100 <= (double)limit * FULL_PERCENT)
        return;
    /* Nobody should delete keys to make room for a backlog or a slow client. */
    bool is_mostly_keys = a->live_bytes - min_u64(a->live_bytes, evictable) > stays / 2;
    bool is_known = b->view->options->model.settings.given[SETTING_POLICY] ||
                    (a->info && a->info->settings.given[SETTING_POLICY]);
    json_t *text = doc_format(
        "Writes fail with OOM when the server reaches its maxmemory of %s, and %s cannot be "
        "evicted: %s%s %s. If the machine has memory to spare, raise maxmemory first. %s",
        units_size(limit).text, units_size(stays).text, policy,
        is_known ? "" : ", if that is its policy,", rules[evicts],
        cures[is_mostly_keys ? evicts : EVICTS_ANY]);
    json_t *warning = json_pack("{ssso}", "id", "cannot-evict", "text", text);
    if (json_array_insert_new(b->warnings, 0, warning) != 0)
        doc_append(&b->warnings, NULL);
}

static void warn_if_info_differs(struct building *b, const struct server_info *info)
{
    const struct scan_view *view = b->view;
    struct buffer text = { 0 };
    bool is_valkey = false;
    unsigned release = model_release_of(model_named_version(&view->metadata, &is_valkey));
    if (release && info->release && (release != info->release || is_valkey != info->is_valkey))
        buffer_printf(&text, "INFO is from %s %u.%u, and the dump from %s %u.%u. ",
                      info->is_valkey ? "Valkey" : "Redis", info->release / 100,
                      info->release % 100, is_valkey ? "Valkey" : "Redis", release / 100,
                      release % 100);

    uint64_t keys = doc_unsigned(json_object_get(b->report, "total"), "keys");
    uint64_t most = max_u64(keys, info->of[INFO_KEYS]);
    uint64_t apart = most - min_u64(keys, info->of[INFO_KEYS]);
    if (info->has[INFO_KEYS] && view->complete && filter_count(&view->options->filter) == 0 &&
        apart > most / 100 * KEYS_DIFFER_PERCENT && apart >= min_u64(KEYS_DIFFER_AT_LEAST, most))
        buffer_printf(&text, "INFO counts %s keys, and the dump has %s. ",
                      units_count(info->of[INFO_KEYS]).text, units_count(keys).text);
    if (text.len > 0)
        buffer_add_text(&text, "So the account of used_memory may be wrong. Take both from one "
                               "server, at about the same time.");
    else if (info->of[INFO_CLUSTER_ENABLED] && !view->pricing.models[0].cluster && keys > 0)
        buffer_add_text(&text, "INFO is from a node of a cluster, which this dump does not show. "
                               "Add --set cluster-enabled=yes, since keys take more there.");
    if (text.len > 0 || text.failed)
        report_add_warning_text(&b->warnings, "info-differs", &text);
}

static bool is_32_bit(const struct scan_view *view)
{
    int64_t bits = 0;
    return metadata_number(&view->metadata, "redis-bits", &bits) && bits == 32;
}

/* Whether the keys would not fit in used_memory, by an amount that the lists could have saved. */
static bool lists_look_compressed(const struct building *b, const struct account *a)
{
    if (!a->is_comparable || b->view->pricing.models[0].compress_depth > 0 || is_32_bit(b->view))
        return false;
    uint64_t lists = b->summary->totals.by_encoding[TYPE_LIST][ENCODING_QUICKLIST].of[SUM_BYTES];
    double unsure = (double)a->parts[PART_STREAM_NODES] + (double)a->parts[PART_HYPERLOGLOGS] +
                    (a->info ? 0
                             : (double)a->parts[PART_START_UP] * (LEAST_START_UP_ONE_IN - 1) /
                                   LEAST_START_UP_ONE_IN);
    double missing = -(double)a->left - unsure;
    return missing > 0 && missing < (double)lists && account_is_notable((int64_t)missing, a->used);
}

void live_warn(struct building *b, const struct account *a)
{
    if (a->info)
        warn_if_info_differs(b, a->info);
    if (lists_look_compressed(b, a))
        report_add_warning(
            &b->warnings, "compressed-lists",
            doc_format("The server used %s, which is too little for its lists as they are priced "
                       "here. It probably compresses them, so their figures are too high. Give its "
                       "list-compress-depth with --config, or try --set list-compress-depth=1.",
                       units_size(a->used).text));
    warn_if_full(b, a);
}

json_t *live_why_less(const struct building *b, const struct account *a)
{
    bool is_start_up = !a->info && a->left >= -a->parts[PART_START_UP];
    const struct {
        bool applies;
        const char *text;
    } reasons[] = {
        { is_32_bit(b->view), " It is a 32-bit server, and the figures are for 64 bits." },
        { lists_look_compressed(b, a), " It probably compresses its lists." },
        { a->parts[PART_STREAM_NODES] > 0 && !a->info,
          " Streams that are older than its last restart have no spare room." },
        { is_start_up, " An empty server is smaller if its maxclients is low." },
        { !a->info,
          " To see what it holds, save `redis-cli INFO everything` and give it with --info." },
        { a->info != NULL, " INFO may be from another moment than the dump." },
    };
    struct buffer text = { 0 };
    buffer_add_text(&text, "The server used less than that.");
    for (size_t i = 0; i < COUNT_OF(reasons); i++)
        buffer_add_text(&text, reasons[i].applies ? reasons[i].text : "");
    json_t *why = text.failed ? NULL : doc_text(buffer_slice(&text));
    buffer_free(&text);
    return why;
}
