/* Advice on times to live: libraries that keep finished work, groups in which only some keys
 * expire, and minutes in which too many do.
 *
 * A storm is a minute that holds ten times the mean of the hour before it, and of the hour after.
 * Keys that are written at a steady rate fill every minute from the save to their time to live, so
 * they make no storm, however short that time is:
 *
 *   100,000 a minute, living 10 minutes:  ##########............   no storm
 *   20,000 warmed at once, for 1 hour:    ...........#..........   a storm
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "match/glob.h"
#include "report/advice/adviser.h"
#include "report/advice/notable_keys.h"
#include "report/expiry/peaks.h"
#include "report/live/live.h"
#include "report/prefixes/by_prefix.h"
#include "report/prefixes/rows.h"
#include "report/show.h"
#include "report/sum_table.h"

enum {
    MIXED_GROUPS_LISTED = 3,
    LEAST_KEPT_JOBS = 50,
    STORM_LEAST_KEYS = 5000,
    STORM_FACTOR = 10,
    STORM_HORIZON = 10 * 525600, /* minutes; a later expiry is a way to say "never" */
    STORM_NEIGHBOURS = 60,       /* minutes on each side */
};

#define STORM_CURE                                                                                 \
    " Freeing them can stall the server, and if they are a cache, all are fetched again at once. " \
    "Add a random few percent to each time to live."

static void advise_on_retention(struct adviser *a, const struct retention *r)
{
    struct kind_sums stake = retention_stake(r, &summary_notable_keys(a->summary)->libraries);
    if (stake.elements < LEAST_KEPT_JOBS || !adviser_is_worthwhile(a, stake.bytes))
        return;
    struct buffer text = { 0 };
    buffer_printf(&text, "%s keeps %s %s. They hold %s", r->library,
                  units_count(stake.elements).text, r->what, r->registry ? "about " : "");
    if (stake.live_bytes > stake.bytes + stake.bytes / 100 && report_leads_with_live(a->report))
        buffer_printf(&text, "%s now, and %s after a restart", units_size(stake.live_bytes).text,
                      units_size(stake.bytes).text);
    else
        buffer_add_text(&text, units_size(stake.bytes).text);
    buffer_printf(&text, ". %s", r->cure);
    json_t *advice =
        advice_new("library", advice_text(&text), stake.bytes, stake.keys, json_array());
    if (report_leads_with_live(a->report))
        advice_set_stake(&advice, stake.live_bytes);
    doc_set(&advice, "library", json_string(r->library));
    doc_set(&advice, "setting", json_string(r->setting));
    advice_set_command(&advice, "inspect FILE -f text --match", r->glob);
    adviser_insert(a, advice);
}

/* The bytes of a group's permanent keys, if it also has expiring ones. */
static uint64_t mixed_bytes(const struct adviser *a, const json_t *row)
{
    struct slice prefix = doc_slice(json_object_get(row, "prefix"));
    struct sums sums = table_sums(row);
    bool is_one_family = !table_is_rest(row) && !pattern_is_catch_all(prefix);
    if (!is_one_family || sums.of[SUM_EXPIRING_KEYS] == 0 ||
        library_has_retention(library_of_group(a->summary, prefix, &sums)))
        return 0;
    return sums.of[SUM_BYTES] - sums.of[SUM_EXPIRING_BYTES];
}

/* A time to live that is no shorter than that of any sampled key of the group, such as "2h". */
static struct label usual_life(const struct adviser *a, struct slice prefix)
{
    enum { HOUR_MS = 3600000, UNKNOWN_HOURS = 7 * 24, LONGEST_HOURS = 365 * 24 };
    const struct top *sample = &summary_notable_keys(a->summary)->expiring;
    uint64_t hours = 0;
    for (size_t i = 0; i < top_count(sample) && a->view->has_time; i++) {
        struct key key = ranked_key(top_at(sample, i));
        int64_t at_ms = key.record->expires_at_ms;
        if (at_ms > a->view->now_ms && glob_prefix_matches(prefix, key.name))
            hours = max_u64(hours, ((uint64_t)at_ms - (uint64_t)a->view->now_ms) / HOUR_MS + 1);
    }
    hours = hours ? min_u64(hours, LONGEST_HOURS) : UNKNOWN_HOURS;
    struct label life;
    (void)snprintf(life.text, sizeof life.text, "%u%c",
                   (unsigned)(hours < 24 ? hours : (hours + 23) / 24), hours < 24 ? 'h' : 'd');
    return life;
}

