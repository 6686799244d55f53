/* The sink that fills a summary. */
#include <stdlib.h>

#include "report/advice/notable_keys.h"
#include "report/report.h"

enum { DAY_SECONDS = 86400 };

/* All that the totals need of strings with one encoding and one band of expiry. */
struct string_sums {
    uint64_t keys, bytes, data_bytes, dump_bytes;
};

/* What one thread gathers from a stretch of keys. */
struct summary_stretch {
    struct totals totals;
    struct string_sums strings[ENCODING_RAW + 1][BAND_COUNT]; /* not yet in the totals */
    uint64_t longest_run, longest_trial_run[TRIAL_COUNT];
    struct top tops[TOP_LIST_COUNT];
    struct history history;
    struct gathered gathered;

    /* A database's sums are the growth of the totals while it was the current one. */
    uint64_t db;
    struct sums before_db;
    struct map by_db;
};

static void add_numbers(void *to, const void *more, size_t size)
{
    for (size_t i = 0; i < size / sizeof(uint64_t); i++)
        ((uint64_t *)to)[i] += ((const uint64_t *)more)[i];
}

static void move_strings_to_totals(struct summary_stretch *s)
{
    for (size_t encoding = 0; encoding < COUNT_OF(s->strings); encoding++) {
        uint64_t *sums = s->totals.by_encoding[TYPE_STRING][encoding].of;
        for (size_t band = 0; band < BAND_COUNT; band++) {
            const struct string_sums *more = &s->strings[encoding][band];
            sums[SUM_KEYS] += more->keys;
            sums[SUM_BYTES] += more->bytes;
            sums[SUM_LIVE_BYTES] += more->bytes;
            sums[SUM_DATA_BYTES] += more->data_bytes;
            sums[SUM_DUMP_BYTES] += more->dump_bytes;
            sums[SUM_EXPIRING_KEYS] += band == BAND_NONE ? 0 : more->keys;
            sums[SUM_EXPIRING_BYTES] += band == BAND_NONE ? 0 : more->bytes;
            s->totals.by_ttl[band].keys += more->keys;
            s->totals.by_ttl[band].bytes += more->bytes;
        }
    }
    memset(s->strings, 0, sizeof s->strings);
}

static bool close_db(struct summary_stretch *s)
{
    move_strings_to_totals(s);
    struct sums now = totals_sum(&s->totals);
    if (now.of[SUM_KEYS] == s->before_db.of[SUM_KEYS])
        return true;
    struct sums *row = map_get(&s->by_db, s->db, slice_of(""));
    for (size_t i = 0; row && i < SUM_COUNT; i++)
        row->of[i] += now.of[i] - s->before_db.of[i];
    s->before_db = now;
    return row != NULL;
}

/* The last millisecond of each band from `first` on. */
struct band_ends {
    int64_t ms[BAND_LONGER - BAND_EXPIRED];
    size_t first;
};

static struct band_ends band_ends_of(const struct scan_view *view)
{
    enum { DAY_MS = DAY_SECONDS * 1000 };
    static const int64_t spans[] = {
        0, 60000, 3600000, DAY_MS, 7LL * DAY_MS, 30LL * DAY_MS, 365LL * DAY_MS
    };
    struct band_ends ends = { .first = view->has_time ? BAND_EXPIRED : BAND_UNKNOWN };
    for (size_t i = 0; i < COUNT_OF(spans); i++)
        if (!view->has_time || __builtin_add_overflow(view->now_ms, spans[i] - 1, &ends.ms[i]))
            ends.ms[i] = INT64_MAX;
    return ends;
}

/* A binary search without branches, since neighbours in a dump have unrelated expiries. */
static inline size_t ttl_band(const struct band_ends *ends, const struct record *record)
{
    int64_t at = record->expires_at_ms;
    size_t band = 4 * (size_t)(at > ends->ms[3]);
    band += 2 * (size_t)(at > ends->ms[band + 1]);
    band += at > ends->ms[band];
    return (ends->first + band) * record->expires;
}

static inline void add_share(struct share *share, const struct key *key)
{
    share->keys++;
    share->bytes += key->bytes;
}

void savings_add_key(struct saving savings[TYPE_COUNT][TRIAL_COUNT],
                     uint64_t longest_trial_run[TRIAL_COUNT], const struct key *key)
{
    const struct key_detail *detail = key->detail;
    for (size_t trial = 0; detail->has_trials && trial < TRIAL_COUNT; trial++) {
        struct saving *saving = &savings[key->type][trial];
        saving->bytes += key->bytes - detail->trials[trial].bytes;
        if (encoding_is_compact(key->encoding) ||
            !encoding_is_compact(detail->trials[trial].encoding))
            continue;
        saving->keys++;
        saving->runs += detail->runs_if_packed;
        longest_trial_run[trial] = max_u64(longest_trial_run[trial], detail->longest_run_if_packed);
    }
}

static void add_runs(struct top *top, const struct key *key)
{
    const struct buffer *found = &key->detail->runs->found;
    const struct key_run *runs = (const struct key_run *)found->data;
    for (size_t i = 0; i < found->len / sizeof *runs; i++)
        top_add(top, runs[i].moved_bytes, key, &runs[i]);
}

