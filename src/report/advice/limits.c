/* Advice on the limits up to which a hash, a set or a sorted set is compact. */
#include <inttypes.h>

#include "report/advice/notable_keys.h"
#include "report/advice/server.h"

/* A command scans a compact value, where on a table it takes about a microsecond. These are the
 * entries that add another, from tests/bench/advice_costs.py. */
static const unsigned entries_per_microsecond[TYPE_COUNT] = {
    [TYPE_HASH] = 100, [TYPE_ZSET] = 50, [TYPE_SET] = 250
};

static const enum setting entry_settings[TYPE_COUNT] = {
    [TYPE_HASH] = SETTING_HASH_ENTRIES, [TYPE_ZSET] = SETTING_ZSET_ENTRIES
};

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
        if (adviser_is_near_best((int64_t)(savings[t].bytes - savings[TRIAL_RESTART].bytes), best))
            return t;
    return TRIAL_RESTART;
}

static void add_cpu_cost(struct buffer *text, enum setting setting, uint64_t entries)
{
    uint64_t step = entries_per_microsecond[setting_type(setting)];
    if (setting == SETTING_INTSET_ENTRIES)
        buffer_add_text(text, " It costs little CPU: an insert still takes about a microsecond.");
    else
        buffer_printf(text,
                      " It costs CPU: a command takes a microsecond more for every %" PRIu64
                      " entries of its key, so about %" PRIu64 " times as long at %s.",
                      step, 1 + max_u64((entries + step / 2) / step, 1), units_count(entries).text);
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

static void advise_limit(struct adviser *a, enum setting setting, enum trial first, unsigned count)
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
    bool restarts = adviser_is_worth_a_restart(a, saving->bytes);
    struct buffer text = { 0 };
    buffer_printf(
        &text, "Raise %s from %" PRId64 " to %" PRIu64 "%s: %s %s compact%s, saving %s.", name,
        settings_get(&a->model->settings, setting), value, restarts ? " and restart" : "",
        units_count(saving->keys).text, saving->keys == 1 ? "key becomes" : "keys become",
        restarts ? "" : " when the server next loads its data", units_size(saving->bytes).text);
    if (a->view->notes[NOTE_OVER_LIMITS] > 0 && !a->model->settings.given[setting])
        buffer_add_text(&text, " If CONFIG GET shows that it is higher already, leave it.");
    add_cpu_cost(&text, setting, limits.entries);
    if (first == TRIAL_VALUE && value == CASCADE_SAFE_LEN)
        buffer_add_text(&text, " Go no higher: strings of 247 bytes can cascade on this server.");
    add_cascade_risk(&text, a, trial, saving);
    buffer_add_text(&text, restarts ? IN_CONFIG_FILE RESTART_SAFELY : IN_CONFIG_FILE);
    json_t *advice = advice_new(name, advice_text(&text), saving->bytes, saving->keys,
                                adviser_flags_with(a, setting, (int64_t)value));
    advice_set_caveat(&advice, saving->runs > 0);
    adviser_insert(a, advice);
}

void advise_on_limits(struct adviser *a)
{
    if (adviser_is_for_dragonfly(a))
        return;
    advise_limit(a, SETTING_HASH_ENTRIES, TRIAL_ENTRIES, ENTRY_TRIALS);
    advise_limit(a, SETTING_HASH_VALUE, TRIAL_VALUE, VALUE_TRIALS);
    advise_limit(a, SETTING_ZSET_ENTRIES, TRIAL_ENTRIES, ENTRY_TRIALS);
    advise_limit(a, SETTING_ZSET_VALUE, TRIAL_VALUE, VALUE_TRIALS);
    advise_limit(a, SETTING_SET_ENTRIES, TRIAL_ENTRIES, ENTRY_TRIALS);
    advise_limit(a, SETTING_SET_VALUE, TRIAL_VALUE, VALUE_TRIALS);
    advise_limit(a, SETTING_INTSET_ENTRIES, TRIAL_INTSET, ENTRY_TRIALS);
}

/* Values that have shrunk come in the same lengths as compact ones. A lower limit parts the two:
 *
 *   compact 15..115, tables 15..237     they shrank
 *   compact 15..64,  tables 65..237     the limit is 64
 *   none compact,    tables 140..399    it may be 128, as in many a redis.conf
 */
bool limit_seems_lowered(const struct adviser *a, enum key_type type)
{
    enum { USUAL_LOWER_LIMIT = 128 };
    const struct compact_border *border = &summary_notable_keys(a->summary)->borders[type];
    return (type == TYPE_HASH || type == TYPE_ZSET) &&
           !a->model->settings.given[entry_settings[type]] &&
           border->shortest_table > border->longest_compact &&
           (border->shortest_table > USUAL_LOWER_LIMIT ||
            border->shortest_table <= 2 * border->longest_compact);
}

/* A dump cannot prove it, so the text holds either way. */
void advise_on_lowered_limits(struct adviser *a)
{
    for (enum key_type type = 0; type < TYPE_COUNT; type++) {
        const struct saving *saving = &a->summary->totals.savings[type][TRIAL_RESTART];
        if (!limit_seems_lowered(a, type) || !adviser_is_worth_a_restart(a, saving->bytes))
            continue;
        enum setting setting = entry_settings[type];
        const char *name = setting_name(setting, a->model->layout->container);
        struct buffer text = { 0 };
        buffer_printf(
            &text,
            "%s seems to be below its default, since no key of %s entries or more is "
            "compact. Make sure that it is %" PRId64 ", and restart: %s %s compact, saving %s.",
            name, units_count(summary_notable_keys(a->summary)->borders[type].shortest_table).text,
            setting_default(setting), units_count(saving->keys).text,
            saving->keys == 1 ? "key becomes" : "keys become", units_size(saving->bytes).text);
        add_cpu_cost(&text, setting, (uint64_t)setting_default(setting));
        buffer_add_text(&text, IN_CONFIG_FILE RESTART_SAFELY);
        adviser_insert(a, advice_new(name, advice_text(&text), saving->bytes, saving->keys,
                                     adviser_flags_with(a, setting, setting_default(setting))));
    }
}