/* A prefix of nothing but stars and signs may hold the keys of any program. */
static bool has_word(struct slice prefix)
{
    for (size_t i = 0; i < prefix.len; i++)
        if (!ispunct(prefix.data[i]))
            return true;
    return false;
}

/* A glob would take in the row's neighbours, so without --row there is no plan, only a list. */
static void advise_on_mixed_group(struct adviser *a, const json_t *row)
{
    uint64_t permanent = doc_unsigned(row, "keys") - doc_unsigned(row, "expiring_keys");
    json_t *prefix = json_object_get(row, "prefix");
    bool plans = prefix_can_select_row(a->report, doc_slice(prefix)) && has_word(doc_slice(prefix));
    json_t *text = doc_format(
        "Under %s some keys expire, but %s of %s never do, and hold %s. If they "
        "should, look for a write that drops the time to live, as a plain SET does.%s",
        json_string_value(prefix), units_count(permanent).text, show_count(row, "keys").text,
        units_size(mixed_bytes(a, row)).text,
        plans ? " Then see the plan that gives them one, and put in the right time." : "");
    json_t *advice = advice_new("mixed-expiry", text, 0, permanent, json_array());
    advice_set_stake(&advice, mixed_bytes(a, row));
    doc_set(&advice, "prefix", json_incref(prefix));
    char plan[sizeof(struct label) + 64];
    (void)snprintf(plan, sizeof plan, "prune FILE -f text --ttl none --expire %s",
                   usual_life(a, doc_slice(prefix)).text);
    advice_set_command_for(a, &advice, plans ? plan : "keys FILE --ttl none -n 20",
                           doc_slice(prefix));
    adviser_insert(a, advice);
}

static void advise_on_mixed_groups(struct adviser *a)
{
    const json_t *rows = json_object_get(a->report, "by_prefix");
    const json_t *listed[MIXED_GROUPS_LISTED] = { NULL };
    for (size_t at = 0; at < json_array_size(rows); at++) {
        const json_t *candidate = json_array_get(rows, at);
        for (size_t i = 0; i < MIXED_GROUPS_LISTED; i++) {
            if (mixed_bytes(a, candidate) > mixed_bytes(a, listed[i])) {
                const json_t *displaced = listed[i];
                listed[i] = candidate;
                candidate = displaced;
            }
        }
    }
    for (size_t i = 0; i < MIXED_GROUPS_LISTED; i++)
        if (adviser_is_worthwhile(a, mixed_bytes(a, listed[i])))
            advise_on_mixed_group(a, listed[i]);
}

/* The mean of the whole minutes before or after, whichever is more. */
static uint64_t usual_keys(const struct expiry_minutes *minutes, int64_t minute, int64_t saved)
{
    uint64_t before = 0;
    uint64_t after = 0;
    int64_t before_count =
        minute - saved - 1 < STORM_NEIGHBOURS ? minute - saved - 1 : STORM_NEIGHBOURS;
    for (int64_t i = 1; i <= STORM_NEIGHBOURS; i++) {
        before += i <= before_count ? expiry_minutes_keys(minutes, minute - i) : 0;
        after += expiry_minutes_keys(minutes, minute + i);
    }
    return max_u64(before / (uint64_t)before_count, after / STORM_NEIGHBOURS);
}

/* The group that has most of the minute's sampled names, if one has half. */
static const struct group *group_of_minute(struct adviser *a, int64_t minute)
{
    const struct groups *groups = summary_groups(a->summary);
    const struct group *rows[WATCHED_NAMES];
    size_t count = 0;
    struct slice name;
    while (groups && count < WATCHED_NAMES &&
           expiry_minutes_name(summary_expiry_minutes(a->summary), minute, count, &name))
        rows[count++] = groups_find(groups, name);
    for (size_t i = 0; i < count; i++) {
        size_t same = 0;
        for (size_t k = 0; k < count; k++)
            same += rows[k] == rows[i];
        if (rows[i] && !rows[i]->is_catch_all && 2 * same >= count)
            return rows[i];
    }
    return NULL;
}