/* Takes any key but a string. */
static bool add_detail(struct part *part, const struct key *key)
{
    struct summary_stretch *s = part->state;
    const struct key_detail *detail = key->detail;
    if (detail->packed.containers > 0) {
        add_numbers(&s->totals.packed[detail->container], &detail->packed, sizeof detail->packed);
        top_offer(&s->tops[detail->container], key->overhead_bytes, key);
    }
    s->totals.reencoding_saves += detail->reencoding_saves;
    s->totals.cascade_keys += key->cascade_runs > 0;
    s->longest_run = max_u64(s->longest_run, key->longest_run);
    if (key->cascade_runs > 0)
        add_runs(&s->tops[TOP_RUNS], key);
    savings_add_key(s->totals.savings, s->longest_trial_run, key);
    if (s->gathered.states[SECTION_advice])
        notable_keys_add_detail(s->gathered.states[SECTION_advice], part->view, key);
    if (key->live_bytes == key->bytes)
        history_add_value(&s->history, &part->view->pricing.models[0], key);
    return true;
}

static bool add_keys(struct part *part, const struct key *keys, size_t count)
{
    struct summary_stretch *s = part->state;
    const struct model *model = &part->view->pricing.models[0];
    const enum top_by top_by = part->view->options->top_by;
    const struct band_ends ends = band_ends_of(part->view);
    for (const struct key *key = keys; key < keys + count; key++) {
        const struct record *record = key->record;
        if (UNLIKELY(record->db != s->db)) {
            if (!close_db(s))
                return error_no_memory(part->error);
            s->db = record->db;
        }
        size_t band = ttl_band(&ends, record);
        if (LIKELY(key->type == TYPE_STRING && key->live_bytes == key->bytes)) {
            struct string_sums *sums = &s->strings[key->encoding][band];
            sums->keys++;
            sums->bytes += key->bytes;
            sums->data_bytes += key->data_bytes;
            sums->dump_bytes += record->dump_bytes;
            history_add_string(&s->history, model, key);
        } else {
            sums_add_key(&s->totals.by_encoding[key->type][key->encoding], key);
            add_share(&s->totals.by_ttl[band], key);
            s->totals.keys_with_spare_room += key->live_bytes != key->bytes;
        }
        s->totals.other_bytes += key->other_bytes;
        s->totals.valkey_bytes += key->valkey_bytes;
        if (UNLIKELY(record->idle_seconds >= (uint64_t)LONG_IDLE_DAYS * DAY_SECONDS))
            add_share(&s->totals.idle, key);
        top_offer_by(&s->tops[TOP_KEYS], top_by, key);
    }
    return gather_add(&s->gathered, part->view, keys, count) || error_no_memory(part->error);
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    struct summary *summary = context;
    struct summary_stretch *s = state;
    bool ok = close_db(s) && gather_reduce(&summary->gathered, &s->gathered, view);
    for (size_t i = 0; ok && i < s->by_db.count; i++) {
        struct sums *row = map_get(&summary->by_db, map_tag(&s->by_db, i), slice_of(""));
        ok = row != NULL;
        if (ok)
            sums_add(row, map_row(&s->by_db, i));
    }
    for (size_t i = 0; i < TOP_LIST_COUNT; i++) {
        top_merge(&summary->tops[i], &s->tops[i]);
        ok &= !summary->tops[i].failed;
    }
    ok &= history_merge(&summary->history, &s->history);
    add_numbers(&summary->totals, &s->totals, sizeof s->totals);
    summary->longest_run = max_u64(summary->longest_run, s->longest_run);
    for (size_t i = 0; i < TRIAL_COUNT; i++)
        summary->longest_trial_run[i] =
            max_u64(summary->longest_trial_run[i], s->longest_trial_run[i]);

    memset(&s->totals, 0, sizeof s->totals);
    s->before_db = (struct sums){ { 0 } };
    map_clear(&s->by_db);
    return ok || error_no_memory(error);
}

static void *stretch_new(void *context)
{
    const struct summary *summary = context;
    struct summary_stretch *s = calloc(1, sizeof *s);
    if (!s)
        return NULL;
    for (size_t i = 0; i < TOP_LIST_COUNT; i++)
        s->tops[i].limit = summary->tops[i].limit;
    s->by_db = map_new(sizeof(struct sums));
    history_init(&s->history);
    gather_init(&s->gathered, summary->options);
    return s;
}

static void stretch_free(void *state)
{
    struct summary_stretch *s = state;
    for (size_t i = 0; i < TOP_LIST_COUNT; i++)
        top_free(&s->tops[i]);
    map_free(&s->by_db);
    history_free(&s->history);
    gather_free(&s->gathered);
    free(s);
}

void summary_init(struct summary *summary, const struct scan_options *options)
{
    *summary = (struct summary){ .by_db = map_new(sizeof(struct sums)), .options = options };
    history_init(&summary->history);
    gather_init(&summary->gathered, options);
    for (size_t i = 0; i < TOP_LIST_COUNT; i++)
        summary->tops[i].limit = options->top;
}

struct sink summary_sink(struct summary *summary)
{
    return (struct sink){ .context = summary,
                          .second_model = SECOND_FOR_ADVICE,
                          .state_new = stretch_new,
                          .state_free = stretch_free,
                          .key = add_detail,
                          .block = add_keys,
                          .reduce = reduce };
}

void summary_free(struct summary *summary)
{
    for (size_t i = 0; i < TOP_LIST_COUNT; i++)
        top_free(&summary->tops[i]);
    map_free(&summary->by_db);
    history_free(&summary->history);
    gather_free(&summary->gathered);
}