static void advise_on_storm(struct adviser *a, const struct minute *peak, uint64_t usual)
{
    const struct group *group = group_of_minute(a, peak->number);
    struct buffer text = { 0 };
    buffer_printf(&text, "%s keys (%s) expire in the one minute from %s, and ",
                  units_count(peak->keys).text, units_size(peak->bytes).text,
                  show_time(peak->number * MINUTE_MS).text);
    if (usual > 0)
        buffer_printf(&text, "on average %s a minute in the hour around it.",
                      units_count(usual).text);
    else
        buffer_add_text(&text, "almost none in the minutes around it.");
    json_t *prefix = group ? doc_text(group->prefix) : NULL;
    if (prefix)
        buffer_printf(&text, " Most are under %s.", json_string_value(prefix));
    buffer_add_text(&text, STORM_CURE);
    json_t *advice = advice_new("expiry-storm", advice_text(&text), 0, peak->keys, json_array());
    advice_set_stake(&advice, peak->bytes);
    doc_set(&advice, "at_ms", json_integer(peak->number * MINUTE_MS));
    if (group) {
        advice_set_command_for(a, &advice, "FILE -f text --ttl set", doc_slice(prefix));
        doc_set(&advice, "prefix", prefix);
    } else {
        advice_set_command(&advice, "FILE -f text --ttl set", NULL);
    }
    adviser_insert(a, advice);
}

/* The first two minutes have no whole one before them to compare with. */
static void advise_on_worst_storm(struct adviser *a)
{
    const struct expiry_minutes *minutes = summary_expiry_minutes(a->summary);
    int64_t saved = minute_of(a->view->now_ms);
    struct minute *peaks = expiry_minutes_sorted(minutes);
    if (!peaks)
        doc_append(&a->list, NULL);
    for (size_t i = 0;
         peaks && a->view->has_time && i < minutes->count && peaks[i].keys >= STORM_LEAST_KEYS;
         i++) {
        if (peaks[i].number < saved + 2 || peaks[i].number < 0 ||
            peaks[i].number > saved + STORM_HORIZON)
            continue;
        uint64_t usual = usual_keys(minutes, peaks[i].number, saved);
        if (peaks[i].keys >= STORM_FACTOR * usual) {
            advise_on_storm(a, &peaks[i], usual);
            break;
        }
    }
    free(peaks);
}

/* A merge knows only each shard's fullest minutes, so it holds the first against the tenth. A
 * steady writer would have filled ten, once that many have passed since the save. */
json_t *advice_on_merged_storm(const json_t *report)
{
    enum { COMPARED = 10 };
    const json_t *peaks = json_object_get(report, "expiry_peaks");
    const json_t *shards = json_object_get(report, "shards");
    const json_t *peak = json_array_get(peaks, 0);
    uint64_t keys = doc_unsigned(peak, "keys");
    int64_t minute = minute_of(doc_integer(peak, "at_ms"));
    bool is_storm =
        keys >= STORM_LEAST_KEYS && minute >= 0 &&
        doc_integer(json_object_get(report, "options"), "top") >= COMPARED &&
        keys >= STORM_FACTOR * doc_unsigned(json_array_get(peaks, COMPARED - 1), "keys");
    for (size_t i = 0; i < json_array_size(shards); i++) {
        int64_t saved = minute_of(
            doc_integer(json_object_get(json_array_get(shards, i), "source"), "saved_at_ms"));
        is_storm &= minute > saved + COMPARED + 1 && minute <= saved + STORM_HORIZON;
    }
    if (!is_storm)
        return json_null();
    json_t *text = doc_format(
        "Over all shards, %s keys (%s) expire in the one minute from %s." STORM_CURE,
        units_count(keys).text, show_size(peak, "bytes").text, show_time(minute * MINUTE_MS).text);
    json_t *advice = advice_new("expiry-storm", text, 0, keys, json_array());
    advice_set_stake(&advice, doc_unsigned(peak, "bytes"));
    doc_set(&advice, "at_ms", json_integer(minute * MINUTE_MS));
    advice_set_command(&advice, "FILE -f text --ttl set", NULL);
    return advice;
}

void advise_on_expiry(struct adviser *a)
{
    for (size_t i = 0; i < retention_count; i++)
        advise_on_retention(a, &retentions[i]);
    advise_on_worst_storm(a);
    advise_on_mixed_groups(a);
}
